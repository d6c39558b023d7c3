"""`gpu-aco batch`."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpu_aco.cli import inputs
from gpu_aco.cli import options as shared
from gpu_aco.cli.console import is_terminal, quieten_dask, say, warn
from gpu_aco.cli.declare import Option, given, only, switch, takes
from gpu_aco.cli.outputs import STANDARD, check_paths
from gpu_aco.cli.progress import counting_bar
from gpu_aco.errors import GpuAcoError, InputError, NoTourError

if TYPE_CHECKING:
    from gpu_aco.cli.batch.records import Earlier, Reading
    from gpu_aco.io.batches import Part

EXAMPLES = """\b
Examples:
  gpu-aco batch routes/ --time-limit 5min -o tours.jsonl
  gpu-aco batch vrp100.npz --time-limit 60 -o plans.jsonl
  gpu-aco batch points.npy --iterations 100 --seed 1 -o tours.jsonl --resume
"""
_OUTPUT = {
    "output": Option(str, "FILE", "Write the lines here, not to standard output.", "--output -o"),
    "resume": switch("Go on from what --output holds."),
}
_SEARCH = {
    "time_limit": Option(shared.seconds, "TIME", "For the whole batch: seconds, or as 5min."),
    "iterations": Option(int, "N", "For each problem."),
    **shared.SEED,
    **only(shared.SEARCH, "preset"),
}
_PROBLEMS = only(shared.PATH, "open") | only(shared.READING, "table", "metric", "rounding")


@takes(
    {
        "Output": _OUTPUT,
        "The search": _SEARCH,
        "The problems": _PROBLEMS,
        "A fleet (any of these asks for one)": shared.FLEET,
        "Tables of orders and vehicles": shared.ORDERS,
        "Where to run": shared.BACKEND | shared.WORKERS,
    }
)
def batch(
    context: typer.Context,
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="Files that solve reads, folders of them, a .npy or .npz of many points or "
            "matrices, or text with one problem a line: x y x y ..., or depot,x,y,customer,...",
        ),
    ],
    **asked: Any,
) -> None:
    """Solve many problems, and print one JSON object a line, in their order."""
    began = context.obj
    from gpu_aco.cli.batch.chunks import Chunks
    from gpu_aco.cli.batch.records import Reading
    from gpu_aco.cli.fleet import capacity_in
    from gpu_aco.cluster.connect import open_workers
    from gpu_aco.io.batches import files_in, read_parts
    from gpu_aco.io.costs import metric_of
    from gpu_aco.io.suffixes import check_suffix
    from gpu_aco.problem.metrics import metric_named
    from gpu_aco.solvers.common.settings.options import Options, choose_seed

    options = given(asked, _SEARCH, shared.BACKEND)
    checked = Options(**options)
    output = None if asked["output"] in (STANDARD, "/dev/stdout") else asked["output"]
    resume, seed, time_limit = asked["resume"], checked.seed, checked.time_limit
    check_suffix(output or "", "a batch", (".jsonl", ".ndjson", ".json"), may_gzip=False)
    if resume and output is None:
        raise InputError("--resume needs --output")
    metric = metric_of(asked["rounding"], asked["metric"])
    reading, names = Reading(metric and metric_named(metric), asked["open"]), files_in(files)
    check_paths([*names, asked["fleet"]], [output])
    how = asked["table"], reading.metric, asked["capacity"] and capacity_in(asked["capacity"])
    parts = [x for name in names for x in read_parts(name, *how, **given(asked, shared.ORDERS))]
    parts = [one for part in parts for one in _with_fleets(part, reading, asked)]
    total = sum(part.problems for part in parts)
    earlier = _earlier(output, resume, parts, reading)
    if None not in (seed, earlier.seed) and seed != earlier.seed:
        raise InputError(f"{output} was begun with --seed {earlier.seed}")
    options["seed"] = choose_seed(checked) if earlier.seed is None else earlier.seed

    without_tour, told = earlier.without_tour, set[str]()
    with ExitStack() as stack:
        pool = None
        if given(asked, shared.WORKERS):
            quieten_dask()
            since = time.monotonic()
            pool = stack.enter_context(open_workers(asked["devices"], asked["scheduler"], options))
            began += time.monotonic() - since
        deadline = None if time_limit is None else began + time_limit
        chunks = Chunks(parts, earlier.problems, reading, options, deadline)
        on_screen = output is None and is_terminal(sys.stdout)  # the lines would break up a bar
        show = stack.enter_context(counting_bar("problems", wanted=not on_screen))
        size, done = earlier.size, earlier.problems
        show(done, total)
        for lines in chunks.on(pool) if pool else chunks.here():
            size = _write(output, size, lines.text)
            for note in set(lines.notes) - told:
                told.add(note)
                warn(note)
            without_tour += lines.without_tour
            show(done := done + lines.problems, total)
    if without_tour:
        fleets = any(reading.problems(part.cut(0, 1))[0].fleet for part in parts)
        what = "tour or plan with every stop" if fleets else "tour"
        raise NoTourError(f"no {what} was found for {without_tour:,} of {total:,} problems")


def _with_fleets(part: Part, reading: Reading, options: dict[str, Any]) -> Iterator[Part]:
    from gpu_aco.io import files
    from gpu_aco.problem import Problem
    from gpu_aco.problem.ends import with_own_fleet

    with files.reading(part.file):
        if not given(options, shared.FLEET):
            own = part.content
            yield part._replace(content=with_own_fleet(own)) if isinstance(own, Problem) else part
            return
        for position, problem in enumerate(reading.problems(part), part.first):
            yield part._replace(content=inputs.with_fleet(problem, options), first=position)


def _earlier(output: str | None, resume: bool, parts: list[Part], reading: Reading) -> Earlier:
    from gpu_aco.cli.batch.records import Earlier, read_earlier

    try:
        earlier = read_earlier(output, parts, reading) if output else Earlier()
    except InputError:
        if resume:
            raise
        return Earlier()
    if not resume and 0 < earlier.problems < sum(part.problems for part in parts):
        raise InputError(f"{output} holds the start of this batch: add --resume, or delete it")
    return earlier if resume else Earlier()


def _write(output: str | None, size: int, text: str) -> int:
    """Put the text after the file's first `size` bytes, and return its new size."""
    if output is None:
        say(text)
        return 0
    try:
        with Path(output).open("ab") as file:
            if Path(output).is_file():
                file.truncate(size)
            return size + file.write(text.encode())
    except OSError as error:
        raise GpuAcoError(f"{output}: cannot be written: {error.strerror}") from error
