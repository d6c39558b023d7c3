"""Reads the problem that a command's options describe."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from gpu_aco.cli.console import warn
from gpu_aco.cli.declare import given
from gpu_aco.cli.options import FLEET, READING, STROKES
from gpu_aco.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from gpu_aco.problem import Problem


def whole_numbers(text: str, option: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} must be whole numbers, such as 1,2,3, not {text!r}") from None


def read_problem(file: str | bytes, options: dict[str, Any]) -> Problem:
    from gpu_aco.backends import status
    from gpu_aco.io import load
    from gpu_aco.problem.ends import with_ends, with_own_fleet
    from gpu_aco.problem.numbering import numbered

    with status.watching(lambda doing: warn(doing) if doing else None):  # a map may take minutes
        problem = load(file, **given(options, READING, STROKES))
    start, end = (_node(problem, options[name], f"--{name}") for name in ("start", "end"))
    with numbered(problem.numbers.item):
        problem = with_ends(problem, bool(options["open"]), start, end)
        if not given(options, FLEET):
            return with_own_fleet(problem)
    return with_fleet(problem, options)


def with_fleet(problem: Problem, options: dict[str, Any]) -> Problem:
    from gpu_aco.cli import fleet
    from gpu_aco.problem.numbering import numbered

    asked = options | {"depot": _node(problem, options["depot"], "--depot")}
    with numbered(problem.numbers.item):
        return fleet.with_fleet(problem, given(asked, FLEET))


def tell_notes(problem: Problem) -> None:
    for note in problem.notes:
        warn(note)


def _node(problem: Problem, text: str | None, option: str) -> int | None:
    if text is None:
        return None
    labels = problem.labels or ()
    ids = [problem.columns[heading] for heading, role in problem.roles.items() if role == "id"]
    named: list[int] = []
    for same in str, str.casefold:  # a name or an id outranks a row's number
        for names in labels, *ids:
            wanted = same(text.strip())
            named = named or [node for node, name in enumerate(names) if same(name) == wanted]
    if len(named) != 1 and text.removeprefix("-").isdecimal() and len(text) < 18:
        named = (problem.numbers == int(text)).nonzero()[0].tolist() or named
    if len(named) == 1:
        return named[0]
    fault = f"{len(named)} nodes have that name" if named else "there is no such node"
    hint = "" if named else did_you_mean(text, labels[:50_000])  # more would take seconds
    span = f"{problem.numbers[0]} to {problem.numbers[-1]}"
    raise InputError(f"{option} {text}: {fault}; give a number from {span}{hint}")
