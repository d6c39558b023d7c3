"""The few lines that describe a tour or a result to a person."""

from __future__ import annotations

import math
from itertools import islice
from typing import TYPE_CHECKING

from gpu_aco.cli.console import printable
from gpu_aco.errors import NoTourError
from gpu_aco.view.rounding import counted, gap_percent, rounded, with_unit

if TYPE_CHECKING:
    from gpu_aco.problem import Problem
    from gpu_aco.result import Result

_MOST_LEFT_OUT = 50
# Each method in words, and the parameters that describe it.
_METHODS = {
    "aco": ("ant colony", "local_search", "ants", "candidates"),
    "eax": ("edge assembly crossover", "local_search", "candidates"),
    "ils": ("iterated local search", "local_search"),
    "beam": ("beam search", "candidates"),
    "sisr": ("ruin and recreate", "candidates"),
    "exact": ("exhaustive search",),
}


def number(value: float) -> str:
    return rounded(value, digits=7, grouped=False)


def of_tour(problem: Problem, tour: list[int]) -> str:
    if problem.strokes:
        from gpu_aco.view import toolpath

        return _lines(**toolpath.summary(problem, tour))
    length = problem.length(tour)
    line = f"{number(length)} {problem.unit}".rstrip()
    if problem.unit == "s" and length >= 60:
        line += f" ({with_unit(length, problem.unit)})"
    if (gap := gap_percent(length, problem.best_known)) is not None:
        line += f" (best known {problem.best_known}, gap {gap:.2f}%)"
    if problem.fleet:
        return _of_plan(problem, tour, line)
    shape = "open path" if problem.open else "closed tour"
    size = counted(problem.dimension, "node")
    return _lines(
        problem=f"{problem.name}: {problem.kind.upper()}, {size}, {problem.metric}, {shape}",
        length=line,
    )


def _of_plan(problem: Problem, tour: list[int], length: str) -> str:
    from gpu_aco.problem.fleet import plans
    from gpu_aco.problem.fleet.times import span
    from gpu_aco.view.routes import name_of

    fleet, routes = problem.fleet, len(plans.timetable(problem, tour).firsts)
    assert fleet is not None
    if fleet.objective == "longest":
        total = f"{number(plans.objective(problem, tour).cost)} {problem.unit}".rstrip()
        length += f" for the longest route, and {total} in all"
    size, shape = counted(problem.dimension - 1, "stop"), "open" if problem.open else "closed"
    vehicles = counted(fleet.vehicles or routes, "vehicle")
    parts = [
        f"{routes:,} of {vehicles}" if fleet.vehicles else vehicles,
        f"depot {name_of(problem, fleet.depot)}",
        fleet.capacity and f"capacity {fleet.capacity}",
        fleet.time_windows is not None and "time windows",
        fleet.max_duration and f"at most {span(fleet.max_duration, fleet.time_unit, exact=True)}",
    ]
    return _lines(
        problem=f"{problem.name}: VRP, {size}, {problem.metric}, {shape} routes",
        length=length,
        fleet=", ".join(part for part in parts if isinstance(part, str)),
    )


def of_left_out(problem: Problem, left_out: dict[int, str]) -> str:
    lines = _reasons(problem, left_out, _MOST_LEFT_OUT)
    if len(left_out) > _MOST_LEFT_OUT:
        lines.append(f"{len(left_out) - _MOST_LEFT_OUT:,} more, which .json and .csv list")
    return "".join(_lines(**{"left out": line}) for line in lines)


def require_every_stop(problem: Problem, left_out: dict[int, str]) -> None:
    """Exit with code 3 if stops are unassigned. It is called after the outputs are written."""
    for reason in _reasons(problem, left_out, 1):
        count = f"{len(left_out):,} of {counted(problem.dimension - 1, 'stop')}"
        such_as = ", such as" if len(left_out) > 1 else ":"
        raise NoTourError(f"the plan leaves out {count}{such_as} {reason}")


def _reasons(problem: Problem, left_out: dict[int, str], most: int) -> list[str]:
    from gpu_aco.problem.fleet.infeasibility import stop_name

    return [f"{stop_name(problem, stop)}: {why}" for stop, why in islice(left_out.items(), most)]


def of_result(result: Result, with_tour: bool) -> str:
    text = of_tour(result.problem, result.tour)
    if result.lower_bound is not None:
        text += _lines(bound=number(result.lower_bound) + _proved(result.proven_gap_percent))
    if (changes := result.changes) is not None:
        text += _lines(
            previous=f"{counted(changes.kept, 'stop')} kept, {changes.added:,} added, "
            f"{changes.dropped:,} dropped; "
            f"{changes.edges_kept:,} of {counted(changes.edges_before, 'edge')} kept"
        )
    if len(result.runs) > 1:
        text += _lines(runs=_spread(result))
    text += _lines(
        search=_search(result),
        backend=result.backend,
        seed=str(result.seed),
        stopped=f"{result.stop_reason}, after {counted(result.iterations, 'iteration')}, "
        f"{counted(result.tours_built, 'tour')} and {result.seconds:.2f} s",
    )
    text += _route(result.problem, result.tour) if with_tour and not result.problem.strokes else ""
    return text + of_left_out(result.problem, result.left_out)


def _search(result: Result) -> str:
    words, *keys = _METHODS[result.method]
    settings = {"rule": result.algorithm if result.method == "aco" else None}
    settings |= {key.replace("_", " "): result.parameters.get(key) for key in keys}
    given = (f"{name} {value}" for name, value in settings.items() if value is not None)
    return ", ".join([f"{result.method} ({words})", *given])


def _proved(gap: float | None) -> str:
    if gap is None:
        return ""
    if gap == 0:
        return ", so the tour is optimal"
    return f", so the tour is at most {math.ceil(100 * gap) / 100:g}% above the optimum"


def _route(problem: Problem, tour: list[int]) -> str:
    from gpu_aco.view.routes import name_of, names_in_network, routes_of
    from gpu_aco.view.schedule import summary_of

    text, gap = "", " > " if problem.labels else " "
    for route in routes_of(problem, tour):
        stops = gap.join(name_of(problem, node) for node in route.stops)
        if route.itinerary:
            text += _lines(**{f"route {route.vehicle}": summary_of(route), "": stops})
        elif problem.fleet is None:
            text += _lines(tour=stops)
        if route.walk is not None:
            text += _lines(walk=gap.join(names_in_network(problem, route.walk)))
    return text


def _spread(result: Result) -> str:
    from statistics import fmean, stdev

    from gpu_aco.problem.fleet.plans import unassigned

    problem, lengths = result.problem, result.run_lengths
    found, lack = [length for length in lengths if math.isfinite(length)], "found no tour"
    if problem.fleet:  # lengths compare only between plans that serve as many stops
        peers = (
            run for run in result.runs if len(unassigned(problem, run.tour)) == len(result.left_out)
        )
        found, lack = [run.length for run in peers], "served fewer stops"
    line = f"{len(lengths)}: mean {number(fmean(found))}"
    if len(found) > 1:
        deviation = rounded(stdev(found), 4, grouped=False)
        line += f", standard deviation {deviation}, worst {number(max(found))}"
    if len(found) < len(lengths):
        line += f", leaving out {len(lengths) - len(found)} that {lack}"
    return line


def _lines(**rows: str) -> str:
    return "".join(f"{key:<8} {printable(value)}\n" for key, value in rows.items())
