"""The one legality check of a charter schedule."""

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.rules.bookings import booking_violations
from schedgen.rules.charter import base_violations, missing_aircraft, parking_violations, rotation_violations
from schedgen.rules.flying import flying_violations
from schedgen.rules.frequencies import frequency_violations
from schedgen.rules.limits import airport_violations, night_violations, request_violations, spacing_violations
from schedgen.rules.lines import line_violations
from schedgen.rules.slots import slot_violations
from schedgen.rules.violation import Violation

_ANY_AIRLINE = (flying_violations, airport_violations, slot_violations)
_CHARTER = (
    rotation_violations,
    base_violations,
    line_violations,
    parking_violations,
    booking_violations,
    request_violations,
    night_violations,
    spacing_violations,
    frequency_violations,
)


def violations(instance: Instance, schedule: Schedule, *, charter: bool = True) -> list[Violation]:
    """Every rule that the schedule breaks; without `charter`, only those that hold for any airline."""
    checks = _ANY_AIRLINE + _CHARTER if charter else _ANY_AIRLINE
    return [*missing_aircraft(schedule), *(violation for check in checks for violation in check(instance, schedule))]
