"""Takes the groups in turn. Each begins where the last one ended, and heads for the next."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from gpu_aco.problem.travel import refuse_strokes
from gpu_aco.result import Result
from gpu_aco.search.request import Request
from gpu_aco.search.strokes.entries import choose_entries
from gpu_aco.search.strokes.job import Job
from gpu_aco.search.strokes.lifts import remove_lifts
from gpu_aco.search.strokes.paths import Link, reorder

_ONE_WAY_UP_TO = 2000  # strokes that may not be reversed, in one matrix
_ROUNDS = 6  # of ordering and of choosing entries, where strokes are closed
_ITERATIONS = 20  # of a round that is not the last, where the user has set no limit
_SAMPLE = 256  # of the next group's entries, which stand for it


def solve_strokes(request: Request, solve: Callable[..., Result]) -> Result:
    unsupported = {
        "--previous": request.previous,
        "--checkpoint": request.checkpoint,
        "--target": request.options.target,
        "a lower bound": request.proof,
        "guidance": request.guidance,
    }
    for what, value in unsupported.items():
        if value is not None:
            refuse_strokes(request.problem, what)
    job = Job(request, solve)
    strokes = job.strokes
    bounds = np.append(0, np.cumsum(np.bincount(strokes.groups))).tolist()
    for group, (low, high) in enumerate(pairwise(bounds)):
        if job.has_ended:
            break
        ahead = job.after(high)[None]
        if high < strokes.count:
            nodes = strokes.given_tour[high : bounds[group + 2]]
            ahead = np.vstack(job.ends(nodes[:: len(nodes) // _SAMPLE + 1])[: 1 + strokes.flip])
        start = Link(job.before(low)[None], _weight(job, group - 1))
        deadline = job.part_of(job.deadline, (high - low) / (strokes.count - low))
        warm = request.initial_tour is not None
        _sort_group(job, low, high, (start, Link(ahead, _weight(job, group))), deadline, warm)
    return job.result()


def _weight(job: Job, group: int) -> float:
    """Of the move from this group to the next."""
    names = job.strokes.group_names
    is_change = 0 <= group < len(names) - 1 and names[group] != names[group + 1]
    return job.strokes.change_weight if is_change else 1.0


def _sort_group(
    job: Job, low: int, high: int, links: tuple[Link, Link], deadline: float, warm: bool
) -> None:
    strokes = job.strokes
    owners = strokes.owners[job.tour[low:high]]
    has_loops = (strokes.closed[owners] & (strokes.sizes[owners] > 2)).any()
    is_one_way = not (strokes.flip or strokes.closed[owners].all())
    for rounds_left in range(_ROUNDS if has_loops else 1, 0, -1):
        until = job.part_of(deadline, 1 / rounds_left)
        if is_one_way and high - low > _ONE_WAY_UP_TO:
            from gpu_aco.search.strokes.one_way import reorder_in_cells  # which needs SciPy

            reorder_in_cells(job, low, high, links[0], until, warm)
        else:
            iterations = _ITERATIONS if rounds_left > 1 else None
            reorder(job, np.arange(low, high + 1), links, until, warm, iterations)
        if has_loops:
            choose_entries(job, low, high, links, math.inf if high - low < 10_000 else deadline)
        if job.has_passed(deadline):
            break
        warm = True
    remove_lifts(job, low, high)
