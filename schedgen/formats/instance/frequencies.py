"""The frequencies table: the least and the most flights of a route in a week."""

import math

from schedgen.domain.frequency import Frequency
from schedgen.formats.cells.names import Names
from schedgen.formats.cells.table import Layout, Row, Table

MOST_FLIGHTS = 700
_LIMITS = ("min_flights", "max_flights", "min_days_apart", "max_days_apart")
FREQUENCIES = Layout(
    "frequencies",
    ("origin", "destination"),
    _LIMITS,
    numeric=_LIMITS,
    aliases={
        **dict.fromkeys(("min_frequency", "least", "min", "minimum"), "min_flights"),
        **dict.fromkeys(("max_frequency", "most", "max", "maximum"), "max_flights"),
    },
)


def read_frequencies(table: Table | None, codes: Names) -> tuple[Frequency, ...]:
    """One for each row. A row that no week could keep is a fault."""
    frequencies, first_row = [], dict[tuple[str, str], int]()
    for row in table or ():
        origin, destination = codes.read(row, "origin"), codes.read(row, "destination")
        least, most = row.count("min_flights", 0, MOST_FLIGHTS) or 0, row.count("max_flights", 0, MOST_FLIGHTS)
        apart = row.count("min_days_apart", 0, 7) or 0, row.count("max_days_apart", 1, 7)
        if all(row.cell(column) == "" for column in _LIMITS):
            row.fault("origin", f"has no limit; give one of {', '.join(_LIMITS)}")
        if not (origin and destination):
            continue
        if origin == destination:
            row.fault("destination", f"'{destination}' is the origin too; correct one of them")
        elif first_row.setdefault((origin, destination), row.number) != row.number:
            row.fault(
                "destination", f"{origin}-{destination} is in row {first_row[origin, destination]} too; join them"
            )
        frequencies.append(Frequency(origin, destination, least, most, *apart))
        _check_possible(row, frequencies[-1])
    return tuple(frequencies)


def _check_possible(row: Row, frequency: Frequency) -> None:
    """n flights leave n gaps, which add up to seven days."""
    gap, apart = frequency.longest_gap, frequency.min_days_apart
    needed = max(frequency.min_flights, math.ceil(7 / gap) if gap else 0)
    reason = "min_flights" if needed == frequency.min_flights else "max_days_apart"
    if frequency.max_flights is not None and needed > frequency.max_flights:
        row.fault("max_flights", f"{frequency.max_flights} is fewer than the {needed} that {reason} asks for")
    elif needed * apart > 7:
        row.fault("min_days_apart", f"{apart} leaves no room in a week for the {needed} flights that {reason} asks for")
