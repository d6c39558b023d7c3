"""Reads an SVG drawing's strokes through vpype, and writes them in a new order.

A group of the problem is one pen in one layer. Plotter software cuts strokes at the edge of the
page, so they are cut here too. What lies beyond it is no part of the problem, but is written.
"""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.options import FOR_TABLES, Options
from gpu_aco.io.toolpaths import svg
from gpu_aco.io.toolpaths.common import differs, library, problem_of
from gpu_aco.io.toolpaths.svg_output import DECIMALS, KEPT_STYLES, Page, Pen
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.stroke_definition import Strokes
from gpu_aco.view.rounding import counted

_PIECE = 0.1 * 96 / 25.4  # px: curves are cut into pieces of 0.1 mm, as by `vpype read`
_SAME = 1e-4  # px
_LARGEST = 1e6  # px, which is 260 m
_OF_A_PEN = (svg.LAYER, "stroke", "stroke-opacity", "stroke-width", "fill", *KEPT_STYLES)


@dataclass(frozen=True, eq=False)
class Drawing:
    page: Page
    pens: list[Pen]  # of each group of the problem
    beyond: dict[Pen, list[Floats]]  # for every pen, in order: its strokes beyond the page

    suffixes = (".svg",)

    def rewritten(self, strokes: Strokes, tour: Nodes) -> bytes:
        lines_of: dict[Pen, list[Floats]] = {pen: [] for pen in self.beyond}
        for stroke in strokes.drawn(tour):
            lines_of[self.pens[strokes.groups[stroke.number]]].append(stroke.points)
        for pen, lines in lines_of.items():
            lines += self.beyond[pen]
        text = self.page.written(lines_of)
        expected = [line for lines in lines_of.values() for line in lines]
        found = [line for layer in _document(text, ()).layers.values() for line in layer]
        if [*map(len, found)] != [*map(len, expected)] or not np.allclose(
            _points(np.concatenate(found)), np.concatenate(expected), 0, _SAME
        ):
            raise differs("strokes")
        return text.encode()


def read_problem(text: str, name: str, options: Options) -> Problem:
    options.refuse("a drawing", *FOR_TABLES)
    survey = svg.survey(text)
    document = _document(survey.marked, _OF_A_PEN)
    page = Page(document.page_size, survey.root, survey.layers)
    on_page: dict[Pen, list[Any]] = {}
    beyond: dict[Pen, list[Floats]] = {}
    for layer in document.layers.values():
        inside, outside = _cut(layer.lines, *page.size)
        pen = Pen.of(document.metadata | layer.metadata)
        on_page.setdefault(pen, []).extend(inside)
        beyond.setdefault(pen, []).extend(map(_points, outside))
    if not (pens := [pen for pen, lines in on_page.items() if lines]):
        raise InputError("the drawing has no strokes on its page")
    lines = [line for pen in pens for line in on_page[pen]]
    strokes = Strokes(
        points=_points(np.concatenate(lines)),
        bounds=np.cumsum([0, *map(len, lines)]),
        groups=np.repeat(np.arange(len(pens)), [len(on_page[pen]) for pen in pens]),
        group_names=tuple(_name(pen, page) for pen in pens),
        group_noun="layer",
        y_down=True,
        file=Drawing(page, pens, beyond),
    )
    notes = _notes(survey, document, sum(map(len, beyond.values())))
    return problem_of(strokes, name, options, "px", notes)


class _Piece(float):
    """vpype divides each curve's length by this, so it can refuse too many before they are made."""

    count = 0.0

    def __rtruediv__(self, length: float) -> float:
        self.count += (pieces := length / float(self))
        limits.check_count(int(self.count), limits.POINTS, "pieces of curves")
        return pieces


def _document(text: str, attributes: tuple[str, ...]) -> Any:
    """A layer of vpype for each combination of these attributes. Its points are complex."""
    vpype = library("vpype", "a drawing")
    try:
        return vpype.read_svg_by_attributes(
            io.StringIO(text), attributes, _Piece(_PIECE), crop=False
        )
    except InputError:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"vpype cannot read this drawing: {error!r}") from None


def _points(line: Any) -> Floats:
    points = np.column_stack([line.real, line.imag])
    if not np.abs(points).max() <= _LARGEST:
        raise InputError(f"the drawing has a coordinate beyond {_LARGEST:,.0f} px")
    return points.round(DECIMALS)


def _cut(lines: list[Any], width: float, height: float) -> tuple[list[Any], list[Any]]:
    """The parts on the page, and those beyond it in their order round the page."""
    from vpype import crop_half_plane

    middle, points = complex(width, height) / 2, _points(np.concatenate(lines))
    is_out = ((points < -_SAME) | (points > np.add((width, height), _SAME))).any(axis=1)
    leaves = np.logical_or.reduceat(is_out, np.cumsum([0, *map(len, lines[:-1])]))
    inside, outside = [], []
    for line, is_cut in zip(lines, leaves.tolist(), strict=True):
        parts = [line]
        edges = (0, 0, -1), (0, width, 1), (1, 0, -1), (1, height, 1)
        for axis, at, outward in edges * is_cut:
            # The gap keeps a later cut at the edge from finding slivers.
            far = at + outward * _SAME / 2
            outside += [x for part in parts for x in crop_half_plane(part, far, axis, outward < 0)]
            parts = [x for part in parts for x in crop_half_plane(part, at, axis, outward > 0)]
        inside += [part for part in parts if len(part) > 1]
    outside = [part for part in outside if len(part) > 1]
    return inside, sorted(outside, key=lambda part: np.angle(part[0] - middle))


def _name(pen: Pen, page: Page) -> str:
    if pen.layer is None:
        return "no layer"
    layer = page.layers[pen.layer]
    return layer.get(svg.LABEL) or layer.get("id") or f"group {pen.layer + 1}"


def _notes(survey: svg.Survey, document: Any, beyond: int) -> list[str]:
    notes, layers = list(survey.notes), document.layers.values()
    if (lost := survey.subpaths - sum(map(len, layers))) > 0:
        notes.append(f"the output leaves out {counted(lost, 'shape')} with no length to draw")
    if any((document.metadata | x.metadata).get("svg_fill", "none") != "none" for x in layers):
        notes.append("a pen draws only outlines, so the output's shapes are not filled")
    if beyond:
        count = counted(beyond, "piece")
        notes.append(f"strokes are cut at the page's edge: the travel leaves out {count} beyond it")
    return notes
