"""The names that one table defines and others refer to."""

from schedgen.formats.findings import mend
from schedgen.formats.grid import Cell
from schedgen.formats.table import Row, Table, as_text


class Names:
    """Matches in any letter case and by alias, and answers in the defining table's spelling."""

    def __init__(self, table: Table | None, column: str) -> None:
        self._column = column
        self._source = table.name if table is not None and column in table.columns else None
        self._names: dict[str, tuple[str, int]] = {}

    def define(self, row: Row, name: str, *aliases: str) -> bool:
        """Add the row's name. If it is taken, record the fault and return False."""
        if taken := self._names.get(name.casefold()):
            row.fault(self._column, f"'{name}' is already in row {taken[1]}; remove or rename one")
            return False
        for spelling in name, *aliases:
            self._names.setdefault(spelling.casefold(), (name, row.number))
        return True

    def read(self, row: Row, column: str) -> str | None:
        """The name that a cell refers to. Where the defining table is itself at fault, no cell is blamed."""
        return row.read(column, self._resolve) if self._source else None

    def _resolve(self, cell: Cell) -> str:
        text = as_text(cell)
        if found := self._names.get(text.casefold()):
            return found[0]
        known = [name for name, _ in self._names.values()]
        raise ValueError(f"is not in {self._source}; {mend(text, known, 'add it there')}")
