"""The progress bar."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from gpu_aco.cli import summary
from gpu_aco.cli.console import is_terminal

if TYPE_CHECKING:
    from gpu_aco.problem import Problem
    from gpu_aco.result import Progress

_INTERVAL = 0.1  # seconds between redraws


@contextmanager
def progress_bar(problem: Problem) -> Iterator[Callable[[Progress], None] | None]:
    """A callback that draws on standard error, or None where that is not a terminal."""
    if not is_terminal(sys.stderr):
        yield None
        return

    from rich import progress as rich
    from rich.console import Console

    from gpu_aco.backends import chores
    from gpu_aco.search.quick import Onlooker

    bar = rich.Progress(
        rich.BarColumn(bar_width=24),
        rich.TaskProgressColumn(),
        rich.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("setting up", total=1.0)
    due = 0.0

    def draw(progress: Progress) -> None:
        nonlocal due
        if progress.seconds >= due:
            due = progress.seconds + _INTERVAL
            text = _describe(problem, progress)
            with suppress(OSError):  # a lost terminal must not end the search
                bar.update(task, completed=progress.fraction, description=text, refresh=True)

    def tell(chore: str | None) -> None:
        with suppress(OSError):
            bar.update(task, description=chore or "setting up", refresh=True)

    bar.start()
    try:
        with chores.watching(tell):
            yield Onlooker(draw)
    finally:
        with suppress(OSError):
            bar.stop()


def _describe(problem: Problem, progress: Progress) -> str:
    found = math.isfinite(progress.length)
    lack = "not every stop is served" if problem.fleet else "no tour yet"
    parts = [f"best {summary.number(progress.length)}" if found else lack]
    if (gap := summary.gap_percent(problem, progress.length)) is not None:
        parts.append(f"gap {gap:.2f}%")
    parts += [f"{progress.seconds:.1f} s", progress.backend]
    return "  ".join(parts)
