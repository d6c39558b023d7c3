"""A fleet's routes, each in its vehicle's colour: on a map, or as bars where there is none."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from gpu_aco.plots import style
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet import plans
from gpu_aco.problem.metrics import Floats
from gpu_aco.view.routes import Route, tour_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAMED_UP_TO = 12  # vehicles: with more, the legend names none and the depot's legs are faint
_MOST_NAMED_BARS = 40
_LEFT_OUT = "#CC0000"


def draw(
    axes: Axes, routes: list[Route], points: Floats, lines: list[list[Floats]], pen: style.Pen
) -> dict[str, Any]:
    """`lines` has the pieces of each route. Returns the legend's entries."""
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    crowded = len(routes) > _NAMED_UP_TO
    strong: list[tuple[Floats, str]] = []
    faint: list[tuple[Floats, str]] = []
    for route, pieces in zip(routes, lines, strict=True):
        if crowded and len(pieces) == 1:
            (line,) = pieces
            faint += [(leg, route.colour) for leg in (line[:2], line[-2:])[: 1 + route.closed]]
            pieces = [line[1 : len(line) - route.closed]]
        strong += [(piece, route.colour) for piece in pieces]
    for strokes, alpha in (faint, min(0.25, 2 / len(routes) ** 0.5)), (strong, 1.0):
        drawn = LineCollection([line for line, _ in strokes], linewidths=pen.width, alpha=alpha)
        drawn.set(color=[colour for _, colour in strokes], rasterized=pen.rasterized)
        axes.add_collection(drawn)
    if pen.dot:
        stops = [node for route in routes for node in route.stops]
        colours = [route.colour for route in routes for _ in route.stops]
        x, y = points[stops].T
        axes.scatter(x, y, s=(1.2 * pen.dot) ** 2, c=colours, lw=0, zorder=3)

    named = {}
    if len(depots := points[fleet_of(routes[0].problem).depots]):
        named["depot"] = axes.plot(*depots.T, "s", color=style.BLACK, markersize=7, zorder=4)[0]
    if len(unassigned := plans.unassigned(routes[0].problem, tour_of(routes))):
        size = max(1.6 * pen.dot, 2)
        named["left out"] = axes.plot(
            *points[unassigned].T, "x", color=_LEFT_OUT, ms=size, mew=size / 4
        )[0]
    vehicles = [] if crowded else [route for route in routes if route.vehicle]
    return named | {route.name: Line2D([], [], color=route.colour) for route in vehicles}


def bars(routes: list[Route], title: str) -> Figure:
    """Each route as a bar of its length, with a mark at each stop."""
    figure = style.new_figure(9, float(np.clip(1.6 + 0.3 * len(routes), 2.5, 12)), title)
    axes, unit = figure.subplots(), routes[0].problem.unit
    style.tidy(axes, f"length so far ({unit})" if unit else "length so far", "")
    rows, lengths = range(len(routes)), [route.totals[-1] for route in routes]
    axes.barh(rows, lengths, color=[route.colour for route in routes], height=0.7)
    marks = [(total, row) for row, r in enumerate(routes) for total in r.totals[1 : len(r.stops)]]
    axes.plot(*np.reshape(marks, (-1, 2)).T, "o", color="white", ms=4, mec=style.BLACK, mew=0.5)
    named = rows[:: len(rows) // _MOST_NAMED_BARS + 1]
    axes.set_yticks(named, [style.one_line(routes[row].name) for row in named], **style.LITERAL)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(False, axis="y")
    return figure
