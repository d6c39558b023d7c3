"""A toolpath before and after, as people see it: in words, as lines, and as an HTML page."""

import html
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.problem import Problem
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.travel import checked_tour, moves, strokes_of, travel_of
from gpu_aco.view.page import filled, framed
from gpu_aco.view.rounding import counted, with_unit

_GRID = 20_000  # steps across the page's drawing


def contents(problem: Problem) -> str:
    """As in "482 holes, 7 tools"."""
    strokes = strokes_of(problem)
    holes = int(np.count_nonzero(strokes.sizes == 1))
    counts = {
        "hole": holes,
        "slot" if holes and strokes.file else "stroke": strokes.count - holes,
        strokes.group_noun: len(set(strokes.group_names)),
    }
    return ", ".join(counted(count, noun) for noun, count in counts.items() if count)


def _in_words(problem: Problem, tour: ArrayLike) -> str:
    """As in "travel 2,560 mm (2,341 mm within tools), 481 lifts"."""
    strokes, travel, within = strokes_of(problem), travel_of(problem, tour), ""
    if strokes.groups.any():
        within = f" ({with_unit(travel.within_groups, problem.unit)} within {strokes.group_noun}s)"
    length = with_unit(travel.length, problem.unit)
    return f"travel {length}{within}, {counted(travel.lifts, 'lift')}"


def summary(problem: Problem, tour: ArrayLike) -> dict[str, str]:
    """The lines of the command's summary, by their keys."""
    return {
        "problem": f"{problem.name}: {contents(problem)}, {problem.metric}",
        "before": _in_words(problem, strokes_of(problem).given_tour),
        "after": _in_words(problem, tour),
    }


def panels(problem: Problem, tour: ArrayLike) -> dict[str, Floats]:
    """Before and after: a caption, and the moves as (moves, 2 ends, 2)."""
    tours = {"Before": strokes_of(problem).given_tour, "After": checked_tour(problem, tour)}
    return {
        f"{when}: {_in_words(problem, nodes)}": np.stack(moves(problem, nodes), 1)
        for when, nodes in tours.items()
    }


def lines_and_holes(problem: Problem) -> tuple[list[Floats], Floats]:
    strokes = strokes_of(problem)
    lines = np.split(strokes.points, strokes.bounds[1:-1])
    is_dot = strokes.closed & (strokes.sizes <= 2)
    drawn = [line for line, dot in zip(lines, is_dot, strict=True) if not dot]
    return drawn, strokes.points[strokes.bounds[:-1][is_dot]]


def format_page(problem: Problem, tour: ArrayLike, notes: Sequence[str]) -> str:
    strokes = strokes_of(problem)
    every = strokes.points if strokes.home is None else np.vstack([strokes.points, strokes.home])
    low, size = every.min(axis=0), np.ptp(every, axis=0)
    scale = _GRID / (size.max() or 1) * np.array([1, 1 if strokes.y_down else -1])

    def path(lines: Sequence[Floats] | Floats) -> str:
        """A line that stays on one spot is a dot."""
        if not len(lines):
            return ""
        steps = np.rint((np.concatenate(lines) - low - size / 2) * scale).astype(int).tolist()
        words = [f" {x} {y}" for x, y in steps]
        for first in np.cumsum([0, *map(len, lines)])[:-1].tolist():
            words[first] = "M" + words[first]
        return "".join(words)

    lines, holes = lines_and_holes(problem)
    width, height = size * abs(scale) + _GRID / 25
    box = f"{-width / 2:.0f} {-height / 2:.0f} {width:.0f} {height:.0f}"
    figures = (
        f'<figure><figcaption>{html.escape(caption)}</figcaption><svg viewBox="{box}" role="img">'
        f'<use href="#work"/><path class="travel" d="{path(travel)}"/></svg></figure>'
        for caption, travel in panels(problem, tour).items()
    )
    fields = {
        "name": html.escape(problem.name),
        "contents": contents(problem),
        "notes": "".join(f"<li>{html.escape(note)}</li>" for note in notes),
        "lines": path(lines),
        "holes": path(np.stack([holes, holes], 1)),
        "figures": "\n".join(figures),
    }
    return filled("toolpath", ["toolpath.js"], fields)


def format_inline(problem: Problem, tour: ArrayLike, notes: Sequence[str]) -> str:
    """For a notebook: the page in a sandboxed frame, and the summary in case frames are hidden."""
    line = f"<p>{html.escape('; '.join(summary(problem, tour).values()))}</p>"
    return framed(lambda: format_page(problem, tour, notes), problem.dimension, line)
