"""A tour on its coordinates, or leg by leg where there are none."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from gpu_aco.plots import fleet, style
from gpu_aco.plots.style import Pen
from gpu_aco.plots.toolpath import plot_toolpath
from gpu_aco.problem import Problem
from gpu_aco.problem.metrics import Floats
from gpu_aco.result import Result, method_name
from gpu_aco.view import globe
from gpu_aco.view.rounding import gap_percent, with_unit
from gpu_aco.view.routes import Route, name_of, routes_of
from gpu_aco.view.schedule import fleet_summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.transforms import Bbox

_NAMES_UP_TO = 60  # nodes
_DOTS_UP_TO = 3000
_VECTORS_UP_TO = 200_000  # beyond it, viewers struggle with an SVG or PDF path
_STROKE = 10_000  # legs in one path: the PNG renderer overflows on a long, tangled one
_CORNERS: list[dict[str, Any]] = [
    {"position": (right, up), "ha": horizontal, "va": vertical}
    for up, vertical in ((3, "bottom"), (-3, "top"))
    for right, horizontal in ((3, "left"), (-3, "right"))
]


def plot_tour(problem: Problem, tour: Sequence[int]) -> Figure:
    """The tour as a map, or as the cost of each leg if the problem has no coordinates."""
    return _plot(problem, tour, "")


def plot_result(result: Result) -> Figure:
    """The result's tour, with the method that found it in the title."""
    return _plot(result.problem, result.tour, f", found by {method_name(result)}", result)


def _plot(
    problem: Problem, tour: Sequence[int], found_by: str, result: Result | None = None
) -> Figure:
    problem.verify(tour)
    if problem.strokes:
        return plot_toolpath(problem, tour, found_by)
    routes = routes_of(problem, tour, result.replanning if result else None)
    length = result.length if result else problem.length(tour)
    if problem.fleet:
        title = f"{problem.name}: {' · '.join(fleet_summary(routes, length))}{found_by}"
        return fleet.bars(routes, title) if problem.coordinates is None else _map(routes, title)
    title = f"{problem.name}: {problem.dimension:,} nodes, length {with_unit(length, problem.unit)}"
    if known := problem.best_known:
        title += f", gap {gap_percent(length, known):.2f}%"
    if problem.coordinates is None:
        return _legs(problem, routes[0].visits, title + found_by)
    return _map(routes, title + found_by)


def _name(problem: Problem, node: int) -> str:
    return style.one_line(name_of(problem, node), 20)


def _plane(routes: list[Route]) -> tuple[Floats, list[list[Floats]], tuple[str, str], float]:
    """Each node's place on the page, each route's lines, the axes' names, and their aspect."""
    points, places = routes[0].problem.coordinates, routes[0].problem.places
    assert points is not None
    if places is None:
        if points.shape[1] > 1:
            return points[:, :2], [[route.line[:, :2]] for route in routes], ("x", "y"), 1.0
        points = np.pad(points, ((0, 0), (0, 1)))
        return points, [[points[route.visits]] for route in routes], ("x", ""), 1.0
    latitude, longitude = places.T
    centre = globe.central_longitude(places)
    centre += 360 * (centre < -90)  # so that the Pacific runs from 170 to 190
    middle = math.radians((latitude.min() + latitude.max()) / 2)
    points = np.column_stack((globe.wrapped(longitude, centre), latitude))
    lines = [[line[:, ::-1] for line in globe.cut(route.line, centre)] for route in routes]
    return points, lines, ("longitude", "latitude"), 1 / max(math.cos(middle), 0.2)


def _map(routes: list[Route], title: str) -> Figure:
    problem, n = routes[0].problem, routes[0].problem.dimension
    points, lines, axis_names, aspect = _plane(routes)
    width, height = np.ptp(points, axis=0)
    shape = np.clip(aspect * height / width, 0.4, 1.2) if width else 1.0
    # Lines thin out with the gaps between nodes, and the page grows so that they stay visible.
    inches = float(np.clip(math.sqrt(n) / 22, 7, 20))
    thickness = min(1.4, 17 * inches / math.sqrt(n))
    figure = style.new_figure(inches, inches * shape + 0.7, title)
    axes = figure.subplots()
    style.tidy(axes, *axis_names)
    axes.grid(False)
    if problem.places is not None:
        axes.xaxis.set_major_formatter(partial(_tick, "EW"))
        axes.yaxis.set_major_formatter(partial(_tick, "NS"))
    axes.margins(0.07 if n <= _NAMES_UP_TO else 0.02)
    axes.set_aspect(aspect, adjustable="datalim")

    pen = Pen(
        width=thickness if n <= _DOTS_UP_TO else 0.7 * thickness,
        dot=min(4, 45 / math.sqrt(n)) * (n <= _DOTS_UP_TO),
        rasterized=n > _VECTORS_UP_TO,
    )
    if problem.fleet:
        style.add_legend(figure, fleet.draw(axes, routes, points, lines, pen))
    else:
        style.add_legend(figure, _draw(axes, points, lines[0], pen, problem.open))
    if n <= _NAMES_UP_TO:
        with style.quiet_about_fonts():
            figure.draw_without_rendering()  # settles the layout, so that names can be measured
            _write_names(axes, problem, points)
    return figure


def _draw(axes: Axes, points: Floats, lines: list[Floats], pen: Pen, open: bool) -> dict[str, Any]:
    """Returns the legend's entries."""
    strokes = (line[i : i + _STROKE + 1] for line in lines for i in range(0, len(line), _STROKE))
    for stroke in strokes:
        axes.plot(*stroke.T, color=style.BLUE, linewidth=pen.width, rasterized=pen.rasterized)
    if pen.dot:
        axes.plot(*points.T, "o", color=style.BLACK, markersize=pen.dot, mew=0)
    ends = {"start": axes.plot(*lines[0][0], "o", color=style.RED, markersize=7)[0]}
    if open:
        ends["end"] = axes.plot(*lines[-1][-1], "s", color=style.ORANGE, markersize=7)[0]
    return ends


def _tick(letters: str, value: float, _: int | None) -> str:
    return globe.degrees(float(globe.wrapped(np.array(value))), letters)


def _write_names(axes: Axes, problem: Problem, points: Floats) -> None:
    """Each name takes the free corner of its node that covers the fewest nodes, or is left out."""
    taken: list[Bbox] = []
    dots, page = axes.transData.transform(points), axes.figure.bbox
    for node, point in enumerate(points):
        name = _name(problem, node)
        text = axes.annotate(name, point, (0, 0), textcoords="offset points", **style.LITERAL)
        free = []
        for corner in _CORNERS:
            text.set(**corner, size=8, in_layout=False)
            box = text.get_window_extent()
            if page.x0 <= box.x0 and box.x1 <= page.x1 and not box.count_overlaps(taken):
                free.append((box.padded(3).count_contains(dots), corner, box))
        if free:
            _, corner, box = min(free, key=itemgetter(0))
            text.set(**corner)
            taken.append(box)
        else:
            text.remove()


def _legs(problem: Problem, route: list[int], title: str) -> Figure:
    """Each leg's cost beside the cheapest arc out of its node, which shows the expensive legs."""
    assert problem.matrix is not None
    figure = style.new_figure(9, 4, title)
    axes = figure.subplots()
    style.tidy(axes, "leg", "cost")
    if problem.dimension == 1:
        return figure
    tails = route[:-1]
    allowed = ~np.eye(problem.dimension, dtype=bool)
    allowed[problem.precedences[:, 1], problem.precedences[:, 0]] = False
    if problem.start is not None:
        allowed[:, problem.start] = False
    if problem.end is not None:  # an SOP's last node is often free to reach, but only once
        allowed[tails[:-1], problem.end] = False
    cheapest = [problem.matrix[node, allowed[node]].min() for node in tails]
    edges = np.arange(len(route))
    legs = axes.stairs(problem.costs(tails, route[1:]), edges, fill=True, color=style.SKY)
    floor = axes.stairs(cheapest, edges, baseline=None, color=style.BLACK, linewidth=0.8)
    axes.set_xlim(0, len(tails))
    if problem.dimension <= _NAMES_UP_TO:
        names = [_name(problem, node) for node in route]
        axes.set_xticks(edges, names, rotation=90, size=7, **style.LITERAL)
        axes.set_xlabel("nodes in visiting order")
    style.add_legend(figure, {"the tour's leg": legs, "the cheapest arc from that node": floor})
    return figure
