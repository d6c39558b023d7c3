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

_MOST_LINES, _MOST_DEPOTS, _MOST_COLUMNS = 50, 3, 30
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


def of_tour(problem: Problem, tour: list[int], result: Result | None = None) -> str:
    if problem.strokes:
        from gpu_aco.view import toolpath

        return _lines(**toolpath.summary(problem, tour))
    length = result.length if result else problem.length(tour)
    if problem.fleet:
        return _of_plan(problem, tour, length, result) + _of_columns(problem)
    line = _length(problem, length)
    if (gap := gap_percent(length, problem.best_known)) is not None:
        line += f" (best known {problem.best_known}, gap {gap:.2f}%)"
    shape = "open path" if problem.open else "closed tour"
    size = counted(problem.dimension, "node")
    return _lines(
        problem=f"{problem.name}: {problem.kind.upper()}, {size}, {problem.metric}, {shape}",
        length=line,
    ) + _of_columns(problem)


def _of_columns(problem: Problem) -> str:
    """Which of the input's columns are used, each with its role, and which are only carried."""
    from gpu_aco.problem.definition import VEHICLES

    def joined(names: list[str]) -> str:
        return ", ".join(names[:_MOST_COLUMNS] + ["..."] * (len(names) > _MOST_COLUMNS))

    def used(roles: dict[str, str]) -> str:
        plain = {name: role.replace("-", " ") for name, role in roles.items() if role}
        return joined([x if role in x.lower() else f"{x} as {role}" for x, role in plain.items()])

    roles = problem.roles
    vehicles = {x.removeprefix(VEHICLES): roles[x] for x in roles if x.startswith(VEHICLES)}
    rows = {
        "columns": used({x: roles[x] for x in problem.columns if x in roles}),
        "carried": joined([name for name in problem.columns if name not in roles]),
        "vehicles": used(vehicles),
        "unused": joined([name for name, role in vehicles.items() if not role]),
    }
    is_plain = all(roles.get(name) == "name" for name in problem.columns) and not vehicles
    return "" if is_plain else _lines(**{key: row for key, row in rows.items() if row})


def _length(problem: Problem, length: float) -> str:
    line = f"{number(length)} {problem.unit}".rstrip()
    return line + f" ({with_unit(length, 's')})" * (problem.unit == "s" and length >= 60)


def _of_plan(problem: Problem, tour: list[int], objective: float, result: Result | None) -> str:
    from gpu_aco.view import changes, schedule
    from gpu_aco.view.routes import routes_of

    fleet, routes = problem.fleet, routes_of(problem, tour, result.replanning if result else None)
    assert fleet is not None
    size = counted(int(fleet.is_stop.sum()), "stop")
    ends = {kind.end is None for kind in fleet.types}
    shape = " and ".join("open" if is_open else "closed" for is_open in sorted(ends))
    text = _lines(problem=f"{problem.name}: VRP, {size}, {problem.metric}, {shape} routes")
    length, is_longest = (
        _length(problem, schedule.total_length(routes)),
        fleet.objective == "longest",
    )
    if schedule.has_prices(fleet):
        parts = ", ".join(f"{x} {number(cost)}" for x, cost in schedule.costs_of(routes).items())
        whose = " for the dearest route, and in all" * is_longest
        text += _lines(cost=f"{number(objective)}{whose}: {parts}")
    elif is_longest:
        length = f"{_length(problem, objective)} for the longest route, and {length} in all"
    text += _lines(length=length, fleet=_of_fleet(problem, sum(bool(x.vehicle) for x in routes)))
    return text + _listed("replan", changes.lines_of(routes), "the workbook lists")


def _of_fleet(problem: Problem, used: int) -> str:
    from gpu_aco.problem.fleet.times import plain, span
    from gpu_aco.view.routes import name_of

    fleet = problem.fleet
    assert fleet is not None
    count = int(fleet.counts.sum()) if all(kind.count is not None for kind in fleet.types) else None
    depots = [name_of(problem, depot) for depot in fleet.depots[:_MOST_DEPOTS].tolist()]
    capacities, durations = (
        {getattr(x, key) for x in fleet.types} for key in ("capacity", "max_duration")
    )
    parts = [f"{used:,} of {counted(count, 'vehicle')}" if count else counted(used, "vehicle")]
    if len(fleet.depots) > _MOST_DEPOTS:
        parts.append(counted(len(fleet.depots), "depot"))
    elif depots:
        parts.append(f"depot{'s' * (len(depots) > 1)} {' and '.join(depots)}")
    if len(capacities) == 1 and min(limits := capacities.pop()) < math.inf:
        parts.append(f"capacity {' and '.join(map(plain, limits))}")
    parts += ["time windows"] * (fleet.time_windows is not None)
    if len(durations) == 1 and (most := durations.pop()):
        parts.append(f"at most {span(most, fleet.time_unit, exact=True)}")
    return ", ".join(parts)


def _listed(key: str, lines: list[str], where: str, count: int = 0) -> str:
    """The first lines, of `count` if there are more than these."""
    shown, rest = lines[:_MOST_LINES], max(count, len(lines)) - _MOST_LINES
    shown += [f"{rest:,} more, which {where}"] * (rest > 0)
    return "".join(_lines(**{key: line}) for line in shown)


def of_left_out(problem: Problem, left_out: dict[int, str]) -> str:
    lines = _reasons(problem, left_out, _MOST_LINES)
    return _listed("left out", lines, ".json and .csv list", len(left_out))


def required_among(problem: Problem, left_out: dict[int, str]) -> dict[int, str]:
    """Those stops that have no prize."""
    fleet = problem.fleet
    return {stop: why for stop, why in left_out.items() if fleet and math.isnan(fleet.prizes[stop])}


def require_every_stop(problem: Problem, left_out: dict[int, str]) -> None:
    """Exit with code 3 if required stops are unassigned. The outputs have been written."""
    for reason in _reasons(problem, left_out := required_among(problem, left_out), 1):
        assert problem.fleet is not None
        count = f"{len(left_out):,} of {counted(int(problem.fleet.is_stop.sum()), 'stop')}"
        such_as = ", such as" if len(left_out) > 1 else ":"
        raise NoTourError(f"the plan leaves out {count}{such_as} {reason}")


def _reasons(problem: Problem, left_out: dict[int, str], most: int) -> list[str]:
    from gpu_aco.problem.fleet.infeasibility import stop_name

    return [f"{stop_name(problem, stop)}: {why}" for stop, why in islice(left_out.items(), most)]


def of_result(result: Result, with_tour: bool) -> str:
    text = of_tour(result.problem, result.tour, result)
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
    text += _route(result) if with_tour and not result.problem.strokes else ""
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


def _route(result: Result) -> str:
    from gpu_aco.view.routes import name_of, names_in_network, routes_of
    from gpu_aco.view.schedule import summary_of

    problem, text, gap = result.problem, "", " > " if result.problem.labels else " "
    for route in routes_of(problem, result.tour, result.replanning):
        stops = gap.join(name_of(problem, node) for node in route.stops)
        if route.itinerary:
            is_named = route.name != f"Vehicle {route.vehicle}"
            about = f"{route.name}: " * is_named + summary_of(route)
            text += _lines(**{f"route {route.vehicle}": about, "": stops})
        elif problem.fleet is None:
            text += _lines(tour=stops)
        if route.walk is not None:
            text += _lines(walk=gap.join(names_in_network(problem, route.walk)))
    return text


def _spread(result: Result) -> str:
    from statistics import fmean, stdev

    from gpu_aco.problem.fleet.plans import required_unassigned

    problem, lengths = result.problem, result.run_lengths
    found, lack = [length for length in lengths if math.isfinite(length)], "found no tour"
    if problem.fleet:  # lengths compare only between plans that serve as many stops
        fewest = len(required_among(problem, result.left_out))
        peers = (x for x in result.runs if len(required_unassigned(problem, x.tour)) == fewest)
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
