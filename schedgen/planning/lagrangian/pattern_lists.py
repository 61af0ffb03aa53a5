"""The exact choice of those clusters that a pool would flatter: each picks one of its capacity patterns for the week.

A pool rounds up its passengers to whole flights once. Where markets keep to different days, a true plan must do so
several times. Such a cluster gets a price for each offer of each day, and a list of patterns that grows by column
generation. Picking from a list is what an aircraft does too, so the fleet's subproblem serves, with signs changed.

All seats are charged the cluster's highest passenger cost, and a cheaper offer gets the difference back as if it were
full. That overstates no pattern's cost, so the bound holds.
"""

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints, Mask, packed
from schedgen.planning.lagrangian.pattern_search import PatternSearch
from schedgen.planning.lagrangian.subproblems import fleet_subproblem
from schedgen.planning.model.problem import Problem
from schedgen.planning.tuning.smoothing import LISTS


def needs_list(problem: Problem, usual_seats: float) -> Mask:
    """The clusters whose markets differ in their days or shift costs, and that are small enough to search.

    None if total spill has a limit, since its price would change what each listed pattern earns.
    """
    clusters = problem.clusters
    offers = np.bincount(clusters.of_route[[offer.service for offer in problem.offers]], minlength=len(clusters.demand))
    is_small = (clusters.demand <= LISTS.most_flights * usual_seats) & (offers <= LISTS.most_offers)
    first_market = np.searchsorted(clusters.cluster, clusters.cluster)
    differs = (clusters.shift_cost != clusters.shift_cost[first_market]).any(axis=1)
    is_mixed = np.bincount(clusters.cluster, differs, len(clusters.demand)) > 0
    needs: Mask = is_mixed & is_small & (problem.side.max_spill is None)
    return needs


class PatternLists:
    """Its prices are by position in `offers`. The problem's offer has that price plus its `rebate`."""

    def __init__(self, problem: Problem, listed: Mask) -> None:
        clusters = problem.clusters
        route = np.array([offer.service for offer in problem.offers], dtype=int)
        keys = 7 * clusters.of_route[route] + np.array([own.day for own in problem.routes], dtype=int)[route]
        in_order = np.argsort(keys, kind="stable")
        self.offers = in_order[listed[keys[in_order] // 7]]
        self._cluster_of_offer = keys[self.offers] // 7
        seats = np.array([problem.offers[offer].seats for offer in self.offers], dtype=int)

        costs = np.array([problem.offers[offer].passenger_cost for offer in self.offers])
        highest = np.zeros(len(listed))
        np.maximum.at(highest, self._cluster_of_offer, costs)
        self.rebate: Floats = (highest[self._cluster_of_offer] - costs) * seats

        less_costs = clusters._replace(worth=clusters.worth - highest[clusters.cluster[clusters.market]])
        first_offer = np.searchsorted(keys[self.offers], np.arange(7 * len(listed) + 1))
        self._search = PatternSearch(less_costs, first_offer, seats, 2 * LISTS.most_flights)
        self._listed = np.flatnonzero(listed).tolist()
        self.surplus = np.zeros(len(listed))

        # By pattern, in order of cluster: its offers, and what it earns.
        self._patterns: Ints = np.zeros((0, 2 * LISTS.most_flights), dtype=int)
        self._earned = np.zeros(0)

    def solve(self, prices: Floats) -> float:
        """List the best pattern with each offer, and set each cluster's `surplus`. Returns their sum."""
        search, padded = self._search, np.append(prices, 0.0)
        known = -padded  # an offer may be bought and left empty
        np.maximum.at(known, self._patterns, (self._earned - padded[self._patterns].sum(axis=1))[:, None])
        nodes = min(LISTS.nodes, LISTS.nodes_in_all // max(len(self.offers), 1) + 1)
        for cluster in self._listed:
            search.search(cluster, prices, known, nodes)
        self.surplus[:] = 0
        np.maximum.at(self.surplus, self._cluster_of_offer, np.asarray(search.bound))

        is_new = np.asarray(search.patterns)[:, 0] != NONE
        new = np.sort(np.asarray(search.patterns)[is_new], axis=1)
        new, first = np.unique(new, axis=0, return_index=True)
        earned = np.asarray(search.surplus)[is_new][first] + padded[new].sum(axis=1)
        patterns = np.vstack((self._patterns, new))
        cluster = self._cluster_of_offer[patterns[:, -1]]
        order = np.argsort(cluster, kind="stable")
        self._patterns, self._earned = patterns[order], np.append(self._earned, earned)[order]

        shape = len(self.surplus), len(self.offers)
        self._choice = fleet_subproblem(cluster[order], packed(self._patterns), -self._earned, *shape)
        self._choice.solve(-padded)
        return float(self.surplus.sum())

    def offer_reduced_costs(self) -> Floats:
        """After `solve`: the least surplus that an offer's cluster loses if it must buy that offer."""
        lost: Floats = self.surplus[self._cluster_of_offer] - np.asarray(self._search.bound)
        return lost

    def narrow(self, margin: float) -> None:
        """After `solve`: keep for `demand` the patterns that are within the margin of their cluster's best."""
        self._choice.narrow(LISTS.warmer * margin)

    def demand(self, prices: Floats, temperature: float) -> Floats:
        """The expected number of each offer, if a pattern's chance is in proportion to exp(surplus / temperature)."""
        self._choice.choose(-np.append(prices, 0.0), LISTS.warmer * temperature)
        self._choice.supply(np.ones(len(self.surplus)))
        return np.asarray(self._choice.supplied)[:-1]
