"""Routes as one HTML page that makes no request. `assets/` has its markup, style and scripts."""

import base64
import hashlib
import html
import json
import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from gpu_aco.problem import digests
from gpu_aco.problem.definition import fleet_of
from gpu_aco.view import changes, schedule
from gpu_aco.view.columns import remarks_at
from gpu_aco.view.drawing import drawing
from gpu_aco.view.rounding import counted, gap_percent, rounded, with_unit
from gpu_aco.view.routes import Route, left_out_of, name_of, numbers_of, passed_on_legs, tour_of

DATA = re.compile(r'<script type="application/json" id="gpu-aco">([^<]*)</script>')
History = Sequence[tuple[int, int, float, float]]  # a result's: each step ends in seconds, length

_FOLDER = Path(__file__).with_name("assets")
_SCRIPTS = ("numbers.js", "visits.js", "map.js", "stops.js", "history.js", "main.js")
_MOMENTS = 400  # the most points of the history that the page plots
_LARGEST_INLINE = 200_000  # nodes, beyond which a page is too large for a notebook


def headline(routes: Sequence[Route], length: float, method: str) -> str:
    problem, found_by = routes[0].problem, [f"found by {method}"] if method else []
    if problem.fleet:
        line = " · ".join(schedule.fleet_summary(routes, length) + found_by)
        return line[0].upper() + line[1:]
    stops = counted(problem.dimension, "stop")
    measure = with_unit(length, problem.unit) if problem.unit else f"Length {rounded(length)}"
    parts = [measure, stops, "one way" if problem.open else "round trip"]
    if known := problem.best_known:
        parts.append(f"{gap_percent(length, known):.2f}% above the best known")
    return " · ".join(parts + found_by)


def format_page(
    routes: Sequence[Route], length: float, history: History, notes: Sequence[str], method: str
) -> str:
    problem, left_out = routes[0].problem, left_out_of(routes)
    data: dict[str, Any] = drawing(routes, list(left_out)) | {
        "unit": problem.unit,
        "fleet": problem.fleet is not None,
        "priced": bool(problem.fleet and schedule.has_prices(problem.fleet)),
        "history": _thinned(history),
        "tour": numbers_of(problem, tour_of(routes)),
        digests.KEY: digests.of_stops(problem),
    }
    data["leftOut"] |= {
        "names": [name_of(problem, node) for node in left_out],
        "reasons": list(left_out.values()),
    }
    has_waits = any(schedule.waits(fleet_of(problem), x) for route in routes for x in route.steps)
    for route, entry in zip(routes, data["routes"], strict=True):
        entry |= {
            "name": route.name,
            "colour": route.colour,
            "closed": route.closed,
            "labels": problem.labels and [problem.labels[node] for node in route.stops],
            "legs": route.legs if problem.integral else [float(f"{x:.8g}") for x in route.legs],
            "via": [", ".join(names) for names in passed_on_legs(route)],
        }
        if problem.columns:
            entry["remarks"] = [remarks_at(problem, node) for node in route.stops]
        if problem.fleet:
            entry |= _of_vehicle(route, has_waits)
    notes = [*changes.lines_of(routes), *notes]
    fields = {
        "name": html.escape(problem.name),
        "headline": html.escape(headline(routes, length, method)),
        "notes": "".join(f"<li>{html.escape(note)}</li>" for note in notes),
        # With no "<" in it, nothing in a name can end the element.
        "data": json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    }
    return filled("page", _SCRIPTS, fields)


def filled(page: str, scripts: Sequence[str], fields: dict[str, str]) -> str:
    """A page's body and style in `document.html`, whose policy lets only these scripts run."""
    script = "".join(map(_asset, scripts))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    fields = fields | {"script": script, "digest": digest, "style": _asset(f"{page}.css")}
    markup = _asset("document.html").replace("{{body}}", _asset(f"{page}.html"))
    return re.sub(r"\{\{(\w+)\}\}", lambda field: fields[field[1]], markup)


def _asset(name: str) -> str:
    return (_FOLDER / name).read_text("utf-8")


def _of_vehicle(route: Route, has_waits: bool) -> dict[str, Any]:
    """A vehicle's heading in the list, and each step's table cells and tooltip."""
    problem, steps = route.problem, route.steps
    nodes = {"nodes": problem.numbers[route.stops].tolist()}
    if not steps:
        return nodes
    fleet, text, cells = fleet_of(problem), schedule.written(route), {}
    if "earliest" in text:
        cells["Window"] = [schedule.window_of(fleet, step) for step in steps]
    if "arrival" in text:
        times = zip(steps, text["arrival"], text["departure"], strict=True)
        cells["Time"] = [leaves if x.kind == "start" else arrives for x, arrives, leaves in times]
    if "arrival" in text and has_waits:
        cells["Arrival"] = cells.pop("Time")
        for name in "wait", "start":
            shown = zip(steps, text[name], strict=True)
            cells[name.title()] = [cell * schedule.waits(fleet, step) for step, cell in shown]
    cells |= {"L" + name[1:]: text[name] for name in schedule.loads_of(route)}
    return nodes | {
        "vehicle": route.vehicle,
        "summary": schedule.summary_of(route),
        "steps": [(step.kind, step.order, step.name or step.status) for step in steps],
        "cells": cells,
        "tips": [schedule.details_of(problem, step) for step in steps],
    }


def format_inline(
    routes: Sequence[Route], length: float, history: History, notes: Sequence[str], method: str
) -> str:
    """For a notebook: the page in a sandboxed frame, and a summary in case frames are hidden."""
    problem = routes[0].problem
    summary = html.escape(headline(routes, length, method))
    line = f"<p><b>{html.escape(problem.name)}</b>: {summary}</p>"
    return framed(
        lambda: format_page(routes, length, history, notes, method), problem.dimension, line
    )


def framed(markup: Callable[[], str], nodes: int, line: str) -> str:
    if nodes > _LARGEST_INLINE:
        return f"{line}<p>This is too large to show here: write it to an .html file.</p>"
    page = html.escape(markup())
    style = "width:100%;height:520px;border:1px solid #ddd"
    frame = f'<iframe sandbox="allow-scripts" title="route" style="{style}" srcdoc="{page}">'
    return f"{frame}</iframe>{line}"


def _thinned(history: History) -> list[tuple[float, float]]:
    steps = [(float(seconds), float(best)) for *_, seconds, best in history if math.isfinite(best)]
    return steps[:-2][:: len(steps) // _MOMENTS + 1] + steps[-2:]
