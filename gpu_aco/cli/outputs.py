"""Where a result goes. It is checked before the search, and no failure after it loses the tour."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from gpu_aco.cli import summary
from gpu_aco.cli.console import is_terminal, say, warn
from gpu_aco.cli.figures import Figures
from gpu_aco.errors import GpuAcoError, InputError

if TYPE_CHECKING:
    from gpu_aco.problem import Problem
    from gpu_aco.result import Result

STANDARD = "-"
_MOST_NODES_ON_SCREEN = 2000


def check_paths(inputs: list[str | None], outputs: list[str | None]) -> None:
    """Refuse outputs that cannot be written, or that would overwrite an input or each other."""
    from gpu_aco.atomic import check_writable

    if inputs.count(STANDARD) > 1:
        raise InputError("only one input can come from standard input")
    taken = {_identity(path): "the input" for path in inputs if path is not None}
    for path in outputs:
        if path is None or path == STANDARD:
            continue
        if (identity := _identity(path)) in taken:
            raise InputError(f"{path}: writing there would overwrite {taken[identity]}")
        check_writable(path)
        taken[identity] = "another output"


def _identity(path: str) -> object:
    """What is equal for any two names of one file, links and redirection included."""
    with suppress(OSError, AttributeError):
        status = os.fstat(sys.stdin.fileno()) if path == STANDARD else Path(path).stat()
        return status.st_dev, status.st_ino
    return os.path.realpath(path)


@dataclass(frozen=True)
class Outputs:
    files: list[str]
    figures: Figures
    as_json: bool
    format: str | None  # "vroom" makes VROOM's reply of all that is JSON

    def check(self, problem: Problem) -> None:
        from gpu_aco.io.output import check_format

        if self.as_json and STANDARD in self.files:
            raise InputError("--json and --output - cannot share standard output")
        if self.format is not None:
            from gpu_aco.io import vroom

            if self.format != "vroom":
                raise InputError("--format takes only vroom: a file's name picks any other format")
            vroom.origin_for_reply(problem)
        self.figures.prepare(problem)
        for path in self.files:
            check_format(path, problem)
        if not self.files and not self.as_json and problem.strokes:
            warn("only the travel will be shown: add --output FILE to keep the new order")
        elif not (self.files or self.as_json or self.format) and not _fits_screen(problem):
            warn("the tour will be too long to show here: add --output FILE to keep it")

    def deliver(self, result: Result) -> bool:
        """Write everything that can be written, and say whether that was all of it."""
        from gpu_aco.io.output import format_tour, may_hold_reply, write_result

        files = [path for path in self.files if path != STANDARD]
        replies = [path for path in files if self.format and may_hold_reply(path, result.problem)]
        saved = [_attempt(partial(write_result, path, result, path in replies)) for path in files]
        rescue = bool(files) and not any(saved)
        if rescue:
            warn("the tour goes to standard output instead")
        shown = _attempt(partial(self._show, result, rescue, bool(replies)))
        if not shown and not any(saved):
            _attempt(lambda: say(format_tour(result.problem, result.tour), aside=True))
        # Last, since it is slow and `docker stop` does not wait long.
        drawn = [_attempt(partial(self.figures.save, kind, result)) for kind in self.figures.paths]
        return all(saved) and shown and all(drawn)

    def _show(self, result: Result, rescue: bool, replied: bool) -> None:
        from gpu_aco.io.output import format_tour, result_object, to_bytes, to_json

        if self.format and (self.as_json or rescue or STANDARD in self.files or not replied):
            say(to_bytes(result.problem, result.tour, self.format, result=result).decode())
        elif self.as_json:
            say(to_json(result_object(result)))
        elif rescue or STANDARD in self.files:
            say(format_tour(result.problem, result.tour))
            with suppress(GpuAcoError):
                say(summary.of_result(result, with_tour=False), aside=True)
        else:
            say(summary.of_result(result, not self.files and _fits_screen(result.problem)))


def _fits_screen(problem: Problem) -> bool:
    return problem.dimension <= _MOST_NODES_ON_SCREEN or not is_terminal(sys.stdout)


def _attempt(write: Callable[[], object]) -> bool:
    try:
        write()
    except MemoryError:
        warn("error: out of memory while writing the result")
    except GpuAcoError as error:
        if isinstance(error.__cause__, BrokenPipeError):
            return True  # the reader, such as head, has all that it wants
        warn(f"error: {error}")
    else:
        return True
    return False
