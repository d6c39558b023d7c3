"""The options that say how to read a problem, which `solve` and `check` share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpu_aco.cli.console import warn
from gpu_aco.errors import InputError

if TYPE_CHECKING:
    from gpu_aco.problem import Problem


def option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def flag(name: str, help: str) -> Any:
    return typer.Option(name, help=help, show_default=False)


File = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="Points, places, costs or edges: TSPLIB, VRPLIB, Solomon's, text, .xlsx, .npy, "
        "JSON, GeoJSON, GPX or KML. It may be gzipped, and - is standard input.",
    ),
]
Open = Annotated[bool, flag("--open", "An open path, or routes that do not return.")]
Start = Annotated[str | None, option("NODE", "The path's first node, by number or by name.")]
End = Annotated[str | None, option("NODE", "The path's last node, by number or by name.")]
Table = Annotated[str | None, option("FORM", "What a table holds: points, matrix or edges.")]
Columns = Annotated[
    str | None, option("A,B", "The coordinates, or from,to,cost: by heading or position.")
]
Label = Annotated[str | None, option("COLUMN", "The column of names.")]
Metric = Annotated[
    str | None,
    option("NAME", "euclidean, manhattan, chebyshev, cosine, great-circle, or TSPLIB's."),
]
Decimal = Annotated[str | None, option("MARK", "A table's decimal mark: point or comma.")]
Encoding = Annotated[str | None, option("NAME", "The text's encoding, such as cp1251.")]
Sheet = Annotated[str | None, option("NAME", "The workbook's sheet.")]
Cost = Annotated[str | None, option("KIND", "durations or distances, if the file has both.")]
Missing = Annotated[str | None, option("VALUE", "The cost that stands for no arc, such as 0.")]
Symmetric = Annotated[
    bool | None, flag("--symmetric/--directed", "Whether a cost given one way holds for both.")
]
Revisit = Annotated[
    bool, flag("--revisit", "Go by shortest paths, passing nodes again if need be.")
]
Depot = Annotated[str | None, option("NODE", "Where vehicles start, by number or by name.")]
Vehicles = Annotated[int | None, option("N", "Plan routes for at most this many vehicles.")]
Capacity = Annotated[float | None, option("X", "What each vehicle can carry.")]
MaxDuration = Annotated[str | None, option("TIME", "The longest that a route may take: 8h, 7:30.")]
Speed = Annotated[str | None, option("X", "Of travel: in km/h for places, or as 25mph.")]
Objective = Annotated[str | None, option("NAME", "Shorten the total, or the longest route.")]
Rounding = Annotated[str | None, option("NAME", "Of distances: dimacs, round or none.")]
Roads = Annotated[str | None, option("FILE", "A matrix between the stops, as from OSRM.")]
Json = Annotated[bool, flag("--json", "Print one JSON object instead of the summary.")]

_FOR_LOAD = (
    *("table", "columns", "label", "metric", "decimal", "encoding", "sheet"),
    *("cost", "missing", "symmetric", "revisit", "rounding", "roads"),
)
_FOR_FLEET = "depot", "vehicles", "capacity", "max_duration", "speed", "objective"


def whole_numbers(text: str, option: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} must be whole numbers, such as 1,2,3, not {text!r}") from None


def read_problem(options: dict[str, Any]) -> Problem:
    """The problem that a command's options describe."""
    from gpu_aco.io import load
    from gpu_aco.problem.numbering import numbered

    problem = load(options["file"], **{name: options[name] for name in _FOR_LOAD})
    start, end = (_node(problem, options[name], f"--{name}") for name in ("start", "end"))
    with numbered(problem.numbers.item):
        if options["open"] or start is not None or end is not None:
            # An SOP keeps the ends that the options leave alone.
            problem = problem.as_path(
                problem.start if start is None else start, problem.end if end is None else end
            )
    return with_fleet(problem, options) if asks_for_fleet(options) else problem


def asks_for_fleet(options: dict[str, Any]) -> bool:
    return any(options[name] is not None for name in _FOR_FLEET)


def with_fleet(problem: Problem, options: dict[str, Any]) -> Problem:
    from gpu_aco.cli import fleet
    from gpu_aco.problem.numbering import numbered

    given = options | {"depot": _node(problem, options["depot"], "--depot")}
    with numbered(problem.numbers.item):
        return fleet.with_fleet(problem, {k: given[k] for k in _FOR_FLEET if given[k] is not None})


def tell_notes(problem: Problem) -> None:
    for note in problem.notes:
        warn(note)


def _node(problem: Problem, text: str | None, option: str) -> int | None:
    if text is None:
        return None
    labels = problem.labels or ()
    named = [node for node, label in enumerate(labels) if label == text] or [
        node for node, label in enumerate(labels) if label.casefold() == text.strip().casefold()
    ]
    if text.removeprefix("-").isdecimal() and len(text) < 18:
        for node in (problem.numbers == int(text)).nonzero()[0].tolist():
            if named and node not in named:
                warn(f"{option} {text} is row {text}; the node named {text} is row {named[0] + 1}")
            return int(node)
    if len(named) == 1:
        return named[0]
    fault = f"{len(named)} nodes have that name" if named else "there is no such node"
    span = f"{problem.numbers[0]} to {problem.numbers[-1]}"
    raise InputError(f"{option} {text}: {fault}; give a number from {span}")
