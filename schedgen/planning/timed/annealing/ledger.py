"""What the flown copies are worth, whoever flies them and at whichever minute: passengers, costs and side rows.

A move's changes are entered one by one, and then either kept or undone.
"""

import numpy as np
from cython.cimports.libc.math import INFINITY

from schedgen.planning.data import arrays
from schedgen.planning.timed.annealing.copies import Copies
from schedgen.planning.timed.annealing.seating import GreedySeating
from schedgen.planning.timed.model.problem import TimedProblem

NONE = arrays.NONE
ROUNDING = 1e-6


class Ledger:
    """`value` is that of all changes that were kept. It leaves out dislikes, and all that is the same in every plan."""

    def __init__(self, problem: TimedProblem, copies: Copies, most_changes: int, holds_value: bool) -> None:
        options, option, request = problem.options, np.asarray(copies.option), problem.request
        types, most_spill = problem.instance.types.values(), problem.instance.settings.max_total_spill
        self.value = 0.0
        self.dislike_weight = 0.0
        self._holds_value = holds_value
        self._option = option
        self._cabin = options.cabin[option]
        self._seats = problem.demand.seats[options.type[option]]
        self._passenger_cost = np.array([kind.cost_per_passenger for kind in types], dtype=float)[options.type[option]]
        self._cost = problem.flight_cost[option]
        self._dislike = problem.option_dislikes[option]

        self._big_m = request.big_m
        self._seating = GreedySeating(problem.demand, 0.0 if most_spill is None else request.big_m)
        passengers = sum([market.passengers for market in problem.instance.markets])
        self._to_carry = 0 if most_spill is None else passengers - most_spill
        self._earned = np.zeros(self._seating.parts)
        self._carried = np.zeros(self._seating.parts, dtype=int)
        self._is_touched = np.zeros(self._seating.parts, dtype=int)

        by_option = problem.side.matrix.tocsc()
        self._rows_start, self._row = by_option.indptr.astype(int), by_option.indices.astype(int)
        self._coefficient = by_option.data
        self._room, self._price = problem.side.most.copy(), problem.side.price

        self._changed_copy, self._changed_times, self._touched = np.zeros((3, most_changes), dtype=int)
        self._parts_touched = 0
        self._forget()

    def change(self, copy: int, times: int) -> None:
        """Fly a copy once more, or with -1 once less."""
        self._changed_copy[self._changes] = copy
        self._changed_times[self._changes] = times
        self._changes += 1
        self._spent += times * self._cost[copy]
        self._disliked += times * self._dislike[copy]
        self._count(copy, times)
        if self._cabin[copy] != NONE:
            part = self._seating.part_of[self._cabin[copy]]
            if not self._is_touched[part]:
                self._is_touched[part] = True
                self._touched[self._parts_touched] = part
                self._parts_touched += 1

    def hope(self, copy: int) -> float:
        """About what one more flight of it would gain."""
        hope, option = -self._cost[copy] - self.dislike_weight * self._dislike[copy], self._option[copy]
        if self._cabin[copy] != NONE:
            hope += self._seating.hope(self._cabin[copy], self._seats[copy])
        for entry in range(self._rows_start[option], self._rows_start[option + 1]):
            room = self._room[self._row[entry]]
            excess = max(self._coefficient[entry] - room, 0) - max(-room, 0)
            if excess:
                hope -= min(self._price[self._row[entry]], self._big_m) * excess
        return hope

    def gain(self) -> float:
        """What the changes gain, dislikes included. Minus infinity if they break a row, or change a held value."""
        if self._broken > ROUNDING:
            return -INFINITY
        money = self._money_gained()
        if self._holds_value and not -ROUNDING < money < ROUNDING:
            return -INFINITY
        return (0.0 if self._holds_value else money) - self.dislike_weight * self._disliked

    def keep(self) -> None:
        """Make the changes final."""
        self.value += self._money_gained()
        for entry in range(self._parts_touched):
            part = self._touched[entry]
            self._to_carry -= self._seating.carried[part] - self._carried[part]
            self._earned[part] = self._seating.earned[part]
            self._carried[part] = self._seating.carried[part]
        self._forget()

    def undo(self) -> None:
        """Take the changes back."""
        for entry in range(self._changes):
            self._count(self._changed_copy[entry], -self._changed_times[entry])
        self._forget()

    def _money_gained(self) -> float:
        gain, to_carry = -self._spent, self._to_carry
        for entry in range(self._parts_touched):
            part = self._touched[entry]
            self._seating.update(part)
            gain += self._seating.earned[part] - self._earned[part]
            to_carry -= self._seating.carried[part] - self._carried[part]
        return gain - self._big_m * (max(to_carry, 0) - max(self._to_carry, 0))

    def _count(self, copy: int, times: int) -> None:
        """Its seats and its rows."""
        if self._cabin[copy] != NONE:
            self._seating.add_seats(self._cabin[copy], times * self._seats[copy], self._passenger_cost[copy])
        option = self._option[copy]
        for entry in range(self._rows_start[option], self._rows_start[option + 1]):
            row = self._row[entry]
            excess = -max(-self._room[row], 0)
            self._room[row] -= times * self._coefficient[entry]
            excess += max(-self._room[row], 0)
            if self._price[row] == INFINITY:
                self._broken += excess
            else:
                self._spent += self._price[row] * excess

    def _forget(self) -> None:
        for entry in range(self._parts_touched):
            self._is_touched[self._touched[entry]] = False
        self._changes = 0
        self._parts_touched = 0
        self._spent = 0.0
        self._disliked = 0.0
        self._broken = 0.0
