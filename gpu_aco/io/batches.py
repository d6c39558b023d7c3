"""Reads the inputs of a batch: folders, files of one problem, and files of many."""

from __future__ import annotations

import os
import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import files, formats, npy, stacks
from gpu_aco.io.problems import load
from gpu_aco.io.text import decode, lines_of
from gpu_aco.problem import Problem
from gpu_aco.problem.numbering import numbered, quoted
from gpu_aco.problem.stack import Stack

_SKIPPED_SUFFIXES = (".tour", ".tour.gz", ".sol", ".sol.gz", ".jsonl", ".md")  # within a folder
_ANSWER = re.compile(r"\boutput\b", re.IGNORECASE)  # in training data, the solution follows it
# What ends a line's numbers: a solution or a comment. A spreadsheet's #N/A is not a comment.
_ENDING = re.compile(rf"(?i:{_ANSWER.pattern})|#(?!N/A|[A-Z/0]+[!?])")
_LINES_TO_INSPECT = 5
_FEWEST_NUMBERS = 6  # a line with fewer is one point or one edge, and not a problem


class Part(NamedTuple):
    """Problems that follow each other in one file."""

    file: str
    content: Problem | Stack
    first: int = 1  # the first problem's line or row in the file, counted from 1

    @property
    def problems(self) -> int:
        return 1 if isinstance(self.content, Problem) else len(self.content)

    @property
    def nodes(self) -> int:
        """The number of nodes in each problem."""
        content = self.content
        return content.dimension if isinstance(content, Problem) else content.nodes

    def cut(self, first: int, end: int) -> Part:
        if isinstance(self.content, Problem):
            return self
        return Part(self.file, self.content[first:end], self.first + first)


def files_in(paths: Sequence[str]) -> list[str]:
    listed = []
    for path in paths:
        if not (folder := Path(path)).is_dir():
            listed.append(path)
            continue
        found = [
            os.fspath(file)
            for file in sorted(folder.rglob("*"))
            if file.is_file()
            and not file.name.lower().endswith(_SKIPPED_SUFFIXES)
            and not any(name.startswith(".") for name in file.relative_to(folder).parts)
        ]
        if not found:
            raise InputError(f"{path}: the folder holds no problems")
        listed += found
    return listed


def read_parts(
    file: str, table: str | None, metric: str | None, capacity: Any = None, **options: Any
) -> list[Part]:
    """The problems in a file. If `table` is given, a text file is always one problem."""
    with files.reading(file):
        data, unit = files.read_bytes(file), "problem"
        if data.startswith(formats.NPY):
            array = npy.read_array(data, most_axes=3)
            parts = [Part(file, Stack.of(array))] if array.ndim == 3 else []
        elif stack := stacks.read_npz(data, capacity):
            parts = [Part(file, stack)]
        elif table is None and not data.startswith(formats.ZIP):
            parts, unit = _read_text(file, data), "line"
        else:
            parts = []
        for part in parts:
            _check(part, unit, metric)
        if not parts and file == files.STDIN:
            raise InputError("it must have one problem a line, or an array (count, n, 2 or 3)")
    if parts:
        return parts
    try:
        return [Part(file, load(file, table=table, metric=metric, **options))]
    except InputError as error:
        if table is None and (fault := _fault_in_lines(data)):
            raise InputError(f"{error}. If it has one problem a line: {fault}") from None
        raise


def _read_text(file: str, data: bytes) -> list[Part]:
    """No parts unless it has one problem a line."""
    try:
        text = decode(data)
    except ValueError:
        return []
    if re.search(formats.CVRP_LINE, text[: formats.HEAD]):
        found = stacks.read_cvrp_lines(map(_words, lines_of(text)))
        return [Part(file, stack, first) for first, stack in found]
    return list(_read_lines(file, text)) if _has_a_problem_a_line(text) else []


def _words(line: str) -> list[str]:
    """An empty cell counts as a word, so that later numbers do not swap x and y."""
    line = _ENDING.split(line, 1)[0].replace('"', "")
    cells = line.replace(",", ".").split(";") if ";" in line else line.split(",")
    while cells and not cells[-1].strip():
        cells.pop()
    return [word for cell in cells for word in cell.split() or [""]]


def _points_in(line: str) -> list[float] | None:
    """The line's numbers, or None if they cannot be the points of a problem."""
    try:
        row = [float(word) for word in _words(line)]
    except ValueError:
        return None
    return row if len(row) % 2 == 0 and len(row) >= _FEWEST_NUMBERS else None


def _has_a_problem_a_line(text: str) -> bool:
    """Whether each line is a problem, as opposed to a row of one problem's table or matrix."""
    try:
        lines = (line for line in lines_of(text) if _words(line))
        head = list(islice(lines, 2))
        if head and _ANSWER.search(head[0]) and float(_words(head[0])[0]) is not None:
            return True
    except ValueError:
        return False
    rows = [row for line in head if (row := _points_in(line))]
    if not rows or len(rows) < len(head):
        return False
    like_a_matrix = len(rows) == 2 and (rows[0][0] == rows[1][1] or rows[0][1] == rows[1][0])
    return not like_a_matrix or 2 + sum(1 for _ in lines) != len(rows[0])


def _fault_in_lines(data: bytes) -> str | None:
    """The error from reading one problem a line, if any of the first lines looks like one."""
    try:
        text = decode(data)
    except ValueError:
        return None
    try:
        if any(map(_points_in, islice(lines_of(text), _LINES_TO_INSPECT))):
            list(_read_lines("", text))
    except InputError as fault:
        return str(fault)
    return None


def _read_lines(file: str, text: str) -> Iterator[Part]:
    numbers, width, first = array("d"), 0, 0
    for place, line in enumerate(lines_of(text), start=1):
        words = _words(line)
        if len(words) != width:
            if numbers:
                yield Part(file, Stack(np.frombuffer(numbers).reshape(-1, width // 2, 2)), first)
            numbers, width, first = array("d"), len(words), place
        for word in words:
            try:
                numbers.append(float(word))
            except ValueError:
                raise InputError(f"line {place}: {quoted(word)} is not a number") from None
        if width % 2:
            raise InputError(f"line {place} has {width} numbers, and each point needs two")
    if numbers:
        yield Part(file, Stack(np.frombuffer(numbers).reshape(-1, width // 2, 2)), first)


def _check(part: Part, unit: str, metric: str | None) -> None:
    stack = part.content
    assert isinstance(stack, Stack)
    if metric and not stack.has_points:
        raise InputError("it holds matrices, which take no metric or rounding")
    for row in range(len(stack)) if metric else stack.maybe_invalid():
        try:
            with numbered(lambda node: node + 1):
                stack.problem(row, metric)
        except InputError as error:
            raise InputError(f"{unit} {part.first + row}: {error}") from None
