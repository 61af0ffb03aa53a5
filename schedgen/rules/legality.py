"""The one legality check of a charter schedule."""

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.rules.bookings import booking_violations
from schedgen.rules.charter import base_violations, parking_violations, rotation_violations
from schedgen.rules.flying import flying_violations
from schedgen.rules.limits import airport_violations, request_violations
from schedgen.rules.violation import Violation

_CHECKS = (
    flying_violations,
    rotation_violations,
    base_violations,
    parking_violations,
    airport_violations,
    booking_violations,
    request_violations,
)


def violations(instance: Instance, schedule: Schedule) -> list[Violation]:
    """Every rule that the schedule breaks."""
    return [violation for check in _CHECKS for violation in check(instance, schedule)]
