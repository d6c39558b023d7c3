"""Reads a drill file's holes through gerbonara, and writes the file with its holes in a new order.

Gerbonara's own writer would drop feeds, speeds and comments, so the file's own lines are moved.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import files
from gpu_aco.io.options import FOR_TABLES, Options
from gpu_aco.io.toolpaths.common import differs, library, problem_of
from gpu_aco.io.toolpaths.excellon import Program, for_gerbonara
from gpu_aco.io.toolpaths.number_format import NumberFormat, number_format_of, parsed
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.stroke_definition import Strokes

# A change of tools takes the spindle away, so the move between two tools' holes counts for little.
_CHANGE_WEIGHT = 0.1
_END = re.compile(r"^[ \t]*M[03]0", re.MULTILINE)
_SAME = 1e-9  # mm: gerbonara adds up the steps of a repeat code in floating point


@dataclass(frozen=True, eq=False)
class DrillFile:
    text: str  # with a whole line for each hole
    hit_lines: Nodes  # the line of each hole or cut
    hits: Floats  # as `_hits` gives them
    number_format: NumberFormat
    newline: str
    encoding: str

    suffixes = (".drl", ".nc", ".cnc", ".tap")

    def rewritten(self, strokes: Strokes, tour: Nodes) -> bytes:
        order, lines = strokes.owners[tour], np.array(self.text.split("\n"), object)
        lines[self.hit_lines] = lines[self.hit_lines[order]]
        text = "\n".join(lines)
        found = _hits(_objects(text, self.number_format))
        expected = self.hits[order]
        if found.shape != expected.shape or not np.allclose(found, expected, 0, _SAME):
            raise differs("holes")
        return text.replace("\n", self.newline).encode(self.encoding)


def read_problem(
    text: str, name: str, options: Options, source: files.Source, newline: str, encoding: str
) -> Problem:
    options.refuse("a drill file", *FOR_TABLES)
    library("gerbonara", "a drill file")
    number_format, notes = number_format_of(text, source)
    if not _END.search(text):
        raise InputError("the drill file has no M30 at its end, so it may be cut short")
    program = Program(text, number_format)
    objects = _objects(text, number_format)
    if len({id(hit.unit) for hit in objects}) > 1:
        raise InputError("the drill file changes its unit between holes: export it in one unit")
    hits = _hits(objects)
    is_hole = np.array([hit.is_hole for hit in program.hits], bool)
    if not np.array_equal(is_hole, hits[:, -1]):
        fault = "some of its holes have no tool, or come after the end of the program"
        raise InputError(f"the drill file is not sound: {fault}")
    if not is_hole.any():
        raise InputError("this drill file has no holes, and slots keep their order")
    begins_group = np.array([not hit.follows_hole for hit in program.hits])
    names = (
        f"{program.hits[first].tool} ({hits[first, 4]:.4g} mm)".strip()
        for first in np.flatnonzero(begins_group)
    )
    lines = np.array([hit.line for hit in program.hits])
    strokes = Strokes(
        points=hits[:, :4].reshape(-1, 2, 2)[np.column_stack([is_hole | True, ~is_hole])],
        bounds=np.append(0, np.cumsum(2 - is_hole)),
        groups=np.cumsum(begins_group) - 1,
        group_names=tuple(names),
        group_noun="tool",
        flip=False,
        change_weight=_CHANGE_WEIGHT,
        file=DrillFile("\n".join(program.lines), lines, hits, number_format, newline, encoding),
    )
    return problem_of(strokes, name, options, "mm", notes)


def _objects(text: str, number_format: NumberFormat) -> list[Any]:
    return list(parsed(for_gerbonara(text), number_format.for_gerbonara()).objects)


def _hits(objects: list[Any]) -> Floats:
    """A row for each hole or cut: its ends and diameter in mm, its plating, and if it is a hole."""
    from gerbonara.graphic_objects import Flash
    from gerbonara.utils import MM

    ends = [(x.x, x.y, x.x, x.y, 1) if type(x) is Flash else (*x.p1, *x.p2, 0) for x in objects]
    tools = {id(hit.aperture): hit.aperture for hit in objects}
    of_tool = {
        key: (MM(tool.diameter or 0, tool.unit), -1 if tool.plated is None else tool.plated)
        for key, tool in tools.items()
    }
    places = np.reshape(ends, (-1, 5))
    millimetres = places[:, :4] * (MM(1, objects[0].unit) if objects else 1)
    sizes = np.reshape([of_tool[id(hit.aperture)] for hit in objects], (-1, 2))
    return np.column_stack([millimetres, sizes, places[:, 4]])
