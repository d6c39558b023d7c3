"""The populations of one round: the host's side of initialise.cu and generation.cu."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.launch import Kernel, Program
from gpu_aco.backends.pacer import Pacer
from gpu_aco.solvers.common.choices import team_name
from gpu_aco.solvers.common.interface import Lengths
from gpu_aco.solvers.common.settings.parameters import Parameters
from gpu_aco.solvers.eax.schedule import Initialisation, Pass

PATIENCE = 7  # generations with no gain until a population has converged: more find a little, late
# In a launch on the CPU: fewer stay in the cache, and more pay for the launch.
_INDIVIDUALS_PER_THREAD = 16
_CONVERGED = -PATIENCE - 1  # as a population's last gain


class Populations:
    def __init__(self, program: Program, parameters: Parameters, check: Callable[[], None]) -> None:
        self._program, self._buffers, self._parameters = program, program.scope, parameters
        kernel, team = program.kernel, team_name(parameters, program.device)
        self._number = kernel("number_members")
        self._build_subproblems = kernel("build_subproblems")
        self._walk = kernel(f"walk_by_{team}", is_new=0, incumbent_every=1)
        self._register = kernel("register_individuals")
        self._improve = kernel(f"improve_by_{team}", depth=0, most_looks=0)
        self._cross = kernel(f"cross_by_{team}", number=0, patience=PATIENCE)
        self._replace = kernel("replace_parents", number=0, patience=PATIENCE)
        self._lay, self._smooth = kernel("lay_trails"), kernel("smooth_trails")
        self._visit = kernel("count_visits")
        self._check = check
        self._pacers: dict[tuple[Kernel, int], Pacer] = {}

    def build_subproblems(self, pass_: Pass, regions: int) -> None:
        self._pass, self._regions = pass_, regions
        self._number(regions)
        self._build_subproblems(regions * pass_.capacity)

    def build(self, is_new: bool, how: Initialisation) -> None:
        """`is_new` says that local search has not seen the tour."""
        individuals = self._regions * self._pass.individuals
        for first, end in self._slices(self._walk, individuals):
            self._walk(end, first, is_new=is_new, incumbent_every=how.incumbent_every)
        unfinished, goes_on = self._buffers["unfinished"], True
        while goes_on:
            self._program.device.clear(unfinished)
            for first, end in self._slices(self._improve, individuals):
                self._improve(end, first, depth=self._pass.depth, most_looks=how.looks)
            goes_on = self._program.read(unfinished)[0] > how.unfinished_share * individuals
        self.register(np.zeros(self._regions, np.int32))

    def register(self, last_gains: NDArray[np.int32]) -> None:
        """Register the individuals, once their orders are in place."""
        self._register(self._regions * self._pass.individuals)
        self._program.write(self._buffers["last_gains"], last_gains)
        self.last_gains = last_gains
        self._read_gains()

    def evolve(self, generations: range) -> bool:
        """Returns whether any population has not converged."""
        individuals = self._pass.individuals
        for first, end in self._groups(self.active(generations.start)):
            for number in generations:
                self._cross(end * individuals, first * individuals, number=number)
                self._replace(end * individuals, first * individuals, number=number)
        self._read_gains()
        last_gains = self._program.read(self._buffers["last_gains"].head(self._regions))
        best = self.gains == self.gains.max(axis=1, keepdims=True)
        agreed = best.mean(axis=1) >= self._parameters.stagnation
        self.last_gains = np.where(agreed, _CONVERGED, last_gains)
        if agreed.any():
            self._program.write(self._buffers["last_gains"], self.last_gains)
        return bool(self.active(generations.stop).any())

    def active(self, generation: int) -> NDArray[np.bool_]:
        return generation - self.last_gains <= PATIENCE

    def lay_trails(self) -> None:
        self._lay(self._regions * self._pass.capacity)

    def end_visit(self) -> None:
        self._visit(self._regions * self._pass.capacity)

    def smooth_trails(self) -> bool:
        """In the regions that found nothing. Returns whether there were any."""
        stagnant = self.gains.max(axis=1) <= 0
        if stagnant.any():
            self._program.write(self._buffers["stagnant"], stagnant)
            self._smooth(self._regions * self._pass.capacity)
        return bool(stagnant.any())

    def _read_gains(self) -> None:
        gains = self._buffers["gains"].head(self._regions * self._pass.individuals)
        self.gains: Lengths = self._program.read(gains).reshape(self._regions, -1)

    def _groups(self, active: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
        """Ranges of regions that hold all active ones. Populations do not depend on each other."""
        device, regions = self._program.device, np.flatnonzero(active).tolist()
        size = self._regions
        if device.gpu is None:
            size = -(-device.threads * _INDIVIDUALS_PER_THREAD // self._pass.individuals)
        for first in range(0, len(regions), size):
            yield regions[first], regions[first : first + size][-1] + 1

    def _slices(self, kernel: Kernel, items: int) -> Iterator[tuple[int, int]]:
        # What an item takes goes with the size of its region.
        key = kernel, self._pass.capacity.bit_length()
        if key not in self._pacers:
            self._pacers[key] = Pacer(self._program.device, self._check, wave=kernel.wave)
        return self._pacers[key].slices(0, items)
