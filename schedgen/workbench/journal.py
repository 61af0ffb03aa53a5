"""Every step of a piece of work, on disk before the page hears that it is done."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from schedgen.domain.errors import InputError
from schedgen.formats.output.folder import FORMAT_VERSION, check_version

_TABLES = """
CREATE TABLE IF NOT EXISTS steps (number INTEGER PRIMARY KEY, label TEXT, draft BLOB, undone INTEGER DEFAULT 0);
CREATE TABLE IF NOT EXISTS versions (name TEXT PRIMARY KEY, folder TEXT, saved TEXT, profit REAL, violations INTEGER);
CREATE TABLE IF NOT EXISTS facts (name TEXT PRIMARY KEY, value TEXT);
"""


class SavedVersion(NamedTuple):
    """A version's schedule is in its `folder`. Its figures are those of the time when it was `saved`."""

    name: str
    folder: str
    saved: str
    profit: float
    violations: int


class Journal:
    """The current step is the last that is not undone. One process at a time has the file."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._reported():
            self._db = sqlite3.connect(path, timeout=0, check_same_thread=False)
            self._db.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
            check_version(path, self._db.execute("PRAGMA user_version").fetchone()[0])
            self._db.executescript(f"{_TABLES} PRAGMA user_version = {FORMAT_VERSION};")

    def close(self) -> None:
        """Let another process have it."""
        self._db.close()

    def record(self, label: str, draft: str, **facts: str) -> None:
        """Add a step in place of any that are undone, and set those facts with it."""
        with self._reported(), self._db:
            self._db.execute("DELETE FROM steps WHERE undone")
            self._db.execute("INSERT INTO steps (label, draft) VALUES (?, ?)", (label, zlib.compress(draft.encode())))
            self._db.executemany("INSERT OR REPLACE INTO facts VALUES (?, ?)", facts.items())

    def fact(self, name: str) -> str | None:
        """As it was last set."""
        row = self._db.execute("SELECT value FROM facts WHERE name = ?", (name,)).fetchone()
        return str(row[0]) if row else None

    def labels(self, *, undone: bool) -> list[str]:
        """Of the steps that are done, or of those that are undone, in order."""
        return [
            row[0] for row in self._db.execute("SELECT label FROM steps WHERE undone = ? ORDER BY number", [undone])
        ]

    def draft(self, position: int) -> str:
        """That of a step. The first is at position 0."""
        row = self._db.execute("SELECT draft FROM steps ORDER BY number LIMIT 1 OFFSET ?", (position,)).fetchone()
        return zlib.decompress(row[0]).decode()

    def go_to(self, position: int) -> None:
        """Make that step the current one."""
        with self._reported(), self._db:
            current = "SELECT number FROM steps ORDER BY number LIMIT 1 OFFSET ?"
            self._db.execute(f"UPDATE steps SET undone = number > ({current})", (position,))

    def versions(self) -> list[SavedVersion]:
        """In the order in which they were saved."""
        return [SavedVersion(*row) for row in self._db.execute("SELECT * FROM versions ORDER BY rowid")]

    def add_version(self, version: SavedVersion) -> None:
        """Its files must have been written."""
        with self._reported(), self._db:
            self._db.execute("INSERT OR REPLACE INTO versions VALUES (?, ?, ?, ?, ?)", version)

    @contextmanager
    def _reported(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if error.sqlite_errorname == "SQLITE_BUSY":
                advice = "use that one, stop it, or give another --folder"
                raise InputError(f"{self._path.parent}: is open in another workbench; {advice}") from error
            raise InputError(f"{self._path}: cannot be used: {error}") from error
