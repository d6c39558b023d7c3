"""Chooses where each stroke is entered, for a given order, by dynamic programming.

The path is cut into blocks, which are solved side by side between strokes that keep their entries.
A long closed stroke offers a few points from all round it, and then ever nearer ones.
"""

from __future__ import annotations

import itertools

import numpy as np

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.stroke_definition import Strokes
from gpu_aco.search.strokes.job import NOWHERE, Job
from gpu_aco.search.strokes.paths import Link

_OPTIONS = 12  # of a stroke at a time. The work grows with the square
_NARROWING = 4  # of the part of a stroke that the options cover, from one pass to the next
_BLOCK = 32  # strokes


def choose_entries(job: Job, low: int, high: int, links: tuple[Link, Link], until: float) -> None:
    strokes, nodes = job.strokes, job.tour[low:high]
    owners = strokes.owners[nodes]
    corners = np.where(strokes.closed[owners], np.maximum(strokes.sizes[owners] - 1, 1), 1)
    count = int(np.clip(corners.max(), 2, _OPTIONS))
    steps = -(-corners // count)
    for turn in itertools.count():
        options = _options(strokes, nodes, corners, steps, count)
        after = links[1].nearest(job, job.ends(nodes[-1])[1])
        nodes = _best(job, options, links[0].points[0], after, turn % 2 * _BLOCK // 2)
        if (steps.max() == 1 and turn) or job.has_passed(until):
            break
        steps = -(-steps // _NARROWING)
    job.put(low, nodes)


def _options(strokes: Strokes, nodes: Nodes, corners: Nodes, steps: Nodes, count: int) -> Nodes:
    """(strokes, count). The present entry comes first, so that it wins ties."""
    owners = strokes.owners[nodes][:, None]
    firsts, offsets = strokes.bounds[owners], np.roll(np.arange(count) - count // 2, -(count // 2))
    around = firsts + (nodes[:, None] - firsts + steps[:, None] * offsets) % corners[:, None]
    ends = np.where(offsets % 2 & strokes.flip, strokes.exits[nodes, None], nodes[:, None])
    return np.where(strokes.closed[owners], around, ends)


def _best(job: Job, options: Nodes, before: Floats, after: Floats, shift: int) -> Nodes:
    n, count = options.shape
    blocks = -(-(shift + n + 1) // _BLOCK)
    entries, exits = np.tile(NOWHERE, (2, blocks * _BLOCK + 1, count, 1))
    rows = slice(shift + 1, shift + 1 + n)
    entries[rows], exits[rows] = job.ends(options)
    exits[shift], entries[rows.stop] = before, after
    for points in entries, exits:  # the strokes between blocks have only their first option
        points[::_BLOCK] = points[::_BLOCK, :1]

    totals, came_from = np.zeros((blocks, count)), []
    for step in range(_BLOCK):
        moves = job.costs(exits[step:-1:_BLOCK, :, None], entries[step + 1 :: _BLOCK, None])
        moves += totals[:, :, None]
        came_from.append(moves.argmin(axis=1))
        totals = moves.min(axis=1)
    chosen = np.zeros(len(entries), np.int64)
    for step in range(_BLOCK - 1, 0, -1):
        chosen[step::_BLOCK] = came_from[step][np.arange(blocks), chosen[step + 1 :: _BLOCK]]
    return np.asarray(options[np.arange(n), chosen[rows]])
