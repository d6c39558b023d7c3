"""The digest that ties a stored result to its problem. Its value must never change."""

import hashlib
from collections.abc import Iterator
from dataclasses import fields, is_dataclass

import numpy as np

from gpu_aco.problem.definition import Definition
from gpu_aco.problem.fleet_definition import Fleet


def fingerprint(problem: Definition) -> str:
    costs = problem.coordinates if problem.matrix is None else problem.matrix
    digest = hashlib.sha256(
        repr((problem.kind, problem.metric, problem.open, problem.start, problem.end)).encode()
    )
    fleet = _parts_of(problem.fleet) if problem.fleet else ()
    strokes = problem.strokes.defining_parts() if problem.strokes else ()
    for part in costs, problem.precedences, problem.fixed_edges, *fleet, *strokes:
        if isinstance(part, np.ndarray):
            digest.update(repr((part.dtype.str, part.shape)).encode())
            digest.update(part.ravel().data)
        else:
            digest.update(f"{part},".encode())
    return digest.hexdigest()


def _parts_of(fleet: Fleet) -> Iterator[object]:
    """A new rule must add nothing for fleets that lack it."""
    yield from (fleet.depot, fleet.vehicles, fleet.capacity, fleet.max_duration, float(fleet.speed))
    yield from (fleet.demands, fleet.time_windows, fleet.service_times, fleet.durations)
    yield fleet.objective
    if fleet.is_plain:
        return
    yield from (fleet.depots, fleet.pairs, fleet.lone_backhauls, float(fleet.reassignment_cost))
    yield from (fleet.speed_unit, *fleet.eligibility)
    for name, values in sorted(fleet.stop_rules.items()):
        if values.dtype != object:  # the eligibility stands for those
            yield from (name, values)
    yield from _flattened(fleet.types, {})


def _flattened(value: object, seen: dict[int, bytes]) -> Iterator[object]:
    """What vehicle types say, but for names and defaults. A shared array is read only once."""
    if is_dataclass(value):
        for field in fields(value):
            part = getattr(value, field.name)
            is_default = not isinstance(part, np.ndarray) and part == field.default
            if field.name not in ("name", "skills") and not is_default:
                yield from (field.name, *_flattened(part, seen))
    elif isinstance(value, tuple):
        yield from ("(", *(leaf for part in value for leaf in _flattened(part, seen)), ")")
    elif isinstance(value, np.ndarray):
        if id(value) not in seen:
            seen[id(value)] = hashlib.sha256(value.ravel().data).digest()
        yield seen[id(value)].hex()
    else:
        yield float(value) if isinstance(value, int | float) else value
