"""A fleet's vehicle types as arrays, so that all routes can be worked on at once."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.fleet_definition import Fleet, allowance
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.roundoff import Margins

NO_NODE = -1  # in place of a start or an end that a route lacks


def bounded(windows: Floats, margins: Margins) -> Floats:
    """The last axis becomes the opening, the closing, and the closing with its allowance."""
    closes = margins.deadline(windows[..., 1])
    return np.stack([windows[..., 0], closes, allowance(closes)], axis=-1)


class Sources(NamedTuple):
    """Arrays of which each type uses one. None stands for the problem's costs."""

    arrays: list[Any]
    chosen: Nodes  # by each type

    @classmethod
    def of(cls, used: Iterable[NDArray[Any] | None]) -> "Sources":
        numbered: dict[int, tuple[int, Any]] = {}
        chosen = [numbered.setdefault(id(array), (len(numbered), array))[0] for array in used]
        return cls([array for _, array in numbered.values()], np.array(chosen))


class TypeTable:
    """Each array has a row for each type, and is named as its field. No limit is inf."""

    def __init__(self, fleet: Fleet) -> None:
        self._types = types = fleet.types
        self._columns: dict[str, NDArray[Any]] = {}
        matrices, divisors = zip(*map(fleet.travel, types), strict=True)
        self.travel, self.divisors = Sources.of(matrices), np.array(divisors)
        self.distances = Sources.of(
            kind.profile.distances if kind.profile else None for kind in types
        )
        self.services = Sources.of(_own(kind.service_times, fleet.services) for kind in types)
        self.setups = Sources.of(_own(kind.setup_times, fleet.setup_times) for kind in types)
        self.has_breaks = np.array([bool(kind.breaks) for kind in types])
        self.break_windows = [
            [bounded(np.array(rest.windows), fleet.margins).tolist() for rest in kind.breaks]
            for kind in types
        ]
        self.skill_sets = {kind.skills for kind in types if kind.count != 0}
        self.may_reload = np.array([bool(x.reloads) and x.max_reloads != 0 for x in types])

    def __getitem__(self, field: str) -> NDArray[Any]:
        if field not in self._columns:
            absent = NO_NODE if field in ("start", "end") else math.inf
            self._columns[field] = np.array([_own(getattr(x, field), absent) for x in self._types])
        return self._columns[field]


def _own(value: Any, default: Any) -> Any:
    return default if value is None else value


_TABLES: WeakKeyDictionary[Fleet, TypeTable] = WeakKeyDictionary()


def type_table(fleet: Fleet) -> TypeTable:
    return _TABLES.get(fleet) or _TABLES.setdefault(fleet, TypeTable(fleet))
