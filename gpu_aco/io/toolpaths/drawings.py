"""Reads an SVG drawing's strokes through vpype, and writes them in a new order.

A group of the problem is one pen in one layer. Plotter software cuts strokes at the edge of the
page, so they are cut here too. What lies beyond it is no part of the problem, but is written.
"""

import io
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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

Line = NDArray[np.complex128]  # a stroke as vpype keeps it

_PIECE = 0.1 * 96 / 25.4  # px: curves are cut into pieces of 0.1 mm, as by `vpype read`
_SAME = 1e-4  # px
_LARGEST = 1e6  # px, which is 260 m
_MANY_PENS = 50
_OF_A_PEN = (svg.LAYER, "stroke", "stroke-opacity", "stroke-width", *KEPT_STYLES)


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
        found = _read(text).lines_of
        is_same = list(found) == list(lines_of) and all(
            _are_same(found[pen], lines) for pen, lines in lines_of.items()
        )
        if not is_same:
            raise differs("strokes")
        return text.encode()


def _are_same(found: list[Line], expected: list[Floats]) -> bool:
    return [*map(len, found)] == [*map(len, expected)] and np.allclose(
        _points(np.concatenate(found)), np.concatenate(expected), 0, _SAME
    )


def read_problem(text: str, name: str, options: Options) -> Problem:
    options.refuse("a drawing", *FOR_TABLES)
    page, lines_of, notes = _read(text)
    on_page, beyond = {}, {}
    for pen, lines in lines_of.items():
        on_page[pen], beyond[pen] = _cut(lines, *page.size)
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
    if pieces := sum(map(len, beyond.values())):
        count = counted(pieces, "piece")
        notes.append(f"strokes are cut at the page's edge: the travel leaves out {count} beyond it")
    if len(pens) > _MANY_PENS:
        fault = f"its layers have {len(pens):,} colours and widths, and each is drawn on its own"
        notes.append(f"{fault}: to sort them together, use vpype's acosort")
    return problem_of(strokes, name, options, "px", notes)


class _Piece(float):
    """vpype divides each curve's length by this, so it can refuse too many before they are made."""

    count = 0.0

    def __rtruediv__(self, length: float) -> float:
        self.count += (pieces := length / float(self))
        limits.check_count(int(self.count), limits.POINTS, "pieces of curves")
        return pieces


class _Content(NamedTuple):
    page: Page
    lines_of: dict[Pen, list[Line]]
    notes: list[str]


def _read(text: str) -> _Content:
    vpype = library("vpype", "a drawing")
    file, piece = svg.SvgFile(text), _Piece(_PIECE)
    is_filled, is_unpainted = file.has_fills, False
    lines_of: dict[Pen, list[Line]] = {}
    for part in file.parts():
        try:
            document = vpype.read_svg_by_attributes(io.StringIO(part), _OF_A_PEN, piece, crop=False)
            styled = [(x, document.metadata | x.metadata) for x in document.layers.values()]
            pens = [Pen.of(properties) for _, properties in styled]
        except InputError:
            raise
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"vpype cannot read this drawing: {error!r}") from None
        for pen, (layer, properties) in zip(pens, styled, strict=True):
            lines_of.setdefault(pen, []).extend(layer)
            has_area = properties.get("svg_fill") != "none" and max(map(len, layer)) > 2
            is_filled |= has_area
            is_unpainted |= properties.get("svg_stroke") == "none" and not has_area
    notes = ["a pen draws only outlines, so the output's shapes are not filled"] * is_filled
    notes += [
        "some shapes have no stroke colour, and the output draws them in black"
    ] * is_unpainted
    if file.hidden:
        count, first = counted(len(file.hidden), "hidden element"), svg.named(file.hidden[0])
        notes.append(f"the output leaves out {count}, such as {first}")
    if (lost := file.subpaths - sum(map(len, lines_of.values()))) > 0:
        notes.append(f"the output leaves out {counted(lost, 'shape')} with nothing to draw")
    page = Page(document.page_size, file.root.attrib, [x.attrib for x in file.layers])
    return _Content(page, lines_of, notes)


def _points(line: Line) -> Floats:
    points = np.column_stack([line.real, line.imag])
    if not np.abs(points).max() <= _LARGEST:
        raise InputError(f"the drawing has a coordinate beyond {_LARGEST:,.0f} px")
    return points.round(DECIMALS)


def _cut(lines: list[Line], width: float, height: float) -> tuple[list[Line], list[Floats]]:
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
    outside.sort(key=lambda part: np.angle(part[0] - middle))
    return inside, [_points(part) for part in outside if len(part) > 1]


def _name(pen: Pen, page: Page) -> str:
    if pen.layer is None:
        return "no layer"
    layer = page.layers[pen.layer]
    return layer.get(svg.LABEL) or layer.get("id") or f"group {pen.layer + 1}"
