"""A vehicle's times and loads as columns and in words, the same in every output."""

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of, total_of
from gpu_aco.problem.fleet.itinerary import Itinerary
from gpu_aco.problem.fleet.steps import as_load
from gpu_aco.problem.fleet.times import clock, plain, span
from gpu_aco.problem.fleet_definition import Fleet, allowance
from gpu_aco.problem.stops import Load, Step
from gpu_aco.view.rounding import counted, rounded, with_unit
from gpu_aco.view.routes import Route, left_out_of

TIMES = "arrival", "wait", "start", "departure"
_as_text = lru_cache(maxsize=4096)(clock)  # most cells of a large plan repeat


def has_times(fleet: Fleet) -> bool:
    """Whether times are worth showing: otherwise they only repeat the length so far."""
    given = fleet.service_times is not None or fleet.durations is not None
    given = given or bool(fleet.stop_rules.keys() & {"release_times", "setup_times"})
    return fleet.timed or given or bool(fleet.time_unit) or fleet.speed != 1


def has_loads(fleet: Fleet) -> bool:
    return fleet.demands is not None or "pickups" in fleet.stop_rules


def has_prices(fleet: Fleet) -> bool:
    """Whether a plan's cost may differ from its length."""
    rates = {
        (x.distance_cost, x.fixed_cost, x.duration_cost, x.driving_cost, x.service_cost)
        for x in fleet.given_types
    }
    has_extras = fleet.reassignment_cost or "prizes" in fleet.stop_rules
    return bool(has_extras or rates - {(1, 0, 0, 0, 0)})


def load_headings(fleet: Fleet, word: str) -> list[str]:
    """As in ["load"], or with several dimensions ["load (kg)", "load (m3)"]."""
    if fleet.load_dimensions == 1:
        return [word]
    return [f"{word} ({name})" for name in _units(fleet) or range(1, fleet.load_dimensions + 1)]


def _units(fleet: Fleet) -> Sequence[str]:
    """The names of the load dimensions, with "kg" for "Weight (kg)" if that tells them apart."""
    units = [re.sub(r".*\((.+)\)", r"\1", name) for name in fleet.load_names]
    return units if len(set(units)) == len(units) else fleet.load_names


def times_of(route: Route) -> dict[str, list[float]]:
    """Columns with a value for each step, if times apply."""
    if not (route.steps and has_times(fleet_of(route.problem))):
        return {}
    return {name: [getattr(step, name) for step in route.steps] for name in TIMES}


def loads_of(route: Route) -> dict[str, list[float]]:
    """What is on board after each step, in a column for each dimension."""
    if not (route.steps and has_loads(fleet := fleet_of(route.problem))):
        return {}
    return _by_dimension(fleet, "load", [step.load for step in route.steps])


def _by_dimension(fleet: Fleet, word: str, loads: list[Load]) -> dict[str, list[float]]:
    columns = map(list, zip(*loads, strict=True))
    return dict(zip(load_headings(fleet, word), columns, strict=True))


def written(route: Route) -> dict[str, list[str]]:
    """The times, windows, amounts and loads of each step as text. A window's open end is empty."""
    if not route.steps:
        return {}
    fleet, text = fleet_of(route.problem), {}
    for name, values in times_of(route).items():
        text[name] = [_as_text(x, fleet.time_unit) for x in values]
    if fleet.time_windows is not None:
        opens, closes = zip(*(_window(fleet, step) for step in route.steps), strict=True)
        text["earliest"] = [_as_text(x, fleet.time_unit) if x else "" for x in opens]
        text["latest"] = ["" if x == math.inf else _as_text(x, fleet.time_unit) for x in closes]
    amounts: dict[str, list[float]] = {}
    if has_loads(fleet):
        delivered, collected = zip(*(_exchanged(fleet, step) for step in route.steps), strict=True)
        amounts = _by_dimension(fleet, "demand", list(delivered))
        if "pickups" in fleet.stop_rules:
            amounts |= _by_dimension(fleet, "pickup", list(collected))
    return text | {name: [*map(plain, x)] for name, x in (amounts | loads_of(route)).items()}


def _window(fleet: Fleet, step: Step) -> list[float]:
    """The one in which the step starts."""
    if step.node is None:
        return [0, math.inf]
    windows: list[list[float]] = fleet.windows[step.node].tolist()
    return next((x for x in windows[:-1] if step.start <= allowance(x[1])), windows[-1])


def _exchanged(fleet: Fleet, step: Step) -> tuple[Load, Load]:
    """What is delivered at a step, and what is picked up."""
    if step.node is None:
        return ((0,) * len(step.load),) * 2
    taken = fleet.collections[step.node].tolist()
    amounts = zip(fleet.deliveries[step.node].tolist(), taken, strict=True)
    return tuple(x - min(y, 0) for x, y in amounts), tuple(max(y, 0) for y in taken)


def window_of(fleet: Fleet, step: Step) -> str:
    opens, closes = (
        _as_text(x, fleet.time_unit) if x != blank else ""
        for x, blank in zip(_window(fleet, step), (0, math.inf), strict=True)
    )
    if opens and closes:
        return f"{opens}–{closes}"
    return f"from {opens}" if opens else closes and f"by {closes}"


def waits(fleet: Fleet, step: Step) -> bool:
    """Whether the wait is long enough to show."""
    return _as_text(step.wait, fleet.time_unit) not in ("0", "0:00")


def details_of(problem: Problem, step: Step) -> str:
    """As in "arrives 8:42, waits 18 min, starts 9:00, window 9:00–12:00, delivers 3"."""
    fleet, parts = fleet_of(problem), []
    unit = fleet.time_unit
    if step.kind == "break":
        return f"{_as_text(step.start, unit)} to {_as_text(step.departure, unit)}"
    if has_times(fleet):
        if step.kind != "start":
            parts.append(f"arrives {_as_text(step.arrival, unit)}")
        if waits(fleet, step):
            parts += f"waits {span(step.wait, unit)}", f"starts {_as_text(step.start, unit)}"
        if step.kind in ("start", "reload"):
            parts.append(f"leaves {_as_text(step.departure, unit)}")
    if step.kind == "stop" and (window := window_of(fleet, step)):
        parts.append(f"window {window}")
    if step.kind == "stop" and has_loads(fleet):
        delivered, collected = _exchanged(fleet, step)
        if any(delivered) or not any(collected):
            parts.append(f"delivers {_in_words(fleet, delivered, plain)}")
        if any(collected):
            parts.append(f"picks up {_in_words(fleet, collected, plain)}")
    elif step.kind != "end" and has_loads(fleet):
        parts.append(f"carries {_in_words(fleet, step.load, plain)}")
    return ", ".join(parts)


def _in_words(fleet: Fleet, amounts: Sequence[object], write: Callable[..., str]) -> str:
    """As in "3", or "120 kg and 2 m3"."""
    names = _units(fleet) or [""] * len(amounts)
    return " and ".join(f"{write(x)} {y}".rstrip() for x, y in zip(amounts, names, strict=True))


def summary_of(route: Route) -> str:
    """As in "8 stops, 41.2 km, load 18 of 20, 8:00 to 11:35"."""
    fleet, trip = route.problem.fleet, route.itinerary
    if fleet is None or trip is None:
        return ""
    unit, stops = route.problem.unit, stops_in(route)
    parts = [counted(stops, "stop"), "length " * (not unit) + with_unit(trip.length, unit)]
    if stops < len(trip):
        parts.append(counted(len(trip) - stops, "reload"))
    if has_loads(fleet):
        shares = zip(peak_load(trip), fleet.types[trip.vehicle_type].capacity, strict=True)
        texts = [plain(x) + f" of {plain(most)}" * (most < math.inf) for x, most in shares]
        parts.append(f"load {_in_words(fleet, texts, str)}")
    if has_times(fleet):
        parts.append(" to ".join(clock(time, fleet.time_unit) for time in (trip.start, trip.end)))
    if has_prices(fleet):
        parts.append(f"cost {rounded(trip.cost)}")
    return ", ".join(parts)


def stops_in(route: Route) -> int:
    return sum(step.kind == "stop" for step in route.steps)


def peak_load(trip: Itinerary) -> Load:
    return tuple(map(max, zip(*map(as_load, [trip.load, *trip.loads]), strict=True)))


def total_length(routes: Sequence[Route]) -> float:
    problem, legs = routes[0].problem, np.array([leg for route in routes for leg in route.legs])
    return math.fsum(legs) if problem.integral and (legs % 1).any() else total_of(problem, legs)


def costs_of(routes: Sequence[Route]) -> dict[str, float]:
    """The cost of all routes in parts, and the prizes of the stops that are left out."""
    fleet = fleet_of(routes[0].problem)
    if not has_prices(fleet):
        return {"distance": total_length(routes)}
    parts = [route.itinerary.costs for route in routes if route.itinerary] or [{"distance": 0}]
    costs = {name: sum(part[name] for part in parts) for name in parts[0]}
    if "prizes" in fleet.stop_rules:
        costs["prizes"] = float(np.nansum(fleet.prizes[list(left_out_of(routes))]))
    return costs


def fleet_summary(routes: Sequence[Route], objective: float) -> list[str]:
    """The objective, the stops and the vehicles."""
    problem, trips = routes[0].problem, [route.itinerary for route in routes if route.itinerary]
    fleet, unit = fleet_of(problem), problem.unit
    total = with_unit(total_length(routes), unit)
    measure = f"cost {rounded(objective)}" if has_prices(fleet) else with_unit(objective, unit)
    if fleet.objective == "longest":
        parts = [f"longest route {measure}", f"{total} in all"]
    else:
        parts = [measure] * has_prices(fleet) + ["length " * (not unit) + total]
    served, stops = sum(map(stops_in, routes)), int(fleet.is_stop.sum())
    parts.append(f"{served:,} of " * (served < stops) + counted(stops, "stop"))
    return [*parts, counted(len(trips), "vehicle")]
