"""The real command in a real browser."""

import csv
import re
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.workbench.benches import NASTY, served, write_week

PATIENCE = 120_000
expect.set_options(timeout=PATIENCE)
SCHEDULE = "flight,tail,type,origin,destination,departure,arrival,passengers\n" + "".join(
    f"XC{number},{tail},738,{leg},2027-07-05 {leaves},2027-07-05 {lands},{passengers}\n"
    for number, tail, leg, leaves, lands, passengers in (
        (100, "D-AAAA", "DUS,PMI", "06:00", "08:20", 180),
        (101, "D-AAAA", "PMI,DUS", "09:20", "11:40", 180),
        (102, "D-AAAA", "DUS,IBZ", "13:00", "15:30", 5),
        (103, "D-AAAA", "IBZ,DUS", "16:30", "19:00", 5),
        (104, "D-BBBB", "DUS,MAH", "07:00", "09:15", 5),
        (105, "D-BBBB", "MAH,DUS", "10:15", "12:30", 5),
        (106, "D-BBBB", "DUS,PMI", "14:00", "16:20", 180),
        (107, "D-BBBB", "PMI,DUS", "17:20", "19:40", 180),
        (108, "D-CCCC", "DUS,ALC", "08:05", "10:45", 180),
        (109, "D-CCCC", "ALC,DUS", "11:45", "14:25", 180),
    )
)


@contextmanager
def opened(browser, address):
    """A page that may have no error in its console, show no alert, and ask nothing of any other address."""
    page, problems = browser.new_page(viewport={"width": 1400, "height": 800}), []
    page.on("console", lambda message: message.type in ("error", "warning") and problems.append(message.text))
    page.on(
        "request", lambda request: request.url.startswith((address, "data:", "blob:")) or problems.append(request.url)
    )
    for event in "pageerror", "dialog":
        page.on(event, lambda problem: problems.append(str(problem)))
    page.set_default_timeout(PATIENCE)
    page.goto(address)
    yield page, problems
    page.close()
    assert problems == []


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def bar(page, text):
    return page.locator("#gantt .bar", has_text=text)


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def test_a_planner_imports_breaks_undoes_locks_solves_and_exports(browser, tmp_path):
    (tmp_path / "mine.csv").write_text(SCHEDULE)
    (tmp_path / "faulty.csv").write_text(SCHEDULE.replace("13:00", NASTY))
    with served(tmp_path / "work") as (_, address), opened(browser, address) as (page, problems):
        page.set_input_files("#files", tmp_path / "faulty.csv")
        expect(page.locator("#faults td")).to_have_text(["faulty.csv", "4", "departure", re.compile("<img src")])
        assert "status of 422" in problems.pop()  # the browser's own note of the refusal
        page.set_input_files("#files", tmp_path / "mine.csv")
        expect(page.locator("#gantt .bar")).to_have_count(10)
        click(page, "Mon 5")
        status = page.locator("#status")

        (x, y), (later, _) = middle(bar(page, "06:00")), middle(bar(page, "09:20"))
        drag(page, (x, y), (later, y))
        expect(status).to_contain_text("Move XC100, XC101 later by 3 h 20")
        expect(status).to_contain_text("Breaks a rule: Mon XC102")
        expect(page.locator("#gantt .bar.faulty")).to_contain_text(["XC102"])
        click(page, "Undo")
        expect(status).to_contain_text("No rule is broken")
        expect(bar(page, "06:00")).to_have_count(1)

        bar(page, "13:00").click()
        click(page, "Lock")
        expect(page.locator("#gantt .rows .mark.lock")).to_have_count(2)
        click(page, "Solve", "tab")
        click(page, "Solve again")
        expect(status).to_contain_text("more than Your plan")
        expect(page.locator("#gantt .legend")).to_contain_text("Dropped")
        click(page, "Accept")
        expect(status).to_contain_text("Accept the solver's plan")

        click(page, "Export")
        with page.expect_download() as download:
            click(page, "Table of flights (CSV)")
        rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
        departures = {row["flight"]: row["departure"][11:16] for row in rows}
        # Both thin round trips lose money, and only the locked one is still flown.
        assert ("XC104" in departures, departures["XC102"], departures["XC103"]) == (False, "13:00", "16:30")


def test_keys_alone_will_do_and_a_killed_server_loses_nothing(browser, tmp_path):
    paths = write_week(tmp_path)
    for path in paths[0] / "fleet.csv", paths[1]:
        path.write_text(path.read_text().replace("P2", NASTY))
    with served(tmp_path / "work", *paths) as (_, address), opened(browser, address) as (page, _):
        status, keys = page.locator("#status"), page.keyboard
        expect(page.locator("#gantt .name")).to_have_text(["P3", NASTY, "P1"])
        page.locator("#gantt").focus()
        for key in "1", "ArrowDown", "Shift+ArrowRight", "Shift+ArrowRight":
            keys.press(key)
        expect(page.locator("#selected")).to_contain_text("Mon 09:10")
        keys.press("Enter")
        keys.type("530\n")
        expect(status).to_contain_text(f"({NASTY}): H is closed at 05:30")
        for key in "Control+z", "ArrowDown", "Shift+ArrowUp", "Shift+ArrowUp":
            keys.press(key)
        expect(status).to_contain_text("Move X1, X2 to P3Profit +2,600")

        keys.press("2")
        page.get_by_role("button", name="Fly Tue").press("Enter")
        page.get_by_role("button", name="Add to the plan").press("Enter")
        expect(status).to_contain_text("Profit +4,300")
        page.get_by_role("tab", name="Spilled").press("ArrowLeft")
        page.get_by_placeholder("Name of this version").fill(NASTY)
        keys.press("Enter")
        expect(page.locator("#version-list td").first).to_contain_text(NASTY)
        figures = page.locator("#figures").text_content()

    with served(tmp_path / "work", *paths) as (_, address), opened(browser, address) as (page, _):
        status = page.locator("#status")
        expect(page.locator("#figures")).to_have_text(figures)
        click(page, "Undo")
        click(page, "Versions", "tab")
        click(page, "Compare")
        expect(status).to_contain_text(f"Your plan earns EUR 4,300 less than {NASTY}")
        click(page, "Close")

        page.get_by_label("Find").fill("x5")
        page.keyboard.press("Enter")
        click(page, "Disrupt", "tab")
        click(page, "Repair")
        expect(page.locator("#repair .outcome")).to_contain_text("takes X5, X6 from P1")
        page.reload()
        expect(bar(page, "Grounded")).to_have_count(1)
        page.get_by_role("button", name="Forbid").click()
        expect(page.locator("#orders")).to_contain_text("Forbidden: ")
        click(page, "Cancel")
        expect(page.get_by_role("button", name="Undo")).to_be_enabled()
