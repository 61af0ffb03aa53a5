"""Facets kept on disk between runs. The store only saves time: whatever goes wrong with it, answers stay right."""

import json
import sqlite3
import zlib
from contextlib import closing, suppress
from pathlib import Path

from facets.cover import Cover, Inequality

FORMAT_VERSION = 1
LOCK_WAIT_SECONDS = 0.5
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


class FacetStore:
    """Facets by cover, from memory, from an SQLite file in the folder, or else from cddlib."""

    def __init__(self, folder: Path | None = None) -> None:
        self.path = None if folder is None else folder / f"facets-{FORMAT_VERSION}.sqlite"
        self.computed = 0
        """How many polyhedra went to cddlib."""
        self._known: dict[Cover, list[Inequality]] = {}

    def facets(self, cover: Cover) -> list[Inequality]:
        """The facets other than non-negativity."""
        if cover not in self._known:
            self._known[cover] = self._load(cover) or self._compute(cover)
        return self._known[cover]

    def _compute(self, cover: Cover) -> list[Inequality]:
        from facets.hull import compute_facets  # noqa: PLC0415  sympy is slow to load, and a full store never needs it

        facets = compute_facets(cover)
        self.computed += 1
        text = json.dumps(facets)
        self._execute("INSERT OR REPLACE INTO facets VALUES (?, ?, ?)", _key(cover), text, _checksum(cover, text))
        return facets

    def _load(self, cover: Cover) -> list[Inequality]:
        row = self._execute("SELECT facets, checksum FROM facets WHERE cover = ?", _key(cover))
        if row is None or not isinstance(text := row[0], str) or row[1] != _checksum(cover, text):
            return []
        return [Inequality(tuple(weights), spill_weight, least) for weights, spill_weight, least in json.loads(text)]

    def _execute(self, statement: str, *values: object) -> tuple[object, ...] | None:
        """Run one statement on a connection of its own, so that no lock or handle outlives it."""
        if self.path is None:
            return None
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path, timeout=LOCK_WAIT_SECONDS, isolation_level=None)) as connection:
                connection.text_factory = lambda data: data.decode(errors="replace")
                connection.execute("PRAGMA synchronous = OFF")
                connection.execute("CREATE TABLE IF NOT EXISTS facets (cover TEXT PRIMARY KEY, facets TEXT, checksum)")
                row: tuple[object, ...] | None = connection.execute(statement, values).fetchone()
                return row
        except (sqlite3.Error, OSError, UnicodeError) as error:
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGE:
                with suppress(OSError):
                    self.path.unlink(missing_ok=True)
                    return None
            self.path = None  # read-only, full or held by another program: do without it from here on
            return None


def _key(cover: Cover) -> str:
    return f"{','.join(map(str, cover.sizes))}:{cover.demand}"


def _checksum(cover: Cover, text: str) -> int:
    return zlib.crc32(f"{_key(cover)} {text}".encode())
