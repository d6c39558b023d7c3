"""The size of a search, as far as it is known before anything is set up.

These estimates only have to tell a search that ends before a GPU has opened from one that does
not, so a factor of two or three does little harm.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from gpu_aco.problem import Problem
from gpu_aco.search import defaults
from gpu_aco.search.auto import gains
from gpu_aco.solvers.common.interface import Size
from gpu_aco.solvers.common.settings.options import Options, given_or
from gpu_aco.solvers.registry import solver_for

# The usual size of a default search, in seconds on one core:
_NODE_SECONDS = 2e-3  # with no limit, for each node up to _THOROUGH_UP_TO
_THOROUGH_UP_TO, _FURTHER_NODE_SECONDS = 3000, 1e-4
_NODE_ITERATION_SECONDS = 2e-5  # one iteration, for each node
_SOP_FACTOR = 10  # a node with precedences takes this many times as long


class Work(NamedTuple):
    family: gains.Family
    width: int
    seconds: float  # that the CPU would take


def size_of(problem: Problem, options: Options, threads: int) -> Work:
    construction = defaults.choose_construction(problem, options, has_kernels=True)
    solver, limit = solver_for(problem, construction), given_or(options.time_limit, math.inf)
    size = solver.rough_size(problem, options) or _usual_size(problem, options.iterations)
    family, width = _family(problem, options), size.width
    if construction == "full":  # whose runs share every launch
        family = gains.IMPROVED_TOURS if size.improves_tours else gains.WHOLE_TOURS
        width *= options.runs
    if defaults.enumerates(problem, options):
        return Work(family, width, 0.0)
    if limit < math.inf and options.iterations is None:
        return Work(family, width, limit)
    seconds = size.seconds * options.runs / gains.speed_of(min(threads, width))
    return Work(family, width, min(limit, seconds))


def _family(problem: Problem, options: Options) -> gains.Family:
    """Of a default search."""
    is_counted = options.iterations is not None
    if problem.fleet:
        return gains.PLAIN_FLEETS if problem.fleet.is_plain and not is_counted else gains.NO_GAIN
    if problem.kind == "sop":
        return gains.NO_GAIN if is_counted else gains.ORDERS
    return gains.COUNTED_TOURS if is_counted else gains.TOURS


def _usual_size(problem: Problem, iterations: int | None) -> Size:
    n, factor = problem.dimension, _SOP_FACTOR if problem.kind == "sop" else 1
    if iterations is not None:
        return Size(n, factor * iterations * n * _NODE_ITERATION_SECONDS)
    thorough = min(n, _THOROUGH_UP_TO)
    return Size(n, factor * (thorough * _NODE_SECONDS + (n - thorough) * _FURTHER_NODE_SECONDS))
