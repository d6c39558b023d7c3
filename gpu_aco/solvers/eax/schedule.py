"""Which regions a run solves when, and with how many individuals.

A run is a series of passes over the whole tour, each with new borders. Populations and regions
grow with the work done so far, which is counted in nodes times individuals. The clock is never
read, so a longer search is a shorter one continued.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from gpu_aco.backends.declared import constant
from gpu_aco.solvers.common.choices import chain_depth
from gpu_aco.solvers.common.interface import WHOLE, Share
from gpu_aco.solvers.common.settings.parameters import Parameters

MOST_REGION_NODES: int = constant("eax/region.cuh", "MOST_REGION_NODES")
_SLACK = 2  # a cell's capacity over the mean: less leaves nodes in no cell, more takes memory
_FIRST_DEPTH, _LATER_DEPTH = 6, 4  # of chains: deep for a lone individual, else quick
_FEWEST_INDIVIDUALS = 4  # of a population: fewer differ too little for crossover
# The individuals of a pass, from those that each node has had: a factor and a power. More find more
# in a pass, and fewer leave time for more passes, whose borders differ.
_GROWTH, _POWER = 0.8, 2 / 3
_WHOLE_GROWTH = 2  # from pass to pass, once a region is the whole problem and has no borders
_NODES_PER_INDIVIDUAL = 150  # larger regions see more, but their individuals take longer to agree
_SMALLEST_REGION = 1000  # nodes: smaller ones are mostly border
_FIRST_REGION = 2000  # nodes: larger ones take longer over each reversal, and find no more
_ROUND_WORK = 0.5  # for each node of the tour, at least: every round traces the whole of it
_WIDE = 256  # individuals side by side, from which a device counts as wide
# There a pass takes as long as its largest region, so slower growth leaves time for more passes.
_WIDE_GROWTH = 1.5  # less would never get from three regions to one
_WIDE_START = 0.5  # of the smallest region: its first passes are short, and gain about as much
# Of a region there, for each generation that it may take. With fewer, a round waits for individuals
# to catch up. A directed problem needs more generations, since each gains less.
_NODES_PER_GENERATION, _DIRECTED_NODES_PER_GENERATION = 30, 10
# In a directed problem ants' tours hardly catch up at all. So one individual in so many begins as
# the incumbent, and each of those takes over other parts of the ants' tours.
_INCUMBENT_EVERY = 4
# Memory for each individual that the device runs side by side. With less, a pass takes more rounds.
_PLACES_PER_INDIVIDUAL, _FEWEST_PLACES = 2048, 2**18
_SLOTS_PER_INDIVIDUAL, _FEWEST_SLOTS = 32_768, 2**23


class Pass(NamedTuple):
    cells: int
    capacity: int  # nodes in a cell, at most
    rounds: int
    individuals: int  # of each region
    depth: int
    # The cells at either end of the tour that other workers solve:
    left_before: int = 0
    left_after: int = 0

    def regions(self, round_: int) -> int:
        return len(range(self.left_before + round_, self.cells - self.left_after, self.rounds))


class Initialisation(NamedTuple):
    """How a round gets its individuals."""

    incumbent_every: int  # the others are ants' tours
    looks: int  # of local search in a launch: more make longer launches, and fewer more of them
    unfinished_share: float  # of the individuals, at which local search ends


class Sizes(NamedTuple):
    """What the largest round needs."""

    regions: int
    cell_places: int  # for nodes in cells
    places: int  # for nodes in regions
    individuals: int
    slots: int  # for nodes in individuals


class Schedule:
    """For a few fast cores."""

    _slack: float = _SLACK

    def __init__(self, n: int, directed: bool, parameters: Parameters) -> None:
        self._n, self._parameters, self._width = n, parameters, parameters.side_by_side
        self._directed, cells = directed, self._cells(self._smallest_region())
        cell_places = n if cells == 1 else _SLACK * n
        places = min(cell_places, max(_FEWEST_PLACES, _PLACES_PER_INDIVIDUAL * self._width))
        most_slots = max(_FEWEST_SLOTS, _SLOTS_PER_INDIVIDUAL * self._width)
        slots = min(places * parameters.population, most_slots)
        individuals = min(cells * parameters.population, slots // min(n, _SMALLEST_REGION))
        self.largest = Sizes(cells, cell_places, places, individuals, slots)

    def first_pass(self) -> Pass:
        """One region removes all long edges. A tour too large for that has had them subdivided."""
        return self.shape(1 if self._n <= MOST_REGION_NODES else self._cells(_FIRST_REGION), 1)

    def after(self, last: Pass, work: int) -> Pass:
        individuals = max(_FEWEST_INDIVIDUALS, round(_GROWTH * (work / self._n) ** _POWER))
        cells = self._cells(self._region_nodes(individuals, last))
        if last.cells == cells == 1:
            individuals = max(individuals, _WHOLE_GROWTH * last.individuals)
        return self.shape(cells, individuals)

    def shape(self, cells: int, individuals: int, share: Share = WHOLE) -> Pass:
        largest, own = self.largest, share.of(cells)
        capacity = min(self._n, int(self._slack * self._n // cells))
        most_individuals = min(largest.slots // capacity, largest.individuals)
        individuals = max(individuals, self._fewest_individuals(len(own))) if individuals > 1 else 1
        individuals = min(individuals, self._parameters.population, most_individuals)
        fitting = min(most_individuals // individuals, largest.places // capacity)
        rounds = math.ceil(len(own) / min(self._regions_at_once(cells, individuals), fitting))
        depth = min(
            _LATER_DEPTH if individuals > 1 else _FIRST_DEPTH, chain_depth(self._parameters)
        )
        return Pass(cells, capacity, rounds, individuals, depth, own.start, cells - own.stop)

    def most_generations(self, pass_: Pass) -> float:
        return math.inf

    def initialisation(self) -> Initialisation:
        return Initialisation(self._parameters.population, 1024, 0)

    def _smallest_region(self) -> int:
        return _SMALLEST_REGION

    def _region_nodes(self, individuals: int, last: Pass) -> int:
        return max(_SMALLEST_REGION, _NODES_PER_INDIVIDUAL * individuals)

    def _fewest_individuals(self, regions: int) -> int:
        return 1

    def _regions_at_once(self, cells: int, individuals: int) -> int:
        return math.ceil(max(self._width, _ROUND_WORK * cells) / individuals)

    def _cells(self, nodes: int) -> int:
        """For regions of about that many nodes."""
        if self._n <= min(MOST_REGION_NODES, _SLACK * nodes):
            return 1
        return math.ceil(self._n / min(nodes, MOST_REGION_NODES // _SLACK))


class WideSchedule(Schedule):
    """For a GPU, where a round takes as long as its slowest region, however many it has."""

    _slack = 1.4  # so that regions are more alike in size

    def first_pass(self) -> Pass:
        return self.shape(self._cells(self._smallest_region()), 1)

    def after(self, last: Pass, work: int) -> Pass:
        """One region then removes the long edges, unless they have been subdivided."""
        if last.individuals == 1 and last.cells > 1 and self._n <= MOST_REGION_NODES:
            return super().first_pass()
        return super().after(last, work)

    def most_generations(self, pass_: Pass) -> float:
        nodes = _DIRECTED_NODES_PER_GENERATION if self._directed else _NODES_PER_GENERATION
        return self._n / pass_.cells / nodes if pass_.cells > 1 else math.inf

    def initialisation(self) -> Initialisation:
        """The last few individuals would take as long again, while the GPU stood nearly idle."""
        every = _INCUMBENT_EVERY if self._directed else self._parameters.population
        return Initialisation(every, 256, 0.2)

    def _smallest_region(self) -> int:
        return int(_WIDE_START * _SMALLEST_REGION)

    def _region_nodes(self, individuals: int, last: Pass) -> int:
        if last.individuals == 1:
            return self._smallest_region()
        # The last pass may have had more individuals than the work asked for.
        wanted = super()._region_nodes(max(individuals, last.individuals), last)
        return min(wanted, math.ceil(_WIDE_GROWTH * self._n / last.cells))

    def _fewest_individuals(self, regions: int) -> int:
        return max(_FEWEST_INDIVIDUALS, self._width // regions)

    def _regions_at_once(self, cells: int, individuals: int) -> int:
        return cells


def schedule_for(n: int, directed: bool, parameters: Parameters) -> Schedule:
    return (WideSchedule if parameters.side_by_side > _WIDE else Schedule)(n, directed, parameters)
