"""Which vehicle types may serve which stops, by their skills and by name."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.vehicles import CheckedType


class Eligibility(NamedTuple):
    classes: Nodes  # (n,): nodes that ask the same of a vehicle share a class
    table: NDArray[np.bool_]  # [class, type]


def eligibility_of(
    n: int, types: Sequence[CheckedType], skills: NDArray[Any] | None, allowed: NDArray[Any] | None
) -> Eligibility:
    """`skills` and `allowed` hold a set or None for each node."""
    if skills is None and allowed is None:
        return Eligibility(np.zeros(n, np.int64), np.ones((1, len(types)), bool))
    numbers: dict[tuple[Any, Any], int] = {}
    asked = zip(*([None] * n if sets is None else sets for sets in (skills, allowed)), strict=True)
    classes = np.array([numbers.setdefault(key, len(numbers)) for key in asked], np.int64)
    skilled: dict[Hashable, NDArray[np.bool_]] = defaultdict(lambda: np.zeros(len(types), bool))
    named: dict[Hashable, list[int]] = defaultdict(list)
    for index, kind in enumerate(types):
        for skill in kind.skills:
            skilled[skill][index] = True
        for name in index, kind.name:
            named[name].append(index)
    table = np.zeros((len(numbers), len(types)), bool)
    for row, (needed, names) in zip(table, numbers, strict=True):
        row[slice(None) if names is None else [i for name in names for i in named[name]]] = True
        for skill in needed or ():
            row &= skilled.get(skill, False)
    return Eligibility(classes, table)
