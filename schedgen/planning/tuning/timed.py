"""Tuning of the search over timed flights."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class TimedTuning:
    """*Work* is a count of strings and LP iterations. Unlike time, it is the same in every run."""

    week_strings: int = 14_000
    """The most for a model of the whole week. With more, its LP takes longer than neighbourhoods need for a plan."""
    week_nodes: int = 100
    day_strings: int = 3000
    """For each day of the first plan."""
    guiding_rounds: int = 2
    """The relaxation's first rounds, whose solutions guide a plan even if they are not its optimum."""
    guide_strings: int = 9000
    guide_steps: tuple[int, ...] = (5, 10, 15, 30)
    """Minutes between time points for the flights that guide a plan: the finest that gives about so many strings."""
    daily_share: float = 0.3
    daily_gap: float = 0.002
    """Of the time, the most for a first plan of the daily aircraft alone; and how close that need be."""
    most_patterns: int = 40
    """A route's direction with more capacity patterns gets cuts instead."""

    first_flights: int = 70
    flights_range: tuple[int, int] = (15, 400)
    """Flights that a neighbourhood takes off the plan: at first, and at least and at most."""
    neighbourhood_work: int = 6000
    growth: float = 1.03
    """A kind of neighbourhood grows by this factor after one that took less work than that, and shrinks otherwise."""
    neighbourhood_nodes: int = 30
    strings_per_flight: int = 15
    least_strings: int = 200
    strings_per_guide_flight: int = 60
    strings_per_other_flight: int = 30
    """A neighbourhood's strings, for each flight that it may add from the relaxation's solution, and from elsewhere."""
    noise: float = 0.15
    """What chance adds to a gain when it is ranked, as a part of a usual flight's cost."""
    finest_step: int = 5
    short_window: int = 120
    coarser: int = 6
    """Minutes between time points. An aircraft with no base mostly flies out and straight back, so its single flights
    get a grid that many times coarser, unless their windows are short."""
    return_reach: int = 360
    """Minutes after a neighbourhood's end within which such an aircraft may fly back."""
    other_groups: int = 4
    """Groups that may fly in a neighbourhood, besides those that it frees."""
    longest_string: int = 12
    worthwhile: float = 1e-4
    """The least gain that a neighbourhood searches for, as a part of a usual flight's cost."""
    patience: int = 30
    """Neighbourhoods in a row that may fail before they are given up; and one more for each flight of the plan."""

    bound_work: float = 0.2
    """The relaxation's work, as a part of the neighbourhoods'."""
    bound_share: float = 0.4
    """Of the time that is left, the most for one of its rounds."""
    bound_strings: int = 20_000
    """Past this many, whole trips are relaxed to single flights, and no more time points are added."""
    bank_minutes: int = 720
    bank_pause: int = 240
    """With more options than that, it counts slots only by banks: those within so long, and with no longer pause."""
    bound_growth: float = 0.5
    """The part by which one round's new time points may increase its strings."""
    bound_node_work: int = 100_000
    """Nodes times strings, for its first round. It grows whenever a tree is left unfinished."""

    wrap_up_seconds: float = 0.002
    """For each market: kept back to give the plan its lines and passengers, and to write it."""
    search_share: float = 0.92
    priced_search_share: float = 0.8
    """The rest of the time is for polishing; or, where knock-on has a price, for buffers."""
    polish_flights: int = 100
    polish_passes: int = 6
    worth_polishing: float = 0.01
    """The dislike that a pass must remove for another to follow."""


@dataclass(frozen=True)
class SpreadingTuning:
    """The last choice of times. Each dislike is in minutes of knock-on."""

    rounds: int = 2
    """Of chaining the lines and timing them."""
    step: int = 5
    reach: int = 180
    """Minutes between the times that are tried, and how far a flight may move in a round."""
    longest_buffer: int = 240
    """A longer one is as good as this."""
    dislike: float = 400.0
    priced_dislike: float = 20.0
    """For each unit of the timed model's dislike, of which a take-off in the depth of the night has 0.45. Where
    knock-on has a price, that counts for more against it."""
    off_grid: float = 0.2
    same_leg: float = 2.0
    same_leg_span: int = 60
    """For two flights on one leg in the same minute, falling to nothing at that many minutes apart."""


class Cooling(NamedTuple):
    """How a run of annealing cools. Temperatures are parts of a usual flight's cost, and fall by a steady factor."""

    hot: float
    cold: float
    frozen: float
    """At its start; after most of its moves; and at its end."""
    dislike: float = 0.0
    """What a unit of dislike weighs at least, likewise."""
    calms: bool = False
    """Whether it holds the plan's value, and dislikes knock-on and crew changes even with no price."""


@dataclass(frozen=True)
class LineAnnealingTuning:
    """Simulated annealing on lines. Numbers of moves are for each flight that a plan is likely to have."""

    quick_moves: int = 150
    """For a first plan, which no time limit cuts short."""
    first_moves: int = 2000
    growth: int = 8
    most_moves: int = 2 * 10**9
    """Those of the first run; the factor from each run to the next; and the most of any run, for all its flights."""
    time_share: float = 0.8
    """Of the search's time that is left, the most for one run."""
    moves_per_work: int = 40
    melting: Cooling = Cooling(0.12, 0.018, 0.002)  # noqa: RUF009  a named tuple never changes
    """For those runs. They forget most of the plan that they start from."""

    buffering: Cooling = Cooling(0.03, 0.004, 0.0005)  # noqa: RUF009
    buffering_heats: tuple[float, ...] = (0.03, 0.012, 0.06, 0.03, 0.012)
    buffering_moves: int = 30_000
    """For the last runs where knock-on has a price. They start at these heats in turn, and keep most flights."""
    calming: Cooling = Cooling(1e-9, 1e-10, 1e-11, dislike=1e-7, calms=True)  # noqa: RUF009
    calming_moves: int = 1500
    """For the last run elsewhere. It starts at about four minutes of knock-on."""
    calming_flights: int = 40
    calming_seconds: float = 0.002
    """Daily rotations are calmed only if they have so many flights, and if so much time is left for each."""

    freezes_at: float = 0.9
    """The part of a run after which it is cold."""
    step_moves: int = 100
    steps_range: tuple[int, int] = (14, 700)
    """A run cools in steps of about so many moves, and has at least and at most so many steps."""
    haste: float = 0.95
    """It is cold by this part of its time, however few moves it has made."""

    shares: tuple[int, ...] = (3, 2, 1, 2, 3, 8, 3)
    """How often each move is tried: replace, retime, reorder, swap tails, exchange, hand over and cross."""
    most_flights: int = 4
    longest_stretch: int = 12
    """The flights that a move usually drops or adds at most, and those that two aircraft now and then exchange."""
    partners: int = 8
    near: int = 900
    """Aircraft that are asked whether they are at the same airport, within at most so many minutes."""
    longest_shift: int = 240
    longest_wait: int = 1200
    """Minutes by which a flight is retimed, and for which an aircraft waits for a new one, at most."""
    doublings: int = 3
    """A tournament has 1, 2, 4, ... tries, up to so many doublings."""
    anywhere: float = 0.03
    redraw: float = 0.03
    """The chances that a new flight goes to any airport at all, and that one that is taken over gets another copy."""

    neighbours: int = 4
    """Flights on either side of a change that make way for it."""
    evenly: float = 0.7
    ample_buffer: float = 5.0
    """Where knock-on has a price: the chance that a change gets equal buffers, up to so many times a mean delay."""

    dislike: float = 0.7
    """What a unit of dislike weighs, in temperatures."""
    dislike_of_knock_on: float = 1 / 400
    dislike_of_crew_change: float = 0.5
    """In a run that calms: of a minute inherited, and of a change of crew away from a base."""
    dislike_of_staying: float = 0.1
    long_stay: int = 240
    """The dislike of a stay abroad of more than so many minutes."""


TIMED, SPREADING, LINE_ANNEALING = TimedTuning(), SpreadingTuning(), LineAnnealingTuning()
