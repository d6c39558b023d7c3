"""A toolpath before and after, with its travel in another colour than what is drawn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from gpu_aco.plots import style
from gpu_aco.problem import Problem
from gpu_aco.problem.travel import strokes_of
from gpu_aco.view import toolpath

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VECTORS_UP_TO = 100_000  # points: beyond them, viewers struggle with an SVG or PDF


def plot_toolpath(problem: Problem, tour: Sequence[int], found_by: str) -> Figure:
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    strokes, (lines, holes) = strokes_of(problem), toolpath.lines_and_holes(problem)
    width, height = np.ptp(strokes.points, axis=0)
    shape = np.clip(height / width, 0.4, 1.5) if width else 1.0
    title = f"{problem.name}: {toolpath.contents(problem)}{found_by}"
    figure = style.new_figure(11, 5 * shape + 1.3, title)
    thickness, rasterized = (
        min(0.9, 25 / math.sqrt(strokes.count)),
        problem.dimension > _VECTORS_UP_TO,
    )
    both = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, (caption, moves) in zip(both, toolpath.panels(problem, tour).items(), strict=True):
        style.tidy(axes, problem.unit, "")
        axes.grid(False)
        axes.set_title(caption, size=9)
        for pieces, colour in (list(moves), style.RED), (lines, style.BLACK):
            drawn = LineCollection(
                pieces, colors=colour, linewidths=thickness, rasterized=rasterized
            )
            axes.add_collection(drawn)
        axes.plot(*holes.T, "o", color=style.BLACK, ms=3 * thickness, mew=0, rasterized=rasterized)
        axes.set_aspect("equal")
        axes.autoscale_view()
    both[0].yaxis.set_inverted(strokes.y_down)
    work = Line2D([], [], color=style.BLACK)
    if strokes.noun == "hole":
        work.set(linestyle="", marker=".")
    travel = Line2D([], [], color=style.RED)
    style.add_legend(figure, {f"{strokes.noun}s": work, "travel": travel})
    return figure
