"""Cuts a stretch of the tour into pieces, and has the search order them as an open path.

A piece that may be reversed is two nodes and a fixed edge. Any other piece is one node.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.metrics import Floats
from gpu_aco.search.strokes.job import Job

# A matrix can break ties by lifts, and weigh the ends. Above this many nodes, points search faster.
_MATRIX_UP_TO = 500


class Link(NamedTuple):
    """What a path comes from, or goes on to: the nearest of some points."""

    points: Floats  # (n, 2). The one point of a free end is NOWHERE
    weight: float = 1.0

    @property
    def is_free(self) -> bool:
        return bool(np.isnan(self.points).any())

    def nearest(self, job: Job, point: Floats) -> Floats:
        return np.asarray(self.points[job.costs(point, self.points).argmin()])


def reorder(
    job: Job,
    cuts: Nodes,
    links: tuple[Link, Link],
    deadline: float,
    warm: bool = False,
    iterations: int | None = None,
) -> None:
    """Order the pieces between `cuts`. Where strokes may be reversed, each must be a piece."""
    firsts, sizes, tour = cuts[:-1], np.diff(cuts), job.tour
    entries, exits = job.ends(tour[firsts])[0], job.ends(tour[cuts[1:] - 1])[1]
    has_two = (entries != exits).any(axis=1) & job.strokes.flip
    piece_of = np.repeat(np.arange(len(firsts)), 1 + has_two)
    if len(piece_of) < 2:
        return
    is_far_end = np.append(False, np.diff(piece_of) == 0)
    heads = np.where(is_far_end[:, None], exits[piece_of], entries[piece_of])
    tails = heads if job.strokes.flip else exits
    skipped = not links[0].is_free  # the node that the path comes from

    def stretch_for(path: Sequence[int]) -> Nodes:
        nodes = np.array(path)[skipped : skipped + len(piece_of)] - skipped
        nodes = nodes[np.append(True, np.diff(piece_of[nodes]) != 0)]
        first, size = firsts[piece_of[nodes]], sizes[piece_of[nodes]]
        stretch: Nodes = tour[
            np.repeat(first - np.cumsum(size) + size, size) + np.arange(size.sum())
        ]
        return np.where(np.repeat(is_far_end[nodes], size), job.strokes.exits[stretch], stretch)

    fixed = np.flatnonzero(is_far_end)[:, None] + np.array([skipped - 1, skipped], np.int64)
    by_points = len(heads) > _MATRIX_UP_TO and np.array_equal(heads, tails)
    path = (
        _on_points(job, heads, fixed, links)
        if by_points
        else _on_matrix(job, tails, heads, fixed, links)
    )
    job.search(path, cuts[0], stretch_for, deadline, warm, iterations)


def _on_points(job: Job, points: Floats, fixed: Nodes, links: tuple[Link, Link]) -> Problem:
    """Among so many nodes one move hardly counts, so the path goes on only to a single point."""
    has_start, has_end = (len(link.points) == 1 and not link.is_free for link in links)
    points = np.vstack([links[0].points[:has_start], points, links[1].points[:has_end]])
    problem = Problem.from_coordinates(points, metric=job.strokes.metric, fixed_edges=fixed)
    return problem.as_path(0 if has_start else None, len(points) - 1 if has_end else None)


def _on_matrix(
    job: Job, tails: Floats, heads: Floats, fixed: Nodes, links: tuple[Link, Link]
) -> Problem:
    has_start, has_end = (int(not link.is_free) for link in links)
    costs = np.pad(job.costs(tails[:, None], heads), (has_start, has_end))
    pieces = slice(has_start, has_start + len(heads))
    for at, link, points in (0, links[0], heads), (-1, links[1], tails):
        if not link.is_free:
            nearest = job.costs(points[:, None], link.points).min(axis=1)
            costs[at, pieces] = costs[pieces, at] = link.weight * nearest
    problem = Problem.from_matrix(costs, fixed_edges=fixed)
    return problem.as_path(0 if has_start else None, len(costs) - 1 if has_end else None)
