"""Every ordinary way of saving and typing holds for every table that any command reads."""

import csv
import datetime as dt
import io
import re
import shutil
from dataclasses import replace

import openpyxl
import pytest

from schedgen import InputError, read_disruptions, read_instance, read_scenarios, read_schedule
from schedgen.formats.instance.reading import LAYOUTS
from tests.builders import STORED

TABLES = [
    *(f"instance/{layout.name}" for layout in LAYOUTS),
    *(f"instance/{name}" for name in ("scenarios", "disruptions")),
    *(f"recovery/{name}" for name in ("flights", "checks", "in_force", "rosters", "itineraries")),
    "plan/flights",
    "plan/passengers",
]
NEWER = {
    "instance/slots": """airport,movement,days,time,start,end,tolerance
DUS,departure,1.3.5..,04:30,2027-06-14,2027-09-24,10
DUS,arrival,1234567,10:40,,,
""",
    "instance/frequencies": "origin,destination,min_flights,max_flights,min_days_apart,max_days_apart\n"
    "DUS,PMI,2,3,2,\nHAM,AYT,,4,,7\n",
    "instance/standby": "base,days,start,end,aircraft\nDUS,1.3.5..,06:00,10:30,2\n",
}
"""These tables are newer than the stored files."""
ICAO = {"DUS": "EDDL", "HAM": "EDDH", "PMI": "LEPA", "AYT": "LTAI"}
MONEY = {"revenue", "cost", "rent", "fare", "amount", "positioning", "penalty", "cost_per_hour"}
COUNTS = {"passengers", "seats", "block_minutes", "minutes", "turnaround", "range_km", "max_spill", "aircraft", "legs"}
DATE, CLOCK = r"(\d{4})-(\d\d)-(\d\d)", r"(\d\d):(\d\d)"


def read_all(root):
    instance = read_instance(root / "instance")
    plan = read_schedule(root / "plan", instance)
    return (
        instance,
        plan,
        read_schedule(root / "recovery", instance),
        read_disruptions(next(root.glob("instance/disruptions.*")), instance, plan),
        read_scenarios(next(root.glob("instance/scenarios.*")), instance),
    )


def text_of(rows, **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return buffer.getvalue()


def cells(change, **dialect):
    def rewritten(rows):
        body = (
            [change(cell, name) if cell else cell for cell, name in zip(row, rows[0], strict=True)] for row in rows[1:]
        )
        return text_of([rows[0], *body], **dialect).encode()

    return rewritten


def whole(pattern, template):
    return cells(lambda cell, _: match.expand(template) if (match := re.fullmatch(pattern, cell)) else cell)


def words(**spellings):
    return cells(lambda cell, _: spellings.get(cell, cell))


def german(cell, name):
    if name in MONEY:
        return f"{float(cell):,.2f}".translate(str.maketrans(",.", ".,"))
    return cell.replace(".", ",") if re.fullmatch(r"\d+\.\d+", cell) else cell


def workbook(rows):
    def typed(cell):
        if re.fullmatch(CLOCK, cell):
            return (
                dt.timedelta(hours=int(cell[:2]), minutes=int(cell[3:]))
                if cell == "24:00"
                else dt.time.fromisoformat(cell)
            )
        if re.fullmatch(rf"{DATE}( {CLOCK})?", cell):
            return dt.datetime.fromisoformat(cell) if " " in cell else dt.date.fromisoformat(cell)
        return float(cell) if re.fullmatch(r"\d+(\.\d+)?", cell) else cell or None

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(list(map(typed, row)))
    book.save(buffer)
    return buffer.getvalue()


WAYS = {
    **{name: lambda rows, name=name: text_of(rows).encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")},
    "crlf": lambda rows: text_of(rows, lineterminator="\r\n").encode(),
    "tabs": lambda rows: text_of(rows, delimiter="\t").encode(),
    "semicolons and decimal commas": cells(german, delimiter=";"),
    "title and empty rows": lambda rows: text_of(
        [["Summer, draft"], [], *(r for row in rows for r in (row, [""] * 3))]
    ).encode(),
    "extra column": lambda rows: text_of([["x" if n else "remark", *row] for n, row in enumerate(rows)]).encode(),
    "other order": lambda rows: text_of(row[::-1] for row in rows).encode(),
    "spelt headings": lambda rows: text_of([[f" {c.replace('_', ' ').title()} " for c in rows[0]], *rows[1:]]).encode(),
    "small codes": words(**{code: f" {code.lower()} " for code in ICAO}),
    "icao codes": cells(lambda cell, name: cell if name == "airport" else ICAO.get(cell, cell)),
    "currency": cells(lambda cell, name: f"€ {cell}" if name in MONEY else cell),
    "spaced thousands": cells(lambda cell, name: f"{int(cell):_}".replace("_", " ") if name in COUNTS else cell),
    "whole decimals": cells(lambda cell, name: f"{cell}.0" if name in COUNTS else cell),
    **{f"weekday {text}": words(Sat=text) for text in ("saturday", "6", "Sa")},
    "days with zeros": words(**{"1.3.5..": "1030500", "1234567": "daily"}),
    "days by name": words(**{"1.3.5..": "Mo We Fr", "1234567": "Mo-Su"}),
    **{f"time {form}": whole(r"(0?)(\d?\d):(\d\d)", form) for form in (r"\2:\3", r"\1\2\3", r"\1\2:\3:00")},
    "day first": whole(DATE + r"(?:[T ](.*))?", r"\3/\2/\1 \4"),
    "month first": whole(DATE + r"(?:[T ](.*))?", r"\2/\3/\1 \4"),
    "workbook": workbook,
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return read_all(copied(tmp_path_factory.mktemp("clean")))


@pytest.fixture
def root(tmp_path):
    return copied(tmp_path)


def copied(folder):
    root = shutil.copytree(STORED, folder / "copy")
    for table, text in NEWER.items():
        (root / f"{table}.csv").write_text(text)
    return root


def rows_of(table):
    text = NEWER.get(table) or (STORED / f"{table}.csv").read_text(encoding="utf-8")
    return list(csv.reader(text.splitlines()))


@pytest.mark.parametrize("way", WAYS)
def test_every_table_reads_the_same(root, clean, way):
    for table in TABLES:
        (root / f"{table}.csv").unlink()
        (root / f"{table}.{'xlsx' if way == 'workbook' else 'csv'}").write_bytes(WAYS[way](rows_of(table)))
    assert read_all(root) == clean


@pytest.mark.parametrize("table", TABLES[:-1])
def test_a_fault_in_any_table_is_named_with_its_place(root, table):
    header, first, *others = rows_of(table)
    free_text = {"tail", "type", "flight", "crew", "position", "party", "scenario", "family", "model", "continues"}
    unread = {
        "plan/flights": {"seats"},
        "recovery/flights": {"seats", "planned_departure", "left_behind"},
        "recovery/rosters": {"destination", "end", "status"},
    }
    skipped = free_text | unread.get(table, set()) | ({"destination"} if table == "recovery/itineraries" else set())
    for column in (n for n, name in enumerate(header) if first[n] and name not in skipped | {"airport"} & set(header)):
        spoilt = [*first[:column], "-7?", *first[column + 1 :]]
        (root / f"{table}.csv").write_text(text_of([header, spoilt, *others]), encoding="utf-8")
        with pytest.raises(InputError, match=rf"{table.split('/')[1]}.csv, row 2, column {header[column]}: "):
            read_all(root)


@pytest.mark.parametrize("name", ["NA", "3E12", "0738", "=SUM(A1)", "<b>x</b>"])
def test_odd_names_stay_text_in_every_table(root, clean, name):
    for table in TABLES:
        (root / f"{table}.csv").write_bytes(words(**{"D-ÄBC": name})(rows_of(table)))
    instance, plan, _, disruptions, _ = read_all(root)
    assert instance.fleet[name] == replace(clean[0].fleet["D-ÄBC"], tail=name)
    assert name == disruptions[0].subject == instance.checks[0].tail
    assert name in plan.lines()
