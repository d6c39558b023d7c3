"""Turns a request with a previous route into one with an initial tour, and reports what changed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import NoReturn, cast

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem import Problem, rules
from gpu_aco.problem.arrays import Nodes, as_nodes
from gpu_aco.problem.fleet.plan_rows import stops_of_plan
from gpu_aco.problem.fleet.plans import Plan, is_plan, routes_of
from gpu_aco.problem.numbering import NodeError
from gpu_aco.problem.stops import Stops
from gpu_aco.problem.vehicles import Route
from gpu_aco.result import Changes, Progress, Result
from gpu_aco.search.request import Previous, Request
from gpu_aco.search.warm_start import plans
from gpu_aco.search.warm_start.in_order import Segments, segments_of
from gpu_aco.search.warm_start.insertion import completed, pays_off
from gpu_aco.search.warm_start.matching import GONE, match
from gpu_aco.search.warm_start.old_routes import old_routes
from gpu_aco.search.warm_start.stretches import Solve, with_searched_stretches
from gpu_aco.solvers.common.loop import verified
from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.common.settings.options import given_or

Finish = Callable[[Result], Result]


def warm_start(request: Request, solve: Solve) -> tuple[Request, Finish]:
    """The request to search, and a function that turns its result into the one to return."""
    problem, keep_order = request.problem, request.keep_order
    assert request.previous is not None
    previous: Previous = request.previous
    if problem.fleet is not None:
        routes, notes = _as_routes(previous, problem)
        request = request._replace(initial_tour=plans.initial_plan(problem, routes))
        return request, partial(plans.compared_with_old, request.initial_tour, routes, notes)

    stops = _as_stops(previous, problem)
    old, notes = match(problem, stops, keep_order=keep_order)
    kept = np.array([node for node in old if node != GONE], np.int64)
    if problem.open and problem.kind == "tsp" and _runs_backward(problem, kept):
        kept = kept[::-1]
    tour: Nodes | None = None
    expand: Finish | None = None
    budget = request.budget
    if keep_order:
        tour = completed(problem, kept, budget)
        _check_order(problem, tour, kept)
        request, tour, expand = _as_ordering(request, tour, kept, solve)
    elif pays_off(problem.dimension - len(kept), len(kept), budget.seconds_left()):
        tour = completed(problem, kept, Budget(stop=budget.stop))
        request = request._replace(initial_tour=_if_feasible(problem, tour))

    def finish(result: Result) -> Result:
        result = expand(result) if expand else result
        length = math.inf if tour is None else problem.length(tour)
        oriented = {}
        for key, run in {id(x): x for x in result.runs}.items():  # runs with no search are one
            # Only a gain changes the route.
            found = run.tour if tour is None or run.length < length else tour.tolist()
            oriented[key] = replace(run, tour=_oriented(problem, found, kept, keep_order))
        result = replace(result, runs=[oriented[id(run)] for run in result.runs])
        changes = _changes(problem, old, result.tour)
        return replace(result, notes=result.notes + notes, changes=changes)

    return request, finish


def _as_routes(previous: Previous, problem: Problem) -> tuple[list[Route], list[str]]:
    if is_plan(problem, previous):
        return routes_of(problem, cast("Plan", previous)), []
    return old_routes(problem, _as_stops(previous, problem))


def _as_stops(previous: Previous, problem: Problem) -> Stops:
    if isinstance(previous, Stops):
        return previous
    if isinstance(previous, Result):
        if previous.problem.fleet and not previous.problem.fleet.is_plain:
            return stops_of_plan(previous.problem, previous.routes, {})
        stops = Stops.of(previous.problem, previous.tour)
        return replace(stops, length=previous.length, closed=not previous.problem.open)
    if isinstance(previous, Problem):
        return Stops.of(previous)
    if isinstance(previous, list | tuple | range | np.ndarray):
        kinds = set(map(type, previous))
        if kinds and all(issubclass(kind, str) for kind in kinds):
            return Stops(names=[*map(str, previous)])
        if all(issubclass(kind, Integral) for kind in kinds):
            return Stops.of(problem, as_nodes(previous, problem.dimension, "previous").tolist())
    raise InputError(
        "previous must be a Result, a Problem with its nodes in driving order (see load), "
        f"or a list of names or of nodes, not {type(previous).__name__}"
    )


def _runs_backward(problem: Problem, kept: Nodes) -> bool:
    return len(kept) > 1 and (kept[-1] == problem.start or kept[0] == problem.end)


def _if_feasible(problem: Problem, tour: Nodes) -> Sequence[int] | None:
    return verified(problem, tour.tolist()) if problem.length(tour) < math.inf else None


def _check_order(problem: Problem, tour: Nodes, kept: Nodes) -> None:
    """A path's ends go to their places, but no other rule may move an old stop."""
    kept = kept[(kept != problem.start) & (kept != problem.end)]
    found = tour[np.isin(tour, kept)]
    if len(kept) and not problem.open:
        found = np.roll(found, -int((found == kept[0]).argmax()))
    if (moved := found != kept).any():
        fault = "the old stops cannot keep their order: the problem's rules put node {} before {}"
        raise NodeError(fault, found[moved][0], kept[moved][0])


def _as_ordering(
    request: Request, tour: Nodes, kept: Nodes, solve: Solve
) -> tuple[Request, Nodes, Finish]:
    """For `keep_order`: a request for the SOP of in_order.py, its first tour, and its decoder."""
    problem, callback = request.problem, request.callback
    notes = list(problem.notes)
    if (segments := segments_of(problem, tour, kept)) is None:
        notes.append("too many stops are new to search for their places among the old ones")
        tour = with_searched_stretches(request, tour, kept, solve)
        segments = segments_of(problem, tour, tour)
        assert segments is not None
    ordering = segments.problem
    request = request._replace(
        problem=ordering,
        initial_tour=_if_feasible(ordering, np.arange(ordering.dimension)),
        callback=callback and (lambda progress: callback(_expanded_progress(progress, segments))),
    )
    return request, tour, partial(_expanded, problem, segments, notes)


def _expanded(problem: Problem, segments: Segments, notes: list[str], result: Result) -> Result:
    runs = []
    for run in result.runs:
        length = problem.length(found := segments.expand(run.tour))
        if length < math.inf:
            problem.verify(found)
        history = [*run.history[:-1], run.history[-1]._replace(length=length)]
        runs.append(replace(run, tour=found, length=length, history=history))
    # A proof for the SOP says nothing of the places inside its segments.
    is_restricted = result.stop_reason == "optimal" and max(map(len, segments.nodes)) > 1
    reason = "effort" if is_restricted else result.stop_reason
    return replace(
        result, problem=problem, runs=runs, notes=notes + result.notes, stop_reason=reason
    )


def _expanded_progress(progress: Progress, segments: Segments) -> Progress:
    def refuse(*_: object, **__: object) -> NoReturn:
        raise InputError("with keep_order a search shows no trails or ants, and takes no offers")

    return replace(
        progress,
        tour=lambda: segments.expand(progress.tour()),
        trails=refuse,
        ant_tours=refuse,
        offer=refuse,
    )


def _oriented(problem: Problem, tour: list[int], kept: Nodes, keep_order: bool) -> list[int]:
    """The tour from its first stop, and in the old route's direction if both are the same tour."""
    nodes = np.array(tour)
    if problem.kind == "tsp" and problem.start is None and problem.end is None and not keep_order:
        ahead = np.diff(np.argsort(nodes)[kept])
        nodes = nodes[::-1] if np.sign(ahead).sum() < 0 else nodes
    if not problem.open:
        first = given_or(problem.first, kept[0] if keep_order and len(kept) else 0)
        nodes = np.roll(nodes, -int((nodes == first).argmax()))
    driven: list[int] = nodes.tolist()
    return driven


def _changes(problem: Problem, old: list[int], tour: list[int]) -> Changes:
    tails, heads = rules.arcs(problem, np.array(old, np.int64))
    leaving, entered = rules.arcs(problem, np.array(tour))
    successor = np.full(problem.dimension + 1, GONE - 1)  # with a last entry for GONE
    successor[leaving] = entered
    stays = (successor[tails] == heads) | ((successor[heads] == tails) & (problem.kind == "tsp"))
    kept = len(old) - old.count(GONE)
    return Changes(kept, problem.dimension - kept, len(old) - kept, int(stays.sum()), len(tails))
