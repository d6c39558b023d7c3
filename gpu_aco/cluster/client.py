"""One search on several workers, in the island model. This is the client's side.

Each worker searches the whole problem with a seed of its own, as an island. The client polls the
islands, and passes the best tour on to all of them.
"""

from __future__ import annotations

import inspect
import math
import secrets
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack
from dataclasses import replace
from itertools import pairwise
from typing import Any, NoReturn

import numpy as np

from gpu_aco.cluster.clock import Delays
from gpu_aco.cluster.connect import open_workers
from gpu_aco.cluster.gpus import Devices
from gpu_aco.cluster.island import Offer, Report, Tour, poll, run_island
from gpu_aco.cluster.workers import POLL_SECONDS, SILENT_SECONDS, Workers
from gpu_aco.errors import BackendError, GpuAcoError, InputError
from gpu_aco.problem import Problem
from gpu_aco.problem.fleet.plans import required_unassigned
from gpu_aco.problem.travel import refuse_strokes
from gpu_aco.result import Method, Progress, Result
from gpu_aco.rules import RULES, Rule
from gpu_aco.search.defaults import planned_method
from gpu_aco.search.request import Request, checked_request
from gpu_aco.search.search import NO_SEARCH, Search
from gpu_aco.search.solve import solve
from gpu_aco.search.warm_start.prepare import warm_start
from gpu_aco.solvers.common.interface import Share
from gpu_aco.solvers.common.loop import Callback
from gpu_aco.solvers.common.settings.budget import Budget, Halted
from gpu_aco.solvers.common.settings.options import Options, Range, choose_seed

_GRACE_SECONDS = 5.0  # for islands to return their results, once they are told to stop
_FINAL_WAIT_SECONDS = 120.0  # for silent islands, where no limit ends the search and none has ended
_NODES_PER_SECOND = 250_000  # of exchanged tours, at most, since an exchange costs the workers time
_SEED_STEP = 0x9E3779B97F4A7C15  # so that searches with nearby seeds share no island's seed


def solve_on_cluster(
    problem: Problem,
    *,
    devices: Devices | None = None,
    scheduler: str | None = None,
    exchange_interval: float = 1.0,
    callback: Callback | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> Result:
    """As `solve`, with a search on each of this machine's `devices` or a `scheduler`'s workers.

    Every `exchange_interval` seconds, each worker learns the best tour of all. The result has
    the runs of every worker. `callback` sees their sum a few times a second, without trails.
    """
    arguments = inspect.signature(solve).bind(problem, callback=callback, stop=stop, **options)
    arguments.apply_defaults()
    Range(0).checked("exchange_interval", exchange_interval)
    if not isinstance(problem, Problem):
        raise InputError(f"solve_on_cluster takes a Problem, not {type(problem).__name__}")
    refuse_strokes(problem, "a search on several workers")
    if devices is None and scheduler is None:
        raise InputError("solve_on_cluster needs devices or a scheduler")
    if options.get("checkpoint") is not None or options.get("resume"):
        raise InputError("a search on several workers cannot use a checkpoint")
    if options.get("now") is not None:
        raise InputError("a search on several workers cannot plan again with --now")
    request, finish = checked_request(arguments.arguments), None
    if request.previous is not None:
        request, finish = warm_start(request, solve)

    islands = _Islands(request)
    interval = max(exchange_interval, request.problem.dimension / _NODES_PER_SECOND)
    try:
        with ExitStack() as stack:
            with request.budget.paused():
                opening = open_workers(devices, scheduler, options, request.budget.check_stop)
                workers = stack.enter_context(opening)
            islands.run(workers, interval)
    except Halted as halt:
        islands.stop_reason = str(halt)
    except BackendError as error:
        if not islands.found_a_tour():
            raise
        islands.notes.append(str(error))
    return finish(islands.result()) if finish else islands.result()


class _Islands:
    def __init__(self, request: Request) -> None:
        self._request, self._seed = request, choose_seed(request.options)
        self._problem, self._budget = request.problem, request.budget
        self._key = secrets.token_hex(8)
        self._running: dict[str, Future[Result]] = {}  # by worker
        self._reports: dict[str, Report] = {}
        self._results: dict[str, Result] = {}
        self._errors: list[GpuAcoError] = []
        self._best = Tour(math.inf, [])
        self.stop_reason: str | None = None
        self.notes: list[str] = []

    def found_a_tour(self) -> bool:
        return bool(self._results or self._best.nodes)

    def run(self, workers: Workers, interval: float) -> None:
        with self._budget.paused():
            self._start(workers, interval)
        self._delays = Delays()
        self._budget.excused = self._delays.longest
        exchange_at, give_up_at, offered = time.monotonic() + interval, math.inf, None
        while self._running and (now := time.monotonic()) < give_up_at:
            offer = None
            state = self._best.length, len(self._running), len(self._reports)
            if now >= exchange_at and self._best.nodes and state != offered:
                offer, offered = Offer(self._best, self._shares()), state
                exchange_at = now + interval
            self._poll(workers, offer)
            self.stop_reason = self.stop_reason or self._reason_to_stop()
            if self.stop_reason:
                give_up_at = min(give_up_at, now + _GRACE_SECONDS)
            patience = SILENT_SECONDS if self.stop_reason or self._results else _FINAL_WAIT_SECONDS
            if all(workers.silence(worker) > patience for worker in self._running):
                break
            wait(self._running.values(), max(0, now + POLL_SECONDS - time.monotonic()))
        self.notes += [f"the search on {worker} did not report in time" for worker in self._running]

    def _start(self, workers: Workers, interval: float) -> None:
        request, limit = self._request, self._budget.time_limit
        options = vars(request.options) | workers.options
        options |= {
            "time_limit": limit and max(0.0, limit - self._budget.seconds()),
            "initial_tour": request.initial_tour,
            "bound": request.proof is not None,
            "within": request.proof and request.proof.within,
        }
        options |= request.guidance.arguments() if request.guidance else {}
        if request.options.rule not in RULES.values():
            options["algorithm"] = _by_value(request.options.rule)
        answering = workers.answering()
        for index, worker in enumerate(answering):
            own = options | {"seed": (self._seed + index * _SEED_STEP) % 2**64}
            problem = workers.send(worker, self._problem)
            self._running[worker] = workers.submit(
                worker, run_island, self._key, worker, problem, interval, own
            )
        silent = sorted(workers.threads.keys() - answering)
        self.notes += [f"the worker at {x} did not answer, so it had no search" for x in silent]

    def _shares(self) -> dict[str, Share]:
        """In proportion to the tours that each has built, so that a slow worker delays no part."""
        reports = [self._reports.get(worker) for worker in self._running]
        ends = np.cumsum([0] + [1 + (report.tours_built if report else 0) for report in reports])
        shares = map(Share._make, pairwise((ends / ends[-1]).tolist()))
        return dict(zip(self._running, shares, strict=True))

    def _poll(self, workers: Workers, offer: Offer | None) -> None:
        arguments = self._key, self._best.length, offer, self.stop_reason is not None
        answers = workers.ask(poll, *arguments, patience=POLL_SECONDS)
        answers = {x: answers[x] for x in answers if not isinstance(answers[x], Exception)}
        for worker, future in list(self._running.items()):
            report, tour = answers.get(worker) or (None, None)
            if report:
                self._reports[worker] = report
                self._delays.searching(worker, report.seconds)
            elif workers.is_silent(worker):
                self._delays.lost(worker)
            else:
                self._delays.preparing(worker, has_begun=answers.get(worker) is not None)
            if tour:
                self._best = min(self._best, tour)
            if future.done():
                self._collect(worker)
            elif worker not in workers.threads:
                self._running.pop(worker).cancel()
                self._fail(worker, BackendError("its worker was lost"))

    def _collect(self, worker: str) -> None:
        from distributed import KilledWorker

        try:
            result = self._running.pop(worker).result()
        except KilledWorker:
            self._fail(worker, BackendError("its worker was lost"))
        except GpuAcoError as error:
            self._fail(worker, error)
        else:
            result = self._results[worker] = replace(result, problem=self._problem)
            self._delays.searching(worker, result.seconds)
            self._best = min(self._best, _measured(self._problem, result.tour))
            if result.stop_reason in ("target", "within", "optimal"):
                self.stop_reason = self.stop_reason or result.stop_reason

    def _fail(self, worker: str, error: GpuAcoError) -> None:
        self._delays.lost(worker)
        self._errors.append(error)
        self.notes.append(f"the search on {worker} failed: {error}")

    def _reason_to_stop(self) -> str | None:
        try:
            self._budget.check()
        except Halted as halt:
            return str(halt)
        callback = self._request.callback
        if callback and self._reports and callback(self._progress()):
            return "callback"
        return None

    def _progress(self) -> Progress:
        reports = self._reports.values()
        going = [self._reports[worker] for worker in self._running if worker in self._reports]
        return Progress(
            iteration=max(report.iteration for report in reports),
            tours_built=sum(report.tours_built for report in reports),
            seconds=self._budget.seconds(),
            fraction=min((report.fraction for report in going), default=1.0),
            length=self._best.length,
            method=self._method(),
            backend=_joined([report.backend for report in reports]),
            ant_lengths=np.empty((0, 0), np.int64),
            smoothed=False,
            tour=lambda: list(self._best.nodes),
            trails=_unreadable,
            ant_tours=_unreadable,
            offer=self._offer,
        )

    def _method(self) -> Method:
        """That of the island with the best tour. It differs if a worker has only NumPy."""
        best = min(self._reports.values(), key=lambda report: report.length, default=None)
        return best.method if best else planned_method(self._problem, self._request.options)

    def _offer(self, tour: Sequence[int]) -> None:
        self._problem.verify(tour)
        self._best = min(self._best, _measured(self._problem, tour))

    def result(self) -> Result:
        results = [result for _, result in sorted(self._results.items())]
        if not self.found_a_tour() and self._errors:
            raise self._errors[0]
        lengths = [_measured(self._problem, result.tour).length for result in results]
        best = results[np.argmin(lengths)] if results else self._rescued()
        if not results:
            results.append(best)
        elif self._best.nodes and self._shortest() < min(lengths):
            results.append(self._rescued())
        bounds = [result.lower_bound for result in results if result.lower_bound is not None]
        notes = dict.fromkeys(note for result in results for note in result.notes)
        reason = self.stop_reason or (best.stop_reason if self._results else "workers_lost")
        for note in NO_SEARCH.values():  # true of one island, but perhaps not of them all
            notes.pop(note, None)
        searched = self._reports or any(result.tours_built for result in results)
        if reason in NO_SEARCH and not searched:
            notes[NO_SEARCH[reason]] = None
        return replace(
            best,
            problem=self._problem,
            runs=[run for result in results for run in result.runs],
            backend=_joined([r.backend for r in (self._results or self._reports).values()]),
            seed=self._seed,
            parameters=best.parameters
            | {"workers": len(self._results), "time_limit": self._budget.time_limit},
            iterations=max(result.iterations for result in results),
            tours_built=sum(result.tours_built for result in results),
            seconds=self._budget.seconds(),
            search_seconds=max(result.search_seconds for result in results),
            stop_reason=reason,
            lower_bound=max(bounds, default=None),
            notes=[*notes, *self.notes],
        )

    def _shortest(self) -> float:
        return self._problem.length(self._best.nodes)  # an island's own figure may be rounded

    def _rescued(self) -> Result:
        """A result for the best tour of an island that never returned its own."""
        tour = self._best.nodes or self._request.initial_tour
        options = Options(algorithm=self._request.options.algorithm)
        result = Search(self._problem, options, Budget(time_limit=0), None, tour).run([])
        return replace(result, method=self._method())


def _by_value(rule: type[Rule]) -> bytes:
    """With its code, since a worker on another machine cannot import the user's module."""
    import cloudpickle

    cloudpickle.register_pickle_by_value(module := sys.modules[rule.__module__])
    try:
        return bytes(cloudpickle.dumps(rule))
    finally:
        cloudpickle.unregister_pickle_by_value(module)


def _measured(problem: Problem, tour: Sequence[int]) -> Tour:
    """As in an island's reports, a plan that leaves stops out has no length to compare."""
    if problem.fleet is None:
        return Tour(problem.length(tour), list(tour))
    length = math.inf if len(required_unassigned(problem, tour)) else problem.length(tour)
    return Tour(length, problem.canonical(tour))  # which may have come as a list of routes


def _joined(backends: list[str]) -> str:
    return "+".join(sorted(set(backends))) or "numpy"


def _unreadable(before_smoothing: bool = False) -> NoReturn:
    raise InputError("the trails and ants of a search on several workers cannot be read")
