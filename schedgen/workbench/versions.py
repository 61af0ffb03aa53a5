"""Named versions. Each is a folder with an ordinary table of flights, and its locks as an ordinary steering table."""

import datetime as dt
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from werkzeug.utils import secure_filename

from schedgen.domain.clock import WEEKDAYS, clock_text
from schedgen.domain.errors import InputError
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.domain.steering import Steer
from schedgen.formats.cells.csv_file import csv_text
from schedgen.formats.cells.findings import Findings
from schedgen.formats.cells.names import instance_names
from schedgen.formats.cells.source import Source
from schedgen.formats.instance.steering import STEERING, read_steering
from schedgen.formats.output.folder import write_files
from schedgen.formats.output.plan import flights_table
from schedgen.jobs.read_schedule import read_schedule
from schedgen.workbench.assessment import Assessment
from schedgen.workbench.journal import Journal, SavedVersion

LONGEST_NAME = 60


class Versions:
    """Those of one piece of work."""

    def __init__(self, folder: Path, journal: Journal) -> None:
        self.folder, self._journal = folder, journal

    def listed(self) -> list[SavedVersion]:
        """One whose folder has been deleted is gone."""
        return [version for version in self._journal.versions() if (self.folder / version.folder).is_dir()]

    def path(self, name: str) -> Path:
        """A version's folder."""
        for version in self.listed():
            if version.name == name:
                return self.folder / version.folder
        raise InputError(f"There is no version named '{name}'.")

    def save(self, name: str, instance: Instance, assessed: Assessment) -> None:
        """A version is never replaced."""
        name = " ".join(name.split())
        if not 0 < len(name) <= LONGEST_NAME:
            raise InputError(f"Give the version a name of up to {LONGEST_NAME} characters.")
        if any(version.name.casefold() == name.casefold() for version in self.listed()):
            raise InputError(f"There is a version named '{name}' already. Choose another name.")
        stem = secure_filename(name)[:LONGEST_NAME] or "version"
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        taken = {version.folder for version in self._journal.versions()}
        folder = next(own for own in names if own not in taken and not (self.folder / own).exists())
        flights = flights_table(assessed.week.instance, assessed.week.schedule)
        files = {
            "flights.csv": csv_text([flights.columns, *flights.rows]).encode(),
            "steering.csv": steering_bytes(instance, assessed),
        }
        write_files(self.folder / folder, files)
        saved = dt.datetime.now().isoformat(" ", "minutes")
        self._journal.add_version(
            SavedVersion(name, folder, saved, assessed.figures["profit"], len(assessed.violations))
        )


def steering_bytes(instance: Instance, assessed: Assessment) -> bytes:
    """The instance's own steering and then the locks, so that the table can take the place of the instance's."""
    steering = dict.fromkeys((*instance.steering, *assessed.draft.pins(instance, assessed.draft.locked)))
    return csv_text([STEERING.columns, *map(_steering_row, steering)]).encode()


def read_with_locks(path: Path, instance: Instance) -> tuple[Schedule, Iterable[Steer]]:
    """Any schedule. If it is a folder with a steering table, also the pins that this adds to the instance's."""
    schedule = read_schedule(path, instance, one_week=bool(instance.markets))
    if not path.is_dir():
        return schedule, ()
    findings, names = Findings(), instance_names(instance)
    table = Source(path, [STEERING.name], findings).table(STEERING)
    steering = read_steering(table, instance.airports, names.codes, names.types, instance.settings.week_of)
    findings.raise_problems()
    return schedule, [steer for steer in steering if steer not in instance.steering]


def _steering_row(steer: Steer) -> tuple[object, ...]:
    day = steer.date.isoformat() if steer.date else WEEKDAYS[steer.day]
    flights = steer.flights if steer.rule == "pin" else None
    departure = None if steer.departure is None else clock_text(steer.departure)
    return steer.rule, day, steer.origin, steer.destination, steer.type, flights, departure
