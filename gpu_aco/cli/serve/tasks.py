"""What the workers run. Each task takes its `Context` last."""

from __future__ import annotations

import json
import pickle
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import gpu_aco
from gpu_aco import BackendError, GpuAcoError, InputError, NoTourError, Problem, Progress, Result
from gpu_aco.cli import inputs, options
from gpu_aco.cli.declare import given
from gpu_aco.cli.serve import forms, parameters
from gpu_aco.cli.serve.samples import samples
from gpu_aco.cli.serve.settings import INPUT, TOO_LARGE, Failure, Settings
from gpu_aco.cli.serve.workers import Context
from gpu_aco.io import files, limits, vroom
from gpu_aco.io.output import formats_for
from gpu_aco.problem.numbering import numbered
from gpu_aco.search.request import DisplayCallback
from gpu_aco.spelling import spelling_options

INPUT_FILE = "input"
_BEST_FILE = "best.pickle"  # only workers write in a job's folder, apart from its input
_REPORT_INTERVAL = 0.25  # seconds
_SAVING_SHARE = 0.05  # of a search's time, at most, goes to saving its best so far


@contextmanager
def _for_the_client() -> Iterator[None]:
    """No path is read, options are spelled as the service's, and errors become failures."""
    with spelling_options(parameters.spelling), files.refusing_paths():
        try:
            yield
        except limits.TooLargeError as error:
            raise Failure(413, TOO_LARGE, str(error)) from None
        except (InputError, NoTourError) as error:
            raise Failure(400, INPUT, str(error)) from None
        except GpuAcoError as error:
            raise Failure(500, **vroom.error_reply(error)) from None


@_for_the_client()
def warm_up(context: Context) -> None:
    """Open the devices, and compile or load the kernels."""
    settings = context.settings
    # `auto` would not take a GPU for such small searches.
    for backend in ("cpu", "cuda") if settings.backend == "auto" else (settings.backend,):
        try:
            for problem, limit in samples() if backend != "numpy" else ():
                gpu_aco.solve(problem, **limit, **_where(replace(settings, backend=backend)))
        except BackendError as error:
            if backend == settings.backend:  # the options are at fault, and not the worker
                raise InputError(str(error)) from None


def warm_up_writer(_: Context) -> None:
    gpu_aco.to_bytes(Problem.from_coordinates([[0, 0], [0, 1], [1, 0]]), [0, 1, 2], "html")


@_for_the_client()
def answer(folder: Path, context: Context) -> bytes:
    """The reply to a request of VROOM's."""
    began, settings = time.monotonic(), context.settings
    with limits.stops_at_most(settings.max_stops):
        request = vroom.read_request(files.read_bytes(_taken(folder), check_limits=True))
    check_time_limit(request.time_limit, settings)
    problem = vroom.problem_of(request, settings.roads)
    result = _search(problem, {}, began, context)
    return json.dumps(vroom.reply(problem, result.tour, result.seconds)).encode()


@_for_the_client()
def solve_job(asked: dict[str, Any], content_type: str, folder: Path, context: Context) -> None:
    began = time.monotonic()
    contents, file_name = forms.files_in(_taken(folder), content_type)
    asked = {"name": file_name, "fleet": contents.get("fleet")} | asked
    with limits.stops_at_most(context.settings.max_stops):
        problem = _read(contents.pop("file"), asked, context.settings)
    context.report({"stops": problem.dimension, "notes": problem.notes})
    best = _BestSoFar(problem, folder, context, saves_tours="now" not in asked)
    search = given(asked, parameters.FOR_SEARCH) | {"callback": DisplayCallback(best.watch)}
    if "previous" in contents:
        try:
            search["previous"] = gpu_aco.read_previous(contents["previous"], problem, asked)
        except InputError as error:
            raise InputError(f"previous: {error}") from None
    result = _search(problem, search, began, context)
    best.save(result.tour, result)
    ending = {"fraction": 1, "seconds": result.seconds, "stop_reason": result.stop_reason}
    context.report(ending | {"notes": result.notes})


@_for_the_client()
def write(format: str, folder: Path, _: Context) -> bytes:
    try:
        problem, tour, result = pickle.loads((folder / _BEST_FILE).read_bytes())
    except FileNotFoundError:
        raise Failure(404, INPUT, "the job has been deleted") from None
    return gpu_aco.to_bytes(problem, tour, format, result=result)


def check_time_limit(seconds: float | None, settings: Settings) -> None:
    if seconds is not None and seconds > settings.max_time:
        raise Failure(413, TOO_LARGE, f"the time limit can be {settings.max_time:g} s at most")


def _taken(folder: Path) -> bytes:
    """The body. As bytes, it has no folder in which a reader could look for other files."""
    content = (folder / INPUT_FILE).read_bytes()
    (folder / INPUT_FILE).unlink()
    return content


def _read(content: bytes, asked: dict[str, Any], settings: Settings) -> Problem:
    reading = dict.fromkeys(options.PATH | options.FLEET) | given(
        asked, options.PATH, options.FLEET, options.READING
    )
    if settings.roads and "metric" not in asked and _needs_roads(content, reading):
        reading["roads"] = settings.roads
    problem = inputs.read_problem(content, reading)
    limits.check_stops(problem.dimension)
    is_unnamed = problem.name == files.name_of(content) and asked["name"]
    return replace(problem, name=files.name_of(asked["name"])) if is_unnamed else problem


def _needs_roads(content: bytes, reading: dict[str, Any]) -> bool:
    """The service's roads are for places on the map that come with no costs of their own."""
    try:
        stops = gpu_aco.load(content, **given(reading | {"cost": None}, options.READING))
    except InputError:  # such as a request of VROOM's with no matrix
        return True
    limits.check_stops(stops.dimension)
    return stops.places is not None and stops.matrix is None


def _where(settings: Settings) -> dict[str, Any]:
    return {"backend": settings.backend, "device": settings.device, "threads": settings.threads}


def _search(problem: Problem, asked: dict[str, Any], began: float, context: Context) -> Result:
    settings, asked = context.settings, vroom.settings_of(problem) | asked
    if "previous" in asked:  # which replaces the steps of VROOM's request
        asked.pop("initial_tour", None)
    check_time_limit(limit := asked.get("time_limit"), settings)
    if limit is not None and not problem.strokes:  # as in the command
        asked["time_limit"] = max(0.0, limit - (time.monotonic() - began))
    with numbered(problem.numbers.item):
        result = gpu_aco.solve(problem, stop=context.stop, **asked, **_where(settings))
    result.parameters["time_limit"] = limit  # as given, not what reading left of it
    return result


class _BestSoFar:
    """Reports a job's progress, and saves each better tour for the worker that writes results.

    A day that is planned again saves only its result, since a tour lacks the times of the past.
    """

    def __init__(self, problem: Problem, folder: Path, context: Context, saves_tours: bool) -> None:
        self._saves_tours = saves_tours
        self._problem, self._folder, self._report = problem, folder, context.report
        self._tour: Sequence[int] = []
        self._revision, self._due = 0, 0.0

    def watch(self, progress: Progress) -> None:
        if (now := time.monotonic()) < self._due:
            return
        self._report({"fraction": progress.fraction, "seconds": progress.seconds})
        if self._saves_tours and (tour := progress.tour()) != self._tour:
            with suppress(InputError):  # the search has no valid tour yet
                self._problem.verify(tour)
                self.save(tour, None)
        self._due = now + max(_REPORT_INTERVAL, (time.monotonic() - now) / _SAVING_SHARE)

    def save(self, tour: Sequence[int], result: Result | None) -> None:
        problem, self._tour, self._revision = self._problem, tour, self._revision + 1
        with (temporary := self._folder / "unfinished").open("wb") as file:
            pickle.dump((problem, tour, result), file, pickle.HIGHEST_PROTOCOL)
            size = file.tell()
        temporary.replace(self._folder / _BEST_FILE)
        length = result.length if result else problem.length(tour)
        found = {"length": length, "formats": formats_for(problem, result)}
        self._report(found | {"revision": self._revision, "size": size})
