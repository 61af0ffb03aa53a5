"""Say which markets no aircraft can reach, and why."""

from collections.abc import Iterator

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.instance import Instance
from schedgen.planning.itineraries import Fare, Route
from schedgen.planning.network import Network
from schedgen.planning.problem import Problem
from schedgen.planning.rotations import enumerate_rotations
from schedgen.solver.deadline import Deadline

ANY_COST = 1e15


def unreachable(network: Network, problem: Problem, deadline: Deadline) -> Iterator[str]:
    """A warning for each route that no legal rotation serves. One that merely never pays gets none."""
    instance, types = network.instance, sorted({group.type.name for group in problem.groups})
    doubtful = {number for number, offers in enumerate(problem.offers_of) if not offers}
    if not doubtful:
        return
    lures = [
        Route(route.home, route.abroad, (Fare(0, 1, ANY_COST if number in doubtful else 0.0),))
        for number, route in enumerate(problem.routes)
    ]
    reached = set(enumerate_rotations(network, problem.groups, lures, deadline).routes.ravel().tolist())
    for route in (problem.routes[number] for number in sorted(doubtful - reached)):
        yield f"{WEEKDAYS[network.day]} {route.home}-{route.abroad} is left out: {_reason(instance, route, types)}"


def _reason(instance: Instance, route: Route, types: list[str]) -> str:
    if not types:
        return "no aircraft is available on that day"
    if any(instance.leg(route.home, route.abroad, name) for name in types):
        return "no aircraft that can fly it gets there from its base and back within the day and the opening hours"
    km = instance.distance(route.home, route.abroad)
    if km is not None and all((instance.types[name].range_km or km) < km for name in types):
        return f"its {km:,.0f} km are beyond the range of every type available on that day"
    if instance.legs is None:
        return "an airport's position is unknown; give its latitude and longitude, or a legs table"
    return "the legs table does not list it for any type that is available on that day and has the range"
