"""The fleet's half of the Lagrangian where rotations are not listed: each aircraft takes its longest path.

The graph has no cycles. An arc is a flight, and gains the price of its offer less its cost. A path that stops at a node
gains `stop[node]`. With `head` the node that an arc leads to:

    ahead[node] = max(stop, max over arcs of gain + ahead[head])                          exactly
    soft[node]  = T log(exp(stop / T) + sum over arcs of exp((gain + soft[head]) / T))    smoothed at temperature T
"""

import numpy as np
from cython.cimports.libc.math import exp, log

from schedgen.planning.data.arrays import Floats, Ints
from schedgen.planning.rotations.path_graph import PathGraph

UNREACHED = -1e300
FAR = 25.0
"""Temperatures by which a choice may fall short of the best before it has no weight at all."""


class PathChoice:
    """It has the methods of FleetSubproblem.

    `offer` is by flight. A flight that makes none has one more than there are, whose price is zero.
    """

    def __init__(self, graph: PathGraph, offer: Ints, offers: int) -> None:
        self._first_arc, self._head, self._flight = graph.first_arc, graph.head, graph.flight
        self._stop, self._cost, self._offer = graph.stop, graph.cost, offer
        nodes = len(graph.stop)
        self._gain = np.zeros(len(offer))
        self._ahead = np.zeros(nodes)
        self._behind = np.zeros(nodes)
        self._soft = np.zeros(nodes)
        self._flow = np.zeros(nodes)
        self.worth = np.zeros(graph.groups)
        self.supplied = np.zeros(offers + 1)

        # The nodes that `narrow` keeps. The arcs kept of the n-th are from `_first_kept[n]` up to `_first_kept[n + 1]`.
        self._nodes_kept = 0
        self._kept_node = np.zeros(nodes, dtype=np.int32)
        self._first_kept = np.zeros(nodes + 1, dtype=np.int64)
        self._kept_arc = np.zeros(len(self._head), dtype=np.int32)
        self._chance = np.zeros(len(self._head))

    def solve(self, prices: Floats) -> None:
        """Set each group's exact `worth`."""
        self._price_flights(prices)
        for node in range(len(self._stop) - 1, -1, -1):
            best = self._stop[node]
            for arc in range(self._first_arc[node], self._first_arc[node + 1]):
                best = max(best, self._gain[self._flight[arc]] + self._ahead[self._head[arc]])
            self._ahead[node] = best
        for group in range(len(self.worth)):
            self.worth[group] = self._ahead[group]

    def narrow(self, margin: float) -> None:
        """After `solve`: keep for `choose` the arcs of the paths that are within the margin of their group's best.

        `behind` is the longest path to a node, less the worth of its group's best path.
        """
        self._behind[:] = UNREACHED
        for group in range(len(self.worth)):
            self._behind[group] = -self._ahead[group]
        nodes = 0
        arcs = 0
        for node in range(len(self._stop)):
            if self._behind[node] == UNREACHED:
                continue
            for arc in range(self._first_arc[node], self._first_arc[node + 1]):
                head = self._head[arc]
                onward = self._gain[self._flight[arc]] + self._ahead[head]
                if self._behind[node] + onward > -margin or onward >= self._ahead[node]:
                    self._behind[head] = max(self._behind[head], self._behind[node] + self._gain[self._flight[arc]])
                    self._kept_arc[arcs] = arc
                    arcs += 1
            self._kept_node[nodes] = node
            nodes += 1
            self._first_kept[nodes] = arcs
        self._nodes_kept = nodes

    def choose(self, prices: Floats, temperature: float) -> None:
        """Give each kept path a chance in proportion to exp(worth / temperature), and set the smoothed `worth`."""
        self._price_flights(prices)
        for kept in range(self._nodes_kept - 1, -1, -1):
            node = self._kept_node[kept]
            best = self._stop[node]
            for place in range(self._first_kept[kept], self._first_kept[kept + 1]):
                arc = self._kept_arc[place]
                self._chance[place] = self._gain[self._flight[arc]] + self._soft[self._head[arc]]
                best = max(best, self._chance[place])
            total = _weight((best - self._stop[node]) / temperature)
            for place in range(self._first_kept[kept], self._first_kept[kept + 1]):
                self._chance[place] = _weight((best - self._chance[place]) / temperature)
                total += self._chance[place]
            self._soft[node] = best
            if total > 1.0:
                self._soft[node] += temperature * log(total)
                for place in range(self._first_kept[kept], self._first_kept[kept + 1]):
                    self._chance[place] /= total
        for group in range(len(self.worth)):
            self.worth[group] = self._soft[group]

    def supply(self, aircraft: Floats) -> None:
        """After `choose`: send so many aircraft of each group along the arcs by their chances, and count the offers."""
        self.supplied[:] = 0.0
        for group in range(len(self.worth)):
            self._flow[group] = aircraft[group]
        for kept in range(self._nodes_kept):
            arrived = self._flow[self._kept_node[kept]]
            self._flow[self._kept_node[kept]] = 0.0
            for place in range(self._first_kept[kept], self._first_kept[kept + 1]):
                arc = self._kept_arc[place]
                self.supplied[self._offer[self._flight[arc]]] += arrived * self._chance[place]
                self._flow[self._head[arc]] += arrived * self._chance[place]

    def _price_flights(self, prices: Floats) -> None:
        for flight in range(len(self._cost)):
            self._gain[flight] = prices[self._offer[flight]] - self._cost[flight]


def _weight(behind: float) -> float:
    """exp(-behind), with no call where the answer is plain."""
    if behind == 0.0:
        return 1.0
    return 0.0 if behind > FAR else exp(-behind)
