"""`solve`, the library's entry point. A problem passes each of these stages once:

request.py      checks the arguments
warm_start/     turns a previous route into an initial tour
replan/         with `now`, derives a problem that holds the past of a fleet's day in place
the registry    offers a small problem to a direct solver, which needs no set-up
auto/           otherwise chooses the device,
search.py       and runs an iterative solver on it
"""

from __future__ import annotations

import datetime
import os
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from gpu_aco.backends.choose import open_device
from gpu_aco.errors import BackendError, NoTourError
from gpu_aco.problem import Problem
from gpu_aco.problem.vehicles import Route
from gpu_aco.result import Result
from gpu_aco.rules import Rule
from gpu_aco.search.auto.selector import BackendSelector
from gpu_aco.search.checkpoint import first_start
from gpu_aco.search.request import DisplayCallback, Previous, Request, checked_request
from gpu_aco.search.search import Search
from gpu_aco.solvers.common.interface import DirectSolver
from gpu_aco.solvers.common.loop import Callback
from gpu_aco.solvers.registry import direct_solver_for


def solve(
    problem: Problem,
    *,
    algorithm: str | type[Rule] | None = None,
    preset: str | None = None,
    backend: str = "auto",
    device: int = 0,
    threads: int | None = None,
    mapping: str = "auto",
    seed: int | None = None,
    runs: int = 1,
    iterations: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    bound: bool = False,
    within: float | None = None,
    ants: int | None = None,
    candidates: int | ArrayLike | None = None,
    heuristic: Any = None,
    initial_trails: Any = None,
    alpha: float | None = None,
    beta: float | None = None,
    rho: float | None = None,
    ranks: int | None = None,
    gamma: float | None = None,
    stagnation: float | None = None,
    q0: float | None = None,
    xi: float | None = None,
    local_search: str = "auto",
    construction: str = "auto",
    open: bool = False,
    start: int | None = None,
    end: int | None = None,
    objective: str | None = None,
    initial_tour: Sequence[int] | Sequence[Route] | None = None,
    previous: Previous | None = None,
    keep_order: bool = False,
    now: float | str | datetime.time | None = None,
    min_gain: float | None = None,
    withdraw: str | Sequence[str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = 30.0,
    resume: bool = False,
    callback: Callback | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Search for a short tour. The options are those of `gpu-aco solve`, with nodes from 0.

    With one node as both `start` and `end`, the tour is a round trip that begins there.
    `heuristic` and `initial_trails` are n × n heat maps, dense or sparse, in the place of 1/d and
    of equal trails. `candidates` is a number, or a list of neighbours for each node.
    With `now`, a fleet has driven its `previous` plan until then, and only the rest changes.
    `callback` sees a `Progress` after each iteration, and ends the search by returning True.
    Setting `stop`, from any thread or a signal handler, ends it within about a second.
    """
    request = checked_request(given := dict(locals()))
    if request.problem.strokes:
        from gpu_aco.search.strokes.solve import solve_strokes

        return _with_settings(solve_strokes(request, solve), given)
    if previous is None:
        return _with_settings(_run(request), given)
    if now is not None:
        from gpu_aco.search.replan.solve import plan_again

        return _with_settings(plan_again(request, now, min_gain, withdraw or (), _run), given)
    from gpu_aco.search.warm_start.prepare import warm_start

    request, finish = warm_start(request, solve)
    return _with_settings(finish(_run(request)), given)


def _with_settings(result: Result, given: dict[str, Any]) -> Result:
    """`result.settings` so far has the choices of a checkpoint that the search went on from."""
    settings = (result.settings or {}) | {
        name: given[name]
        for name, default in _REPEATED.items()
        if given[name] is not default and not (isinstance(default, str) and given[name] == default)
    }
    settings |= {"seed": result.seed, "backend": result.backend}
    if result.method == "aco" and result.iterations:  # no clock or device has a say in these
        settings |= {name: result.parameters[name] for name in ("construction", "ants")}
        settings |= {"iterations": result.iterations, "time_limit": None}
    return replace(result, settings=settings)


_UNREPEATED = "checkpoint", "checkpoint_interval", "resume", "callback", "stop"
_REPEATED = {k: v for k, v in (solve.__kwdefaults__ or {}).items() if k not in _UNREPEATED}


def _run(request: Request) -> Result:
    problem, options, budget = request.problem, request.options, request.budget
    direct = _direct_solver(request)
    if direct and direct.is_preferred(problem, options.time_limit):
        return direct.solve(problem, options, budget) or _iterate(request)
    result = _iterate(request)
    if direct and not result.tours_built and result.stop_reason == "time_limit":
        # Set-up used up the time. A direct solver reaches a local optimum in none.
        with suppress(NoTourError):
            other = direct.solve(problem, replace(options, seed=result.seed), budget)
            return other if other and other.length < result.length else result
    return result


def _direct_solver(request: Request) -> type[DirectSolver] | None:
    """None if the request needs something that only iterative solvers offer."""
    callback = None if isinstance(request.callback, DisplayCallback) else request.callback
    needs = callback, request.proof, request.checkpoint, request.initial_tour, request.guidance
    if all(need is None for need in needs):
        return direct_solver_for(request.problem, request.options)
    return None


def _iterate(request: Request) -> Result:
    problem, options, budget = request.problem, request.options, request.budget
    checkpoint, resume = request.checkpoint, request.resume
    earlier, on_gpu = first_start(checkpoint, options) if checkpoint and resume else ({}, False)
    selector = BackendSelector(problem, replace(options, **earlier), on_gpu)
    with budget.paused():
        device, notes = open_device(options.backend, options.device, options.threads, selector)
    try:
        search = Search(
            problem, options, budget, device, request.initial_tour, request.callback, request.proof
        )
        if request.guidance:
            search.use_guidance(request.guidance)
        if checkpoint is not None:
            search.use_checkpoint(checkpoint, resume)
        return search.run(notes)
    except MemoryError:
        raise BackendError("out of memory: use fewer --runs, --ants or --candidates") from None
    finally:
        if device is not None:
            device.close()
