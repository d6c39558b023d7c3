"""Big-M arcs in a rich fleet's matrices: huge numbers that users write for "never".

One unit serves all of the kernels' costs, and beside such a number the others would round to
nothing. So the search takes these arcs as forbidden. A stop that needs one is inserted afterwards,
by `with_all_that_fit`, which has the user's own numbers.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.vehicles import CheckedType

_GAP_BITS = 23  # a big-M is so many bits longer than 1, and than all ordinary entries
_REMOTE_SHARE = 0.9  # if so many trips from or to the depots are huge, routes need those arcs


def without_big_m(problem: Problem) -> tuple[NDArray[Any] | None, Fleet]:
    """The problem's matrix and its fleet. They are the same objects if it has no big-M."""
    fleet = fleet_of(problem)
    profiles = [kind.profile for kind in fleet.given_types if kind.profile]
    matrices = [problem.matrix, fleet.durations]
    matrices += [x for profile in profiles for x in (profile.distances, profile.durations)]
    distinct = {id(x): x for x in matrices if x is not None}
    changed = {key: new for key, x in distinct.items() if (new := _forbidden(x, fleet)) is not x}
    if not changed:
        return problem.matrix, fleet

    def of(matrix: NDArray[Any] | None) -> Any:
        return changed.get(id(matrix), matrix)

    def of_type(kind: CheckedType) -> CheckedType:
        if not (old := kind.profile):
            return kind
        new = replace(old, distances=of(old.distances), durations=of(old.durations))
        return replace(kind, profile=new)

    types = tuple(map(of_type, fleet.given_types))
    return of(problem.matrix), replace(fleet, durations=of(fleet.durations), given_types=types)


def _forbidden(matrix: NDArray[Any], fleet: Fleet) -> NDArray[Any]:
    if matrix.max(where=matrix < np.inf, initial=0) < 2**_GAP_BITS:
        return matrix
    bits = np.unique(np.frexp(matrix[(matrix > 0) & (matrix < np.inf)])[1].clip(0))
    beyond_gaps = bits[1:][np.diff(bits) > _GAP_BITS]
    if not len(beyond_gaps):
        return matrix
    is_big_m = matrix >= 2.0 ** (beyond_gaps[0] - 1)
    trips = (x[np.ix_(fleet.depots, fleet.is_stop)] for x in (is_big_m, is_big_m.T))
    has_remote_depots = any(x.sum() >= _REMOTE_SHARE * x.size for x in trips)
    return matrix if has_remote_depots else np.where(is_big_m, np.inf, matrix)
