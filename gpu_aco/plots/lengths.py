"""How the best length falls: in one run, and on average over many."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.errors import InputError
from gpu_aco.plots import style
from gpu_aco.plots.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY
from gpu_aco.result import Result, Run, method_name
from gpu_aco.view.rounding import rounded, with_unit
from gpu_aco.view.schedule import has_prices

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# An algorithm looks the same in every figure, and its dashes tell it apart in black and white.
_PENS = {
    "as": (PURPLE, ":"),
    "rank": (BLUE, "--"),
    "rank-o": (SKY, "-."),
    "rank-s": (ORANGE, "--"),
    "rank-os": (RED, "-"),
    "mmas": (GREEN, "-."),
    "acs": (BLACK, ":"),
}
_SPARE_COLOURS = BLACK, BLUE, GREEN, PURPLE, SKY, ORANGE, RED
_POINTS = 150  # of a curve: so many spaced linearly, and as many logarithmically
_LINES_UP_TO = 40  # smoothings; more are drawn as ticks, since lines would hide the curve


def best_lengths(runs: Sequence[Run], tours_built: ArrayLike) -> NDArray[np.float64]:
    """(runs, moments): each run's best after so many of its tours, or NaN before it has one."""
    rows = []
    for run in runs:
        lengths = np.array([np.nan, *(step.length for step in run.history)], float)
        moments = np.array([step.tours_built for step in run.history])
        rows.append(lengths[moments.searchsorted(np.asarray(tours_built), side="right")])
    return np.where(np.isfinite(rows), rows, np.nan)


def plot_convergence(results: Mapping[str, Result]) -> Figure:
    """The mean best length against tours built, give or take one standard deviation.

    `results` are of one problem, and their keys go in the legend.
    """
    if len({result.problem.fingerprint for result in results.values()}) != 1:
        raise InputError("plot_convergence needs one or more results, all of the same problem")
    problem = next(iter(results.values())).problem
    methods = sorted({result.method for result in results.values()})
    title = f"{problem.name}: mean best length of {' and '.join(methods)}, ± one standard deviation"
    figure, panels = _two_panels(title, "tours built by a run")
    handles, finals = {}, []
    for (label, result), (colour, dashes) in zip(results.items(), _pens(results), strict=True):
        name = f"{label} ({result.method})" if len(methods) > 1 else label
        tours = _moments(result)
        lengths = best_lengths(result.runs, tours)
        mean, spread = lengths.mean(axis=0), lengths.std(axis=0, ddof=int(len(lengths) > 1))
        for axes in panels:
            axes.fill_between(tours, mean - spread, mean + spread, color=colour, alpha=0.12, lw=0)
            (handles[name],) = axes.plot(
                tours, mean, color=colour, linestyle=dashes, marker="o" if len(tours) == 1 else ""
            )
        finals += [mean[-1] - spread[-1], mean[-1] + spread[-1], mean[len(mean) * 2 // 3]]
    _finish(figure, panels, handles, finals, problem.best_known)
    return figure


def _pens(labels: Collection[str]) -> list[tuple[str, str]]:
    """Labels that name no algorithm take the colours that are left, and then other dashes."""
    taken = [_PENS[label] for label in labels if label in _PENS]
    colours = sorted(_SPARE_COLOURS, key=dict(taken).__contains__)
    every = [(colour, dashes) for dashes in ("-", "--", "-.", ":") for colour in colours]
    spare = cycle(pen for pen in every if pen not in taken)
    return [_PENS.get(label) or next(spare) for label in labels]


def _moments(result: Result) -> NDArray[np.float64]:
    """Tours built by a run, at the ends of well-spread iterations."""
    last = max(1, result.iterations)
    iterations = np.unique(np.rint([np.linspace(1, last, _POINTS), np.geomspace(1, last, _POINTS)]))
    return np.asarray(iterations * max(1, result.tours_built // len(result.runs)) / last)


def plot_history(result: Result) -> Figure:
    """The best run's length against its iterations, with each smoothing marked."""
    return draw_history(result, method_name(result))


def draw_history(result: Result, search: str) -> Figure:
    run, problem = result.best_run, result.problem
    is_cost = problem.fleet is not None and has_prices(problem.fleet)
    length = (
        f"cost {rounded(run.length)}"
        if is_cost
        else f"length {with_unit(run.length, problem.unit)}"
    )
    title = f"{problem.name}: the best run of {search}, {length}"
    figure, panels = _two_panels(title, "iteration")
    # A logarithmic axis has no iteration 0.
    iterations = np.maximum([*(step.iteration for step in run.history), result.iterations], 1)
    lengths = np.array([*(step.length for step in run.history), run.length], float)
    handles: dict[str, Any] = {}
    for axes in panels:
        (handles["best length"],) = axes.step(iterations, lengths, where="post", color=BLUE)
        axes.plot(iterations[-2], run.length, "o", color=BLUE, markersize=4)
        if run.smoothings:
            handles[f"smoothing ({len(run.smoothings):,})"] = axes.vlines(
                run.smoothings,
                0,
                1 if len(run.smoothings) <= _LINES_UP_TO else 0.05,
                transform=axes.get_xaxis_transform(),
                color=ORANGE,
                linewidth=0.7,
                zorder=1,
            )
    early = lengths[max(0, iterations.searchsorted(iterations[-1] / 10, side="right") - 1)]
    _finish(figure, panels, handles, [run.length, early], problem.best_known)
    return figure


def _two_panels(title: str, x_label: str) -> tuple[Figure, tuple[Axes, Axes]]:
    """The first tours are so long that the late gains need a scale of their own."""
    figure = style.new_figure(10, 4, title)
    whole, close = figure.subplots(1, 2)
    for axes, heading in (whole, "the whole search"), (close, "close-up"):
        style.tidy(axes, x_label, "length")
        axes.set_title(heading, fontsize=9, color=GREY)
    whole.set_xscale("log")
    whole.minorticks_off()  # they would take half of the time to draw
    whole.xaxis.set_major_formatter("{x:,.10g}")
    close.locator_params(axis="x", nbins=6, integer=True)
    return figure, (whole, close)


def _finish(
    figure: Figure,
    panels: tuple[Axes, Axes],
    handles: dict[str, Any],
    in_close_up: list[float],
    best_known: float | None,
) -> None:
    if best_known is not None:
        in_close_up = [*in_close_up, best_known]
        for axes in panels:
            handles["best known"] = axes.axhline(best_known, color=GREY, linewidth=0.8)
    shown = [length for length in in_close_up if np.isfinite(length)]
    if shown and (span := max(shown) - min(shown)) > 1e-9 * abs(shown[0]):
        panels[1].set_ylim(min(shown) - 0.08 * span, max(shown) + 0.25 * span)
    style.add_legend(figure, handles)
