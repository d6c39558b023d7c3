"""The paper's iteration: build tours, record the best, update trails, check for stagnation."""

from __future__ import annotations

from copy import deepcopy
from numbers import Number

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.device import Device
from gpu_aco.errors import InputError
from gpu_aco.rules import RULES, Array, Iteration, RankBased
from gpu_aco.solvers.aco import layout
from gpu_aco.solvers.aco.defaults import choose, iterations, rough_size
from gpu_aco.solvers.aco.interface import Colony
from gpu_aco.solvers.aco.on_device import DeviceColony
from gpu_aco.solvers.aco.on_numpy import NumpyColony, smoothed
from gpu_aco.solvers.aco.view import ColonyView
from gpu_aco.solvers.common.instance.model import Instance, Tour
from gpu_aco.solvers.common.interface import NO_TOUR, Floats, IterativeSolver, State
from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.common.settings.options import RULE_OPTIONS, TUNING_OPTIONS, Range
from gpu_aco.solvers.common.settings.parameters import Parameters

_TAGGED_FROM = 256  # ants. Tagged with their indices they need no stable sort, which is far slower
_GIVEN_TO_RULES = {*RULE_OPTIONS, "n", "runs", "seed", "each_run", "best_so_far"}


def _any(flags: NDArray[np.bool_]) -> bool:
    """As `flags.any()`, but quicker for a few."""
    return 1 in flags.tobytes()


def _ranked(lengths: Array) -> tuple[Array, Array]:
    """Each run's ants by length and then index, and their lengths in that order."""
    bits = lengths.shape[1].bit_length()
    if lengths.size < _TAGGED_FROM or np.abs(lengths).max() >> 63 - bits:
        order = lengths.argsort(kind="stable")
        return order, lengths[np.arange(len(lengths))[:, None], order]
    keys = lengths << bits | np.arange(lengths.shape[1])
    keys.sort()
    return keys & (1 << bits) - 1, keys >> bits


class AcoSolver(IterativeSolver):
    METHOD = "aco"
    defaults = staticmethod(choose)
    default_iterations = staticmethod(iterations)
    rough_size = staticmethod(rough_size)
    bytes_needed = staticmethod(layout.bytes_needed)
    memory_advice = staticmethod(layout.memory_advice)

    @staticmethod
    def options_used(parameters: Parameters) -> set[str]:
        if parameters.rule not in RULES.values():
            return {*TUNING_OPTIONS}
        used = {"algorithm", "ants", "candidates", "local_search", "alpha", "beta", "rho"}
        used |= {"q0", "xi"} if parameters.pseudorandom else {"mapping"}
        used |= {"ranks"} if issubclass(parameters.rule, RankBased) else set()
        return used | {"gamma", "stagnation"} if parameters.smoothing else used

    def __init__(
        self,
        instance: Instance,
        parameters: Parameters,
        runs: range,
        device: Device | None,
        budget: Budget,
    ) -> None:
        given = instance, parameters, runs, budget.check
        colony: Colony = DeviceColony(device, *given) if device else NumpyColony(*given)
        self._colony, self._instance, self._parameters = colony, instance, parameters
        self._budget, is_built_in = budget, parameters.rule in RULES.values()
        self._view = ColonyView(colony, instance, len(runs), parameters.ants, is_built_in)
        options = {name: getattr(parameters, name) for name in RULE_OPTIONS}
        self._rule = parameters.rule(instance.n, runs, parameters.seed, options)
        self._unchanged = {k: v for k, v in vars(self._rule).items() if k in _GIVEN_TO_RULES}
        self._nearest_tour, length = colony.nearest_neighbour_tour()
        factor = self._view.factor
        initial = self._rule.initial_trail(max(length, instance.scale.zero_cost) / factor)
        self._initial_trail = Range(0, above_low=True).checked("a rule's initial trail", initial)
        self._initial_trail /= factor
        colony.begin(self._initial_trail)
        self.best_lengths = np.full(len(runs), NO_TOUR)
        self.ant_lengths = np.empty((len(runs), 0), np.int64)
        self.tours_built = np.zeros(len(runs), np.int64)
        self.smoothed = np.zeros(len(runs), bool)
        self._stalled = np.zeros(len(runs), np.int64)
        if self._rule.greedy_start:
            starts = len(instance.starts())
            for index, run in enumerate(runs):
                start = int(np.random.default_rng([parameters.seed, run]).integers(starts))
                tour, self.best_lengths[index] = colony.nearest_neighbour_tour(start)
                colony.set_best_tour(index, tour)

    @property
    def work(self) -> int:
        return int(self.tours_built[0])

    @property
    def survives_halts(self) -> bool:
        return not self._parameters.pseudorandom  # whose ants update the trails as they walk

    def step(self, iteration: int) -> None:
        colony, parameters = self._colony, self._parameters
        # Smoothing waits until now, so that a callback can see the trails before and after it.
        if _any(self.smoothed):
            colony.smooth(self.smoothed, self._rule.gamma)
            self.smoothed[:] = False

        # A GPU is idle during what follows, and NumPy's code has dropped out of the CPU's caches.
        # So this makes few calls to NumPy, and sorts only once.
        lengths: Array
        lengths, originality = colony.build_tours(iteration)
        self.ant_lengths = lengths
        order, ordered = _ranked(lengths)
        self.tours_built += parameters.ants
        self._stalled += 1
        if _any(improved := ordered[:, 0] < self.best_lengths):
            colony.keep_best(np.where(improved, order[:, 0], -1))
            self.best_lengths[improved], self._stalled[improved] = ordered[improved, 0], 0

        best: Array = self.best_lengths[:, None]
        floor = self._instance.scale.zero_cost
        if min(self.best_lengths.tolist()) < floor:
            best, lengths = np.maximum(best, floor), np.maximum(lengths, floor)
            order = lengths.argsort(kind="stable")
        if (factor := self._view.factor) != 1:
            best, lengths = best / factor, lengths / factor
        limit = self._budget.iterations
        fraction = iteration / limit if limit else self._budget.fraction(iteration, 0)
        found = Iteration(
            iteration, fraction, lengths, order, originality, best, self._stalled, ordered
        )
        if not self._view.trusted:  # it may keep these arrays, or change them
            found = deepcopy(found)
        self._rule.update(self._view, found)
        self.smoothed[:] = self._rule.smooths(found)

    def ant_tours(self) -> Array:
        return self._view.tours()

    def best_tour(self, run: int) -> Tour:
        has_one = self.best_lengths[run] != NO_TOUR
        return self._colony.best_tour(run) if has_one else self._nearest_tour

    def offer(self, run: int, tour: Tour) -> None:
        if (length := self._instance.length(tour)) < self.best_lengths[run]:
            self._colony.set_best_tour(run, self._instance.as_row(tour))
            self.best_lengths[run], self._stalled[run] = length, 0

    def trails(self, before_smoothing: bool = False) -> Floats:
        trails, nodes = self._colony.trails(0), np.arange(self._instance.n)
        targets = nodes if self._colony.neighbours is None else self._colony.neighbours
        real = targets != nodes[:, None]
        if self.smoothed[0] and not before_smoothing:
            trails = smoothed(trails, real, self._initial_trail, self._rule.gamma)
        matrix = np.zeros((len(nodes), len(nodes)))
        matrix[nodes[:, None], targets] = trails * real * self._instance.scale.factor
        return matrix

    def _own_state(self) -> State:
        return {
            "best_lengths": self.best_lengths,
            "tours_built": self.tours_built,
            "smoothed": self.smoothed,
            "stalled": self._stalled,
        }

    def _rule_state(self) -> State:
        state = {}
        for name, value in vars(self._rule).items():
            if name.startswith("_") or value is self._unchanged.get(name):
                continue
            if (
                not isinstance(value, Number | np.ndarray | np.bool_)
                or np.asarray(value).dtype == "O"
            ):
                raise InputError(
                    f"a checkpoint holds only numbers and NumPy arrays, and the rule's {name} is "
                    f"a {type(value).__name__}: call it _{name} if it need not be saved"
                )
            state[f"rule.{name}"] = np.asarray(value)
        return state

    def state(self) -> State:
        of_rule = self._rule_state() if self.work else {}  # it may change its shapes at any time
        return self._colony.state() | self._own_state() | of_rule

    def restore(self, state: State) -> None:
        self._colony.restore(state)
        for name, array in self._own_state().items():
            array[:] = state[name]
        for name, array in state.items():
            if name.startswith("rule."):
                setattr(
                    self._rule, name.removeprefix("rule."), array if array.ndim else array.item()
                )
