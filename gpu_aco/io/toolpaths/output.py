"""The formats of a tour of strokes: the machine's own file, a table, JSON or a page."""

import csv
import io
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io.files import FilePath
from gpu_aco.io.formulas import as_spreadsheet_text
from gpu_aco.io.suffixes import check_suffix
from gpu_aco.problem import Problem
from gpu_aco.problem.travel import strokes_of, travel_of


def suffixes_for(problem: Problem) -> tuple[str, ...]:
    """The first is what a name with any other suffix gets."""
    file = strokes_of(problem).file
    return *(file.suffixes if file else ()), ".csv", ".tsv", ".json", ".html"


def check_format(path: FilePath, problem: Problem) -> str:
    known = suffixes_for(problem)
    suffix = check_suffix(path, "this toolpath", known)
    if suffix in (".tour", ".sol"):
        raise InputError(f"{os.fspath(path)}: a toolpath is no {suffix}: use {', '.join(known)}")
    return suffix if suffix in known else known[0]


def content(suffix: str, problem: Problem, tour: Sequence[int], notes: Sequence[str]) -> bytes:
    """In any format but JSON."""
    strokes = strokes_of(problem)
    if strokes.file and suffix in strokes.file.suffixes:
        return strokes.file.rewritten(strokes, np.array(tour))
    if suffix == ".html":
        from gpu_aco.view.toolpath import format_page

        return format_page(problem, tour, notes).encode("utf-8", "replace")
    return _table(problem, tour, "," if suffix == ".csv" else "\t").encode("utf-8", "replace")


def _table(problem: Problem, tour: Sequence[int], separator: str) -> str:
    """A row for each stroke, with the points at which it is now entered and left."""
    strokes, nodes = strokes_of(problem), np.array(tour)
    owners, (x1, y1) = strokes.owners[nodes], strokes.points[nodes].T.tolist()
    columns: dict[str, list[Any]] = {"order": [*range(1, len(nodes) + 1)]}
    columns[strokes.noun] = (owners + 1).tolist()
    if len(strokes.points) == strokes.count:
        columns |= {"x": x1, "y": y1}
    else:
        x2, y2 = strokes.points[strokes.exits[nodes]].T.tolist()
        columns |= {"x1": x1, "y1": y1, "x2": x2, "y2": y2}
    if strokes.group_names:
        names = [as_spreadsheet_text(name) for name in strokes.group_names]
        columns[strokes.group_noun] = [names[group] for group in strokes.groups[owners]]
    for heading, cells in strokes.columns.items():
        heading += " (input)" * (heading in columns)
        columns[as_spreadsheet_text(heading)] = [as_spreadsheet_text(cells[at]) for at in owners]
    writer = csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="\n")
    writer.writerows([columns, *zip(*columns.values(), strict=True)])
    return text.getvalue()


def toolpath_object(problem: Problem, tour: Sequence[int]) -> dict[str, Any]:
    """What JSON says of a toolpath. Strokes, and the points within each, count from 1."""
    if (strokes := problem.strokes) is None:
        return {}
    nodes, before = np.array(tour), travel_of(problem, strokes.given_tour)
    owners = strokes.owners[nodes]
    entries = nodes - strokes.bounds[owners]
    return {
        "strokes": (owners + 1).tolist(),
        "reversed": ((entries > 0) & ~strokes.closed[owners]).tolist(),
        "entries": (entries + 1).tolist(),
        "travel": travel_of(problem, tour)._asdict(),
        "travel_before": before._asdict(),
    }
