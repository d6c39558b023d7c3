"""The one way in to the set-up of a TSP or ATSP: candidate edges, potentials and a first tour."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gpu_aco.backends.device import Buffer, Device
from gpu_aco.backends.launch import Program, total_bytes
from gpu_aco.solvers.common.instance.model import Instance
from gpu_aco.solvers.common.preprocess import alpha, ascent, assignment, subtours
from gpu_aco.solvers.common.preprocess.candidates import nearest_candidates, weighed
from gpu_aco.solvers.common.preprocess.graph import graph_bytes
from gpu_aco.solvers.common.preprocess.greedy import NEIGHBOURS, greedy_bytes, greedy_tour

_SIDES_FILE = "preprocess/sides.cu"
_ALWAYS = "neighbours", "edges", "spanning_tree", "alpha", "greedy"
FILES = [f"preprocess/{name}.cu" for name in _ALWAYS]
FILES += [_SIDES_FILE, assignment.FILE, subtours.FILE]
# Fewer steps do not pay for the graph. Above the usual number they help mostly points in rows.
_FEWEST_STEPS, _USUAL_STEPS, _MOST_STEPS = 10, 60, 400
# Of the time, up to the usual steps and beyond: more leaves less time to use the candidates.
_TIME_SHARE, _FURTHER_SHARE = 0.1, 0.05
_ENTRIES_PER_SECOND = 6e8  # in the auction, on about one core
_USUAL_SECONDS = 60.0  # of a large search that has no time limit


def files(instance: Instance) -> list[str]:
    """Those of FILES that this instance can need."""
    is_needed = {assignment.FILE: instance.directed, _SIDES_FILE: not instance.geometry}
    return [file for file in FILES if is_needed.get(file, True)]


def bytes_needed(instance: Instance, count: int) -> int:
    """The most that `prepare` holds at once, with what it returns."""
    n, width = instance.n, alpha.pool_width(instance.n, count)
    candidates = total_bytes(ascent.buffers(n)) + 4 * n * width + 2 * graph_bytes(instance, width)
    tour = greedy_bytes(instance)
    if instance.directed:
        tour += total_bytes(assignment.buffers(n)) + subtours.bytes_needed(instance)
    return max(candidates, tour) + n * (12 * count + 16)


def ascent_steps(instance: Instance, seconds: float | None, device: Device | None) -> int:
    """As many as take a small share of the time, if that is enough to be of use.

    Without `seconds`, the device has no say, so that all devices give one result.
    """
    is_directed = not instance.is_nearly_symmetric
    most = _USUAL_STEPS if is_directed or seconds is None else _MOST_STEPS
    seconds_per_step = instance.n / ascent.NODES_PER_SECOND
    on_gpu = device is not None and device.gpu is not None
    if is_directed:
        seconds_per_step = assignment.entries_per_step(instance.n) / _ENTRIES_PER_SECOND
    elif seconds is not None and device is not None and instance.geometry and not on_gpu:
        seconds_per_step /= math.sqrt(device.threads)
    in_all = (_USUAL_SECONDS if seconds is None else seconds) / seconds_per_step
    steps = int(min(most, max(min(_USUAL_STEPS, _TIME_SHARE * in_all), _FURTHER_SHARE * in_all)))
    if seconds is not None and on_gpu and not is_directed:  # the auction is no faster there
        return max(steps, _USUAL_STEPS)
    return steps if steps >= _FEWEST_STEPS else 0


def prepare(
    program: Program, instance: Instance, count: int, ascent_steps: int, check: Callable[[], None]
) -> tuple[dict[str, Any], Buffer]:
    """What binds the struct `Neighbours`, and the order of a first tour.

    That is the greedy tour, unless a heat map or a directed problem has a shorter one at hand.
    """
    evenly, links = instance.is_nearly_symmetric, None
    if not ascent_steps:
        neighbours = nearest_candidates(program, instance, count, check)
    elif evenly:
        neighbours = alpha.alpha_candidates(program, instance, count, ascent_steps, check)
    else:
        neighbours, links = assignment.assignment_candidates(
            program, instance, count, ascent_steps, check
        )
    order = greedy_tour(program, instance, neighbours, instance.directed, check)
    if guidance := instance.guidance:
        nodes = guidance.candidates(instance, program.read(neighbours["nodes"]), instance.hub)
        neighbours = weighed(program, program.constant(nodes), neighbours["potentials"])
        hottest = guidance.hottest(instance, NEIGHBOURS) if guidance.heuristic else None
        guided = greedy_tour(program, instance, neighbours, instance.directed, check, hottest)
        order = min(order, guided, key=lambda tour: instance.length(program.read(tour)))
    if not instance.directed or instance.fixed is not None:
        return neighbours, order

    tours = [program.read(order)]
    if evenly:  # the symmetric part gives the better tour, unless that goes up one-way streets
        either_way = program.read(greedy_tour(program, instance, neighbours, False, check))
        tours += [either_way, np.roll(either_way[::-1], 1)]
    elif links:
        merger = subtours.SubtourMerger(program, instance, neighbours)
        if merger.merge(links, order) is not None:
            tours.append(program.read(order))
    program.write(order, min(tours, key=instance.length))
    return neighbours, order
