"""The workbench's own folder. It has a folder for each piece of work, with any files that were dropped for it."""

import hashlib
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from werkzeug.utils import secure_filename

from schedgen.domain.errors import InputError
from schedgen.formats.cells.grid import keyword
from schedgen.formats.cells.kinds import workbook_format
from schedgen.formats.cells.workbook import read_workbook
from schedgen.formats.instance.example import write_example
from schedgen.formats.instance.reading import read_instance
from schedgen.formats.output.folder import write_files
from schedgen.jobs.import_schedule import import_schedule
from schedgen.workbench.desk import Desk
from schedgen.workbench.downloads import SCRATCH

DROPPED, IMPORTED = "dropped", "instance.xlsx"
"""In a piece of work's folder: the files as they came, and the instance that was made if they were just a schedule."""
INSTANCE_TABLES = {"airports", "types", "fleet", "demand"}
SCHEDULE_TABLES = ("flights", "baseline")
LONGEST_STEM = 60
ESTIMATES = (
    "demand, fares, costs and opening hours are estimates, made from the schedule alone; "
    "correct them in {} before you trust a profit, and start the workbench again"
)


class Workspace:
    """Desks by their keys, which are the names of their folders."""

    def __init__(self, folder: Path, workers: int | None = None) -> None:
        self.folder, self._workers = folder.resolve(), workers
        self._desks: dict[str, Desk] = {}
        self.given: str | None = None
        """The key of the work that was named on the command line."""
        _make_folder(self.folder)

    def close(self) -> None:
        """Close every desk."""
        while self._desks:
            self._desks.popitem()[1].close()

    def open_given(self, instance_path: Path, schedule_path: Path | None) -> Desk:
        """Files from anywhere, which are only read. The same paths lead to the same work again."""
        instance = read_instance(instance_path)
        paths = [path.resolve() for path in (instance_path, schedule_path) if path]
        key = f"{_safe(paths[0].stem)}-{hashlib.sha256(repr(list(map(str, paths))).encode()).hexdigest()[:8]}"
        if schedule_path is None and "flights" in _sheets(instance_path):
            schedule_path = instance_path
        _make_folder(self.folder / key)
        self._desks[key] = Desk(paths[0].stem, instance, schedule_path, self.folder / key, self._workers)
        self.given = key
        return self._desks[key]

    def add_example(self) -> str:
        """New work on the sample week."""
        with self._new_work("example") as folder:
            write_example(folder / DROPPED / "example.xlsx")
        return folder.name

    def add_dropped(self, files: Mapping[str, bytes]) -> str:
        """New work on a workbook, on an instance's tables, or on a schedule alone. A fault leaves nothing behind."""
        with self._new_work(Path(next(iter(files))).stem if len(files) == 1 else "tables") as folder:
            write_files(folder / DROPPED, _with_safe_names(files))
            first, *others = (folder / DROPPED).iterdir()
            if not others and not INSTANCE_TABLES & _sheets(first):
                import_schedule(first, folder / IMPORTED)
        return folder.name

    def earlier(self) -> list[str]:
        """The work whose files are all in this folder, the latest first."""
        folders = [path.parent for path in self.folder.glob(f"*/{DROPPED}")]
        return [folder.name for folder in sorted(folders, key=lambda folder: -folder.stat().st_mtime)]

    def desk(self, key: str) -> Desk | None:
        """One that is open, or else earlier work, which is opened."""
        if key not in self._desks and key in self.earlier():
            self._desks[key] = self._open_dropped(self.folder / key)
        return self._desks.get(key)

    def _open_dropped(self, folder: Path) -> Desk:
        files = sorted((folder / DROPPED).iterdir())
        schedule: Path | None
        if (folder / IMPORTED).exists():
            path, schedule = folder / IMPORTED, files[0]
        elif len(files) == 1:
            path, schedule = files[0], files[0] if "flights" in _sheets(files[0]) else None
        else:
            named = (file for name in SCHEDULE_TABLES for file in files if keyword(file.stem) == name)
            path, schedule = folder / DROPPED, next(named, None)
        instance = read_instance(path)
        if path == folder / IMPORTED:
            instance = replace(instance, notes=(ESTIMATES.format(path), *instance.notes))
        return Desk(folder.name, instance, schedule, folder, self._workers)

    @contextmanager
    def _new_work(self, name: str) -> Iterator[Path]:
        """A new folder to be filled, which is then opened."""
        folders = (self.folder / (_safe(name) if n == 1 else f"{_safe(name)}-{n}") for n in count(1))
        folder = next(folder for folder in folders if not folder.exists())
        try:
            with _plain_places(folder / DROPPED):
                yield folder
                self._desks[folder.name] = self._open_dropped(folder)
        finally:
            if folder.name not in self._desks:
                shutil.rmtree(folder, ignore_errors=True)


def open_dropped_schedule(desk: Desk, files: Mapping[str, bytes]) -> None:
    """Make a dropped file the plan, or the tables of a result's folder."""
    with TemporaryDirectory(prefix=SCRATCH, dir=desk.folder) as scratch, _plain_places(Path(scratch)):
        folder, named = Path(scratch), _with_safe_names(files)
        write_files(folder, named)
        first = next(iter(named))
        desk.open(folder / first if len(named) == 1 else folder, ", ".join(files))


@contextmanager
def _plain_places(folder: Path) -> Iterator[None]:
    """Faults name a dropped file as its owner knows it, not by where its copy is."""
    try:
        yield
    except InputError as error:
        own = re.compile(rf"{re.escape(str(folder))}(?:[/\\]|(:))")
        problems = (own.sub(lambda found: "The dropped files:" if found[1] else "", text) for text in error.problems)
        raise InputError(*problems) from error


def _with_safe_names(files: Mapping[str, bytes]) -> dict[str, bytes]:
    named = {}
    for name, data in files.items():
        ending = secure_filename(Path(name).suffix)[:10]
        named[f"{_safe(Path(name).stem)}.{ending}".rstrip(".")] = data
    if len(named) < len(files):
        raise InputError("Two of the dropped files have much the same name. Rename one.")
    return named


def _safe(stem: str) -> str:
    return secure_filename(stem)[:LONGEST_STEM] or "file"


def _sheets(path: Path) -> set[str]:
    return set(map(keyword, read_workbook(path))) if workbook_format(path) else set()


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}; give another --folder") from error
