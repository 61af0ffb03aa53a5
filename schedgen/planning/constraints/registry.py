"""The side constraints that there are."""

from schedgen.planning.constraints.bases import BaseChoice, ForcedFerries
from schedgen.planning.constraints.crew_changes import CrewAwayCost
from schedgen.planning.constraints.frequencies import Frequencies
from schedgen.planning.constraints.hourly_limits import HourlyLimits
from schedgen.planning.constraints.kept_flights import FlightsToKeep, KeptOnce, NoStandIns
from schedgen.planning.constraints.knock_on import KnockOnCost
from schedgen.planning.constraints.night import NightCost, NightQuotas
from schedgen.planning.constraints.pins import Pins, TimedPins
from schedgen.planning.constraints.planned_checks import PlannedChecks
from schedgen.planning.constraints.protocol import SideConstraint
from schedgen.planning.constraints.slots import SlotsHeld
from schedgen.planning.constraints.spacing import Spacing
from schedgen.planning.constraints.standby import StandbyAircraft
from schedgen.planning.data.request import Request
from schedgen.planning.data.subproblem import Subproblem

SIDE_CONSTRAINTS: tuple[type[SideConstraint], ...] = (
    Pins,
    TimedPins,
    Frequencies,
    PlannedChecks,
    HourlyLimits,
    KeptOnce,
    NoStandIns,
    FlightsToKeep,
    NightCost,
    NightQuotas,
    Spacing,
    SlotsHeld,
    StandbyAircraft,
    CrewAwayCost,
    KnockOnCost,
)


def constraints_of(request: Request) -> list[SideConstraint]:
    """Those that the request uses."""
    constraints = (kind(request) for kind in SIDE_CONSTRAINTS)
    return [constraint for constraint in constraints if constraint.applies]


def needs_timed_flights(request: Request) -> bool:
    """Whether its fleet, its demand, its terms or one of its constraints does not fit daily rotations."""
    return request.is_timed or not all(constraint.fits_daily_rotations for constraint in constraints_of(request))


def daily_constraints(request: Request, subproblem: Subproblem) -> list[SideConstraint]:
    """Those of some days of daily rotations: the request's, and those of the subproblem's bases."""
    constraints = [*constraints_of(request), ForcedFerries(request, subproblem.groups)]
    if subproblem.assignment:
        constraints.append(BaseChoice(request, subproblem.assignment))
    return [constraint for constraint in constraints if constraint.applies and constraint.fits_daily_rotations]


def constraints_on_times(request: Request) -> list[SideConstraint]:
    """Those that daily rotations can only keep by the choice of their times."""
    return [own for own in constraints_of(request) if own.depends_on_time and own.fits_daily_rotations]
