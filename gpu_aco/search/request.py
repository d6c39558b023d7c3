"""The arguments of `solve`, checked once. Every later stage takes them in this form."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.problem.ends import with_ends, with_own_fleet
from gpu_aco.problem.stops import Stops
from gpu_aco.problem.vehicles import Route
from gpu_aco.result import Progress, Result
from gpu_aco.solvers.bound.proof import Proof
from gpu_aco.solvers.common.instance.guidance import Given, as_lists
from gpu_aco.solvers.common.loop import Callback, verified
from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.common.settings.options import Options

Previous = Result | Problem | Stops | Sequence[str] | Sequence[int] | Sequence[Route]


class DisplayCallback:
    """A callback that only shows progress. A search that is too short to watch never calls it."""

    def __init__(self, show: Callback) -> None:
        self._show = show

    def __call__(self, progress: Progress) -> None:
        self._show(progress)


class Request(NamedTuple):
    problem: Problem  # with the ends and the objective that the arguments gave it
    options: Options
    budget: Budget  # whose clock is already running
    proof: Proof | None
    initial_tour: Sequence[int] | None  # verified
    previous: Previous | None
    keep_order: bool
    checkpoint: str | os.PathLike[str] | None
    resume: bool
    callback: Callback | None
    guidance: Given | None


def arrays_among(given: dict[str, Any]) -> list[str]:
    """The names of the arguments that hold guidance."""
    names = [name for name in ("heuristic", "initial_trails") if given.get(name) is not None]
    lists = given.get("candidates")
    are_lists = isinstance(lists, list | tuple) or getattr(lists, "ndim", False)
    return [*names, "candidates"] if are_lists else names


def with_guidance(given: dict[str, Any], problem: Problem) -> tuple[Options, Given | None]:
    """The options among the arguments of `solve`, and apart from them its arrays."""
    if not (names := arrays_among(given)):
        return Options.among(given), None
    lists = as_lists(given["candidates"], problem.dimension) if "candidates" in names else None
    options = Options.among(given if lists is None else given | {"candidates": lists.shape[1]})
    heuristic, trails = given.get("heuristic"), given.get("initial_trails")
    if trails is not None or problem.fleet:
        if options.construction == "patch":
            what = "guidance for a fleet" if trails is None else "initial_trails"
            raise InputError(f"{what} needs ants that build whole tours, not patch construction")
        options = replace(options, construction="full")
    return options, Given(heuristic, trails, lists)


def checked_request(given: dict[str, Any]) -> Request:
    """`given` holds every argument of `solve` by name."""
    if not isinstance(problem := given["problem"], Problem):
        raise InputError(
            f"solve takes a Problem, not {type(problem).__name__}: "
            "use load, Problem.from_coordinates or Problem.from_matrix"
        )
    options, guidance = with_guidance(given, problem)
    budget = Budget(options.iterations, options.time_limit, options.target, given["stop"])
    proof = Proof.asked_for(given["bound"], given["within"])
    problem = with_ends(problem, given["open"], given["start"], given["end"])
    if given["objective"] is not None:
        problem = problem.with_fleet(objective=given["objective"])
    problem = with_own_fleet(problem)
    tour, previous, keep_order = given["initial_tour"], given["previous"], given["keep_order"]
    if keep_order and previous is None:
        raise InputError("keep_order needs a previous route")
    if given["now"] is not None and previous is None:
        raise InputError("--now needs --previous, the plan that is being driven")
    for name, flag in ("min_gain", "--min-gain"), ("withdraw", "--withdraw"):
        if given[name] is not None and given["now"] is None:
            raise InputError(f"{flag} needs --now")
    if previous is not None and tour is not None:
        raise InputError("give a previous route or an initial tour, not both")
    if keep_order and (proof or guidance or problem.fleet):
        other = "a lower bound" if proof else "guidance" if guidance else "a fleet"
        raise InputError(f"{other} cannot be combined with keep_order")
    if tour is not None:
        tour = verified(problem, tour)
    checkpoint, resume, callback = given["checkpoint"], given["resume"], given["callback"]
    if resume and checkpoint is None:
        raise InputError("resume needs a checkpoint file")
    return Request(
        problem, options, budget, proof, tour, previous, keep_order, checkpoint, resume, callback,
        guidance,
    )  # fmt: skip
