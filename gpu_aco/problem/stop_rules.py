"""What a fleet's stops ask of it. Each array has a row for each node."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.metrics import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class StopRules:
    """Its fields hold what was given, and its properties resolve that to one form."""

    dimension: int = field(repr=False)  # n, the problem's
    demands: NDArray[Any] | None = field(default=None, repr=False)  # (n,) or (n, D), 0 at depots
    time_windows: Floats | None = field(default=None, repr=False)  # (n, 2) or (n, W, 2)
    service_times: Floats | None = field(default=None, repr=False)  # (n,)
    # Those of the stops' other rules that were given, each with a row for each node.
    stop_rules: Mapping[str, NDArray[Any]] = field(default_factory=dict, repr=False)
    pairs: Nodes = field(default_factory=lambda: np.empty((0, 2), np.int64), repr=False)

    @cached_property
    def load_dimensions(self) -> int:
        loads = self.demands, self.stop_rules.get("pickups")
        return max((x.size // self.dimension for x in loads if x is not None), default=1)

    def _as_loads(self, loads: NDArray[Any] | None) -> NDArray[Any]:
        shape = self.dimension, self.load_dimensions
        return np.zeros(shape, np.int64) if loads is None else loads.reshape(shape).copy()

    @cached_property
    def deliveries(self) -> NDArray[Any]:
        """(n, D): what is loaded at a depot for each stop."""
        loads = self._as_loads(self.demands)
        loads[self.pairs[:, 1]] = 0
        return loads

    @cached_property
    def collections(self) -> NDArray[Any]:
        """(n, D): what is taken on at each stop. It is negative at a pair's delivery."""
        loads = self._as_loads(self.stop_rules.get("pickups"))
        loads[self.pairs[:, 1]] = -loads[self.pairs[:, 0]]
        return loads

    @cached_property
    def partners(self) -> Nodes:
        """The other half of each node's pair, or -1."""
        others = np.full(self.dimension, -1)
        others[self.pairs] = self.pairs[:, ::-1]
        return others

    @cached_property
    def windows(self) -> Floats:
        """(n, W, 2): sorted and disjoint, and padded by repeating the last."""
        if self.time_windows is None:
            return np.broadcast_to([0, np.inf], (self.dimension, 1, 2))
        return self.time_windows.reshape(self.dimension, -1, 2)

    def _rule(self, name: str, default: float) -> NDArray[Any]:
        given = self.stop_rules.get(name)
        return np.full(self.dimension, default) if given is None else given

    @cached_property
    def services(self) -> Floats:
        """`service_times`, or zeros."""
        return np.zeros(self.dimension) if self.service_times is None else self.service_times

    @cached_property
    def setup_times(self) -> Floats:
        return self._rule("setup_times", 0.0)

    @cached_property
    def locations(self) -> Nodes:
        """A stop needs no setup after a visit to a node with the same number here."""
        return self.stop_rules.get("locations", np.arange(self.dimension))

    @cached_property
    def release_times(self) -> Floats:
        return self._rule("release_times", 0.0)

    @cached_property
    def priorities(self) -> Nodes:
        return self._rule("priorities", 0)

    @cached_property
    def prizes(self) -> Floats:
        """NaN for a required stop. The halves of a pair are both required, or both optional."""
        prizes = self._rule("prizes", np.nan).copy()
        optional = self.pairs[~np.isnan(prizes[self.pairs]).all(axis=1)]
        prizes[optional] = np.nan_to_num(prizes[optional])
        return prizes

    @cached_property
    def backhauls(self) -> NDArray[np.bool_]:
        return self._rule("backhauls", False)

    @property
    def preferred_vehicles(self) -> Nodes | None:
        """The index of a type, or -1."""
        return self.stop_rules.get("preferred_vehicles")
