"""What the options `open`, `start` and `end`, and its own table, make of a problem."""

from __future__ import annotations

from dataclasses import replace

from gpu_aco.errors import InputError
from gpu_aco.problem.arrays import as_node
from gpu_aco.problem.definition import details_of
from gpu_aco.problem.model import Problem


def with_ends(
    problem: Problem, open: bool = False, start: int | None = None, end: int | None = None
) -> Problem:
    """A round trip from `start` if `end` is the same node, and otherwise a path.

    A path keeps the ends that the options do not name.
    """
    if start is None and end is None and (problem.open or not open):
        return problem
    if open or start is None or start != end or problem.dimension == 1:
        return problem.as_path(
            problem.start if start is None else start, problem.end if end is None else end
        )
    if problem.fleet:
        raise InputError("a fleet's routes start and end at its depot: give that instead")
    if problem.kind == "sop":
        raise InputError("a problem with precedences is a path, and cannot end where it starts")
    first = as_node(start, problem.dimension, "start")
    return replace(problem, open=False, start=None, end=None, first=first)


def with_own_fleet(problem: Problem) -> Problem:
    """The problem with a fleet, if its table asks for one, as a table of vehicles does."""
    details = details_of(problem)
    return problem.with_fleet() if details and details.asks_for_fleet() else problem
