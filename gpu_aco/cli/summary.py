"""The few lines that describe a tour or a result to a person."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from gpu_aco.cli.console import printable

if TYPE_CHECKING:
    from gpu_aco.problem import Problem
    from gpu_aco.result import Result

_SETTINGS = ("construction", "local_search", "ants", "candidates")


def number(value: float) -> str:
    from gpu_aco.view.rounding import rounded

    return rounded(value, digits=7, grouped=False)


def gap_percent(problem: Problem, length: float) -> float | None:
    known = problem.best_known
    return None if known is None else 100 * (length - known) / known


def of_tour(problem: Problem, length: float) -> str:
    from gpu_aco.view.rounding import with_unit

    shape = "open path" if problem.open else "closed tour"
    size = _count(problem.dimension, "node")
    line = f"{number(length)} {problem.unit}".rstrip()
    if problem.unit == "s" and length >= 60:
        line += f" ({with_unit(length, problem.unit)})"
    if (gap := gap_percent(problem, length)) is not None:
        line += f" (best known {problem.best_known}, gap {gap:.2f}%)"
    return _lines(
        problem=f"{problem.name}: {problem.kind.upper()}, {size}, {problem.metric}, {shape}",
        length=line,
    )


def of_result(result: Result, with_tour: bool) -> str:
    text = of_tour(result.problem, result.length)
    if result.lower_bound is not None:
        text += _lines(bound=number(result.lower_bound) + _proved(result.proven_gap_percent))
    if (changes := result.changes) is not None:
        text += _lines(
            previous=f"{_count(changes.kept, 'stop')} kept, {changes.added:,} added, "
            f"{changes.dropped:,} dropped; "
            f"{changes.edges_kept:,} of {_count(changes.edges_before, 'edge')} kept"
        )
    if len(result.runs) > 1:
        text += _lines(runs=_spread(result.run_lengths))
    settings = [
        f"{key.replace('_', ' ')} {result.parameters[key]}"
        for key in _SETTINGS
        if result.parameters.get(key) is not None
    ]
    text += _lines(
        search=", ".join([result.algorithm, *settings]),
        backend=result.backend,
        seed=str(result.seed),
        stopped=f"{result.stop_reason}, after {_count(result.iterations, 'iteration')}, "
        f"{_count(result.tours_built, 'tour')} and {result.seconds:.2f} s",
    )
    return text + _route(result.problem, result.tour) if with_tour else text


def _proved(gap: float | None) -> str:
    if gap is None:
        return ""
    if gap == 0:
        return ", so the tour is optimal"
    return f", so the tour is at most {math.ceil(100 * gap) / 100:g}% above the optimum"


def _route(problem: Problem, tour: list[int]) -> str:
    from gpu_aco.view.routes import name_of, names_in_network, routes_of

    (route,) = routes_of(problem, tour)
    gap = " > " if problem.labels else " "
    text = _lines(tour=gap.join(name_of(problem, node) for node in tour))
    if route.walk is not None:
        text += _lines(walk=gap.join(names_in_network(problem, route.walk)))
    return text


def _spread(lengths: list[float]) -> str:
    from statistics import fmean, stdev

    from gpu_aco.view.rounding import rounded

    found = [length for length in lengths if math.isfinite(length)]
    line = f"{len(lengths)}: mean {number(fmean(found))}"
    if len(found) > 1:
        deviation = rounded(stdev(found), 4, grouped=False)
        line += f", standard deviation {deviation}, worst {number(max(found))}"
    if len(found) < len(lengths):
        line += f", leaving out {len(lengths) - len(found)} that found no tour"
    return line


def _count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _lines(**rows: str) -> str:
    return "".join(f"{key:<9}{printable(value)}\n" for key, value in rows.items())
