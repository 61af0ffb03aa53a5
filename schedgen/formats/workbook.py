"""Excel workbooks."""

import io
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from schedgen.domain.errors import InputError
from schedgen.formats.grid import Cell, Grid, tidy


def read_workbook(path: Path) -> dict[str, Grid]:
    """Every sheet by its title. A formula gives its saved result, or its own text if no result was saved."""
    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it does not keep
            results, formulas = (openpyxl.load_workbook(file, read_only=True, data_only=v) for v in (True, False))
            with closing(results), closing(formulas):
                return {
                    sheet.title: Grid(f"{path.name}, sheet {sheet.title}", _rows(sheet, formulas[sheet.title]))
                    for sheet in results.worksheets
                }
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
    except Exception as error:  # a damaged archive surfaces as almost any exception of zipfile, XML or openpyxl
        raise InputError(f"{path.name}: not a readable workbook ({error}); save it again as .xlsx") from error


def workbook_bytes(sheets: Mapping[str, Iterable[Sequence[Any]]]) -> bytes:
    """A workbook with a bold, frozen first row on each sheet. Text stays text, whatever it looks like."""
    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for number, column in enumerate(sheet.iter_cols(), start=1):
            column[0].font = Font(bold=True)
            sheet.column_dimensions[get_column_letter(number)].width = 3 + max(len(str(c.value)) for c in column)
            for cell in column:
                if isinstance(cell.value, str):
                    cell.data_type, cell.number_format = "s", "@"
        sheet.freeze_panes = "A2"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _rows(results: Any, formulas: Any) -> dict[int, list[Cell]]:
    for sheet in results, formulas:
        sheet.reset_dimensions()  # some writers record a smaller sheet than they wrote
    rows = {}
    for number, pair in enumerate(zip(results.iter_rows(), formulas.iter_rows(), strict=True), start=1):
        cells = [_cell(result, formula) for result, formula in zip(*pair, strict=True)]
        if any(cell != "" for cell in cells):
            rows[number] = cells
    return rows


def _cell(result: Any, formula: Any) -> Cell:
    value: Cell | None = result.value
    if value is None:
        saved_as_empty_text = result.data_type == "str"
        return "" if formula.value is None or saved_as_empty_text else str(formula.value)
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, int) and re.fullmatch("00+", result.number_format or ""):
        return str(value).zfill(len(result.number_format))
    return value
