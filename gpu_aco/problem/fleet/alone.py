"""What each stop or pair breaks on a route of its own, with the vehicle that comes closest."""

import numpy as np

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet.evaluation import Evaluation, Rule
from gpu_aco.problem.fleet.visits import Mask
from gpu_aco.problem.metrics import Floats

_MOST_ROUTES = 100_000  # that are tried beyond four for each stop, and about as many at once
_MOST_CELLS = 4_000_000  # of the eligibility that are read at once


class Alone:
    """Arrays with an entry for each of `stops`. A pair is given by its pickup."""

    def __init__(self, problem: Definition, stops: Nodes, exact: bool) -> None:
        """Unless `exact`, breaks and the gaps between a stop's windows block nothing."""
        self._problem, self._fleet, self._exact = problem, fleet_of(problem), exact
        self.stops, count = stops, len(stops)
        self.rules = np.full(count, Rule.ELIGIBILITY)  # the first that it breaks
        self.types, self.nodes = np.zeros((2, count), np.int64)  # by which, and where
        self.values, self.limits = np.zeros((2, count, self._fleet.load_dimensions))
        self._excess = np.full(count, np.inf)
        self._try_every_type()
        is_tabulated = problem.matrix is not None or self._fleet.durations is not None
        if self._fleet.is_plain and is_tabulated:
            self._try_through_other_stops()

    def _try_every_type(self) -> None:
        """In growing blocks of types, since the first few usually serve nearly all stops."""
        fleet, types = self._fleet, np.flatnonzero(self._fleet.counts)
        (classes, table), partners = fleet.eligibility, fleet.partners[self.stops]
        asked = classes[self.stops], classes[np.where(partners < 0, self.stops, partners)]
        left, size, budget = np.arange(len(self.stops)), 1, _MOST_ROUTES + 4 * len(self.stops)
        while len(left) and len(types):
            block = table[:, types[:size]]
            rows, columns = np.nonzero(block[asked[0][left]] & block[asked[1][left]])
            if (budget := budget - len(rows)) < 0:
                self.rules[left] = Rule.NONE  # as far as is known
                return
            self._try(left[rows], types[columns])
            left, types = left[self.rules[left] != Rule.NONE], types[size:]
            size = max(min(2 * size, _MOST_CELLS // (len(left) + 1)), 1)

    def _try_through_other_stops(self) -> None:
        """In a matrix, that may be quicker than the direct way."""
        if len(rows := np.flatnonzero((self.rules >= Rule.ARC) & (self.rules < Rule.NONE))):
            stops, self.rules[rows] = self.stops[rows], Rule.ELIGIBILITY
            travel = np.zeros((len(rows), 3))
            travel[:, 1] = _quickest(self._problem, outward=True)[stops]
            travel[:, 2] = 0 if self._problem.open else _quickest(self._problem, False)[stops]
            self._try(rows, np.zeros(len(rows), np.int64), travel.ravel())

    def _try(self, rows: Nodes, types: Nodes, travel: Floats | None = None) -> None:
        visits = np.column_stack([self.stops[rows], self._fleet.partners[self.stops[rows]]])
        sizes = 1 + (visits[:, 1] >= 0)
        routes = Evaluation(self._problem, types, sizes, visits[visits >= 0])
        if travel is not None:
            routes.travel, routes.is_forbidden = travel, np.isinf(travel)
        is_broken: Mask = np.zeros(len(rows), bool)
        routes.needs_schedule[:] = self._exact
        for rule, at, values, limits in routes.faults():
            if rule == Rule.LONE_BACKHAUL:
                continue  # it would not be alone in a plan
            new = np.flatnonzero(~is_broken[routes.route[at]])
            is_broken[routes.route[at]] = True
            values, limits = values.reshape(len(at), -1), limits.reshape(len(at), -1)
            excess = (values - limits).max(axis=1)
            new = new[excess[new].argsort(kind="stable")]
            own, least = np.unique(rows[routes.route[at[new]]], return_index=True)
            new = new[least]
            is_closer = (self.rules[own] == rule) & (excess[new] < self._excess[own])
            is_closer |= self.rules[own] < rule
            own, new = own[is_closer], new[is_closer]
            self.rules[own], self._excess[own] = rule, excess[new]
            self.types[own], self.nodes[own] = routes.type[at[new]], routes.nodes[at[new]]
            self.values[own], self.limits[own] = values[new], limits[new]
        self.rules[rows[~is_broken]] = Rule.NONE


def _quickest(problem: Definition, outward: bool) -> Floats:
    """The least times between a plain fleet's depot and each stop, by Dijkstra's method."""
    fleet = fleet_of(problem)
    matrix, divisor = fleet.travel(fleet.types[0])
    matrix = problem.matrix if matrix is None else matrix
    assert matrix is not None
    matrix = matrix if outward else matrix.T
    times, settled = matrix[fleet.depot] / divisor, np.where(fleet.is_stop, 0, np.inf)
    while (queue := times + settled).min() < np.inf:
        settled[stop := int(queue.argmin())] = np.inf
        times = np.minimum(times, times[stop] + fleet.services[stop] + matrix[stop] / divisor)
    return np.asarray(times)
