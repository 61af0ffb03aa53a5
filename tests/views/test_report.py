"""The reports in a real browser, with no network."""

import shutil
from dataclasses import replace
from itertools import combinations

import pandas as pd
import pytest

from schedgen import compare, evaluate, read_instance, read_schedule, recover, solve, solve_season, sweep
from schedgen.domain.clock import WEEK, at_local
from schedgen.domain.demand import Market
from schedgen.domain.disruption import Disruption
from schedgen.domain.maintenance import Check
from schedgen.domain.scenario import Change, Scenario
from schedgen.domain.schedule import Schedule
from schedgen.views.report.pages import plan_page
from tests.builders import abroad, home, tiny, write_sample
from tests.rules.weeks import FREE, airline, at, based, flown
from tests.season.cases import shuttle

NASTY = "<b>x</b></script><img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def tab(browser):
    """One for all reports, since a new one compiles Plotly again. It comes with the list of what went wrong in it."""
    page, problems = browser.new_page(offline=True), []
    page.on("console", lambda message: message.type in ("error", "warning") and problems.append(message.text))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or problems.append(request.url))
    for event in "pageerror", "dialog":
        page.on(event, lambda problem: problems.append(str(problem)))
    yield page, problems
    page.close()
    assert problems == []


@pytest.fixture
def open_report(tab, tmp_path, tmp_path_factory):
    page, problems = tab
    shown = tmp_path_factory.getbasetemp() / "report.html"  # compiled scripts are kept by their address

    def open_it(result):
        result.write(tmp_path)
        shutil.copyfile(tmp_path / "report.html", shown)
        page.mouse.move(0, 0)
        page.set_viewport_size({"width": 1100, "height": 900})
        page.goto(shown.as_uri())
        return page

    yield open_it
    found = problems.copy()
    problems.clear()
    assert found == []


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    folder = tmp_path_factory.mktemp("week")
    write_sample(folder)
    fleet = folder / "fleet.csv"
    fleet.write_text(fleet.read_text().replace("D-AXCA", NASTY))
    instance = read_instance(folder)
    return instance, solve(instance, workers=1), read_schedule(folder / "baseline.csv", instance)


def click(page, name):
    page.get_by_role("button", name=name).first.click()


def labels(page, selector):
    return [text.strip() for text in page.locator(selector).all_text_contents()]


def overlap(a, b):
    return a["left"] < b["right"] and b["left"] < a["right"] and a["top"] < b["bottom"] and b["top"] < a["bottom"]


def test_a_plan(open_report, week):
    _, result, _ = week
    page = open_report(result)
    assert f"{result.profit:,.0f}" in page.locator(".tile").first.inner_text()
    assert page.locator("#gantt .bar").count() == len(result.flights)
    click(page, "Sun")
    lands = pd.to_datetime(result.flights["arrival"], utc=True)
    sunday = result.flights[(result.flights["day"] == "Sun") | (lands > "2027-07-11T00:00+02:00")]
    assert page.locator("#gantt .bar").count() == len(sunday)
    assert set(labels(page, "#gantt .name")) == set(sunday["tail"]) >= {NASTY}
    assert labels(page, "#gantt .axis text")[:2] == ["Sun 11", "02:00"]
    click(page, "UTC")
    assert labels(page, "#gantt .axis text")[:2] == ["22:00", "Sun 11"]
    page.locator("#gantt .bar").first.hover(force=True)
    assert all(word in page.locator("#gantt .tip").text_content() for word in ("seats", "Profit EUR", "UTC"))
    assert len(page.locator("#map .js-fill").first.get_attribute("d")) > 10_000
    boxes = page.locator("#map .textpoint text").evaluate_all(
        "all => all.map(own => own.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) > 10
    assert not any(overlap(*pair) for pair in combinations(boxes, 2))
    assert page.locator("#gantt").bounding_box()["height"] > page.locator("#map").bounding_box()["height"]

    click(page, "Spilled")
    assert int(labels(page, "#markets tbody tr:first-child td")[6]) == result.markets["spilled"].max()
    page.get_by_placeholder("Filter").fill("sun pmi")
    assert page.locator("#markets tbody tr").count() == len(
        result.markets.query("day == 'Sun' and destination == 'PMI'")
    )
    assert page.locator("#fleet .point").count() > 2
    assert page.locator("#history .trace").count() == 2


def test_a_comparison(open_report, week):
    instance, result, baseline = week
    page = open_report(compare(instance, {"mine": baseline, NASTY: result.schedule}))
    assert page.locator("h1").inner_text().startswith(f"{NASTY} earns EUR")
    assert page.locator(".differences .point").count() == 10
    click(page, "mine")
    assert page.locator("#gantt .bar").count() == len(baseline.flights)
    click(page, "Mon")
    week_ends = at_local(instance.settings.week_of, WEEK, "Europe/Berlin")
    on_monday = [flight for flight in baseline.flights if flight.day == 0 or flight.arrival > week_ends]
    assert page.locator("#gantt .bar").count() == len(on_monday)


def test_a_week_of_one_way_flights_through_the_night(open_report):
    legs = [(0, "H", "A"), (0, "A", "B"), (1, "B", "H"), (6, "H", "B")]
    markets = [Market(day, origin, destination, 80, 50, one_way=True) for day, origin, destination in legs]
    check = Check("P2", "H", at("Wed 08:00"), at("Thu 20:00"))
    instance = airline(FREE, FREE, based("G"), markets=markets, checks=(check,))
    mine = flown("P1 H-A Mon 18:00", "P1 A-B Mon 23:00", "P1 B-H Tue 09:00", "P2 H-B Sun 23:00", "P2 B-G Mon+ 09:00")
    moved = flown("P1 H-A Mon 18:25", "P1 A-B Mon 23:00", "P1 B-H Tue 09:00", "P2 H-B Sun 23:00", "P2 B-G Mon+ 09:00")
    page = open_report(compare(instance, {"mine": mine, "moved": moved}))
    assert "1 flight that the instance has no demand for" in page.locator("main > :first-child").inner_text()
    assert labels(page, "#retimings tbody td")[-3:] == ["Mon 18:00", "Mon 18:25", "+25"]
    assert labels(page, "#gantt .heading") == ["G · T", "No base · T"]
    assert labels(page, "#gantt .name") == ["P3", "P1", "P2"]
    assert labels(page, "#gantt .legend span") == ["From home", "To home", "Abroad to abroad", "No demand", "Check"]
    assert page.locator("#gantt .bar").count() == 5 + 1
    assert "Check H" in labels(page, "#gantt .bar")
    assert "round trip" not in page.locator("main").inner_text()

    click(page, "Tue")
    assert "X3 B\u2013H09:00\u201311:00" in labels(page, "#gantt .bar")
    assert page.locator("#gantt .bar").count() == 2
    click(page, "Mon")
    assert labels(page, "#gantt .name") == ["P1", "P2, week before"]
    assert page.locator("#gantt .bar").count() == 4
    whole = labels(page, "#gantt .axis text")
    click(page, "Zoom in")
    assert labels(page, "#gantt .axis text")[0] == "07:00"
    click(page, "Zoom out")
    assert labels(page, "#gantt .axis text") == whole
    page.set_viewport_size({"width": 1800, "height": 900})
    page.evaluate("window.dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#gantt .rows").first.bounding_box()["width"] <= 1040


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"covers": None}, "Proved optimal in 2 s."),
        ({"covers": "among daily rotations"}, "Proved optimal among daily rotations, in 2 s."),
        ({"covers": "among daily rotations", "status": "time_limit", "gap": 0.1}, "among daily rotations, no plan is"),
        ({"status": "time_limit", "gap": 0.1, "bound_on_board": 950}, "If nobody changes aircraft, that bound is 950"),
        ({"status": "infeasible", "conflicts": [{"text": "<A> spills 9"}]}, "<li>&lt;A&gt; spills 9</li>"),
    ],
)
def test_a_plan_says_what_its_bound_covers_and_which_limits_it_misses(keys, said):
    instance = airline(FREE)
    valued = evaluate(instance, flown("P1 H-A Mon 08:00", "P1 A-H Mon 12:00"))
    proof = {"status": "optimal", "seconds": 2, "gap": 0, "value": 900, "bound": 1000}
    page = plan_page(instance, valued.schedule, valued.summary | proof | keys, [], []).decode()
    assert said in page
    assert ("Proved optimal" in page) == ("status" not in keys)
    assert ('class="banner"' in page) == ("conflicts" in keys)


def shown_actions(page):
    return labels(page, "table.actions tr:has(code):visible td:nth-last-child(2)")


def test_a_recovery_with_its_alternatives(open_report, week):
    instance, result, _ = week
    flight = next(flight for flight in result.schedule.flights if flight.day == 2 and flight.tail == NASTY)
    grounded = Disruption("grounded", NASTY, flight.departure, flight.departure + 360)
    repair = recover(instance, result.schedule, [grounded], alternatives=True, frontier=True, workers=1)
    page = open_report(repair)
    assert shown_actions(page) == repair.summary["actions"]
    few = page.locator("#before .bar").count()
    click(page, "All tails")
    assert few < page.locator("#before .bar").count()
    name, other = next(iter(repair.alternatives.items()))
    click(page, name)
    assert shown_actions(page) == other.summary["actions"]
    assert page.locator("#frontier .point").count() == len(repair.frontier)


def test_a_plan_with_no_flights(open_report, week):
    instance = week[0]
    assert "EUR 0" in open_report(solve(replace(instance, fleet={}))).locator(".tile").first.inner_text()
    assert open_report(recover(instance, Schedule(), [])).get_by_text("Nothing needs to change").is_visible()


def test_a_season(open_report):
    result = solve_season(shuttle([80, 60, 90]))
    page = open_report(result)
    assert page.locator("#weeks .bars .point").count() == len(result.weeks) == 4
    assert page.locator("#series tbody tr").count() == page.locator("#gantt .bar").count() == 2


def test_a_sweep(open_report):
    scenarios = [Scenario(NASTY, (Change("demand", (), 1.1),)), Scenario("nobody", (Change("demand", (), 0),))]
    page = open_report(sweep(shuttle([80, 60]), scenarios, season=True, workers=1))
    assert labels(page, "#ranking .ytick") == [NASTY, "as given"]
    assert "nobody failed" in page.locator("p.loss").inner_text()


def test_a_sweep_of_prices_shows_the_trade_off_beside_a_schedule(open_report):
    instance = tiny([home("H1", None, None), abroad("A")], [Market(2, "H1", "A", 100, 50, window=(200, 240))])
    calm = Scenario("calm", (Change("set", ("night_cost",), 5000),))
    page = open_report(sweep(instance, [calm], workers=1, against=solve(instance).schedule))
    plans, own = page.evaluate("document.getElementById('trade-off').data")
    assert (plans["y"], own["y"]) == ([3000, 0], [3000])
    assert plans["text"] + own["text"] == [
        "as given<br>1 at night",
        "calm<br>0 at night",
        "your schedule<br>1 at night",
    ]
