"""The one legality check of a charter schedule."""

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.rules.charter import booking_violations, rotation_violations
from schedgen.rules.flying import flying_violations
from schedgen.rules.violation import Violation


def violations(instance: Instance, schedule: Schedule) -> list[Violation]:
    """Every rule that the schedule breaks."""
    checks = flying_violations, rotation_violations, booking_violations
    return [violation for check in checks for violation in check(instance, schedule)]
