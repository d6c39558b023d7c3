"""Checks the vehicle types that a caller gives."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem import roundoff
from gpu_aco.problem.arrays import as_node
from gpu_aco.problem.definition import Definition
from gpu_aco.problem.fleet import values
from gpu_aco.problem.fleet_definition import allowance
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import NodeError, literal, quoted
from gpu_aco.problem.vehicles import (
    Break,
    CheckedBreak,
    CheckedProfile,
    CheckedType,
    Default,
    Profile,
    VehicleType,
    Window,
)

_COSTS = "fixed_cost", "distance_cost", "duration_cost", "driving_cost", "service_cost"
_LIMITS = "max_distance", "max_duration", "max_driving"


def type_name(kind: VehicleType, index: int) -> str:
    return f"vehicle {quoted(str(kind.name))}" if kind.name else f"vehicle type {index}"


def checked_types(problem: Definition, given: Sequence[Any]) -> tuple[CheckedType, ...]:
    if not given or not all(isinstance(kind, VehicleType) for kind in given):
        raise InputError("vehicles must be a whole number, or a list of at least one VehicleType")
    checker, types = _Checker(problem), []
    for index, kind in enumerate(given):
        with _about(type_name(kind, index)):
            types.append(checker.vehicle_type(kind))
    if all(kind.count == 0 for kind in types):
        raise InputError("every vehicle type has a count of 0")
    return tuple(types)


def roundoff_of(types: Sequence[CheckedType]) -> dict[str, float]:
    """The relative errors of their numbers, if those were narrow floats."""
    profiles = {kind.profile for kind in types if kind.profile}
    matrices = {id(x): x for one in profiles for x in (one.distances, one.durations)}
    capacities = {kind.capacity for kind in types}
    return {
        name: max((roundoff.of_values(x, 0.0) for x in numbers), default=0.0)
        for name, numbers in (("capacities", capacities), ("profiles", matrices.values()))
    }


@contextmanager
def _about(subject: str) -> Iterator[None]:
    try:
        yield
    except NodeError as error:
        raise NodeError(f"{literal(subject)}: {error.template}", *error.nodes) from None
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


class _Checker:
    def __init__(self, problem: Definition) -> None:
        self._problem = problem
        self._checked: dict[tuple[int, str], Any] = {}

    def _once(self, check: Callable[[Any, str], Any], value: Any, name: str) -> Any:
        """What types share is checked once, and stays shared."""
        if value is not None and (id(value), name) not in self._checked:
            self._checked[id(value), name] = check(value, name)
        return self._checked.get((id(value), name))

    def vehicle_type(self, kind: VehicleType) -> CheckedType:
        shift, *others = values.window_list(kind.shift, "the shift")
        if others:
            raise InputError("a vehicle has one shift: give it a break, or a type for each shift")
        reloads = kind.reloads if values.is_sequence(kind.reloads) else [kind.reloads]
        max_reloads = values.count(kind.max_reloads, "max_reloads", 0)
        if max_reloads and not len(reloads):
            raise InputError("max_reloads needs reloads, the depots at which it may reload")
        numbers: dict[str, Any] = {
            **{name: values.amount(getattr(kind, name), name) for name in _COSTS},
            **{name: values.limit(getattr(kind, name), name) for name in _LIMITS},
            "speed_factor": values.positive(kind.speed_factor, "speed_factor"),
        }
        return CheckedType(
            name=str(kind.name),
            count=values.count(kind.count, "count", 0),
            start=Default.DEPOT if kind.start is Default.DEPOT else self._node(kind.start, "start"),
            end=Default.START if kind.end is Default.START else self._node(kind.end, "end"),
            capacity=values.load_limits(kind.capacity, "capacity"),
            shift=shift,
            max_stops=values.count(kind.max_stops, "max_stops", 0),
            profile=self._once(self._profile, kind.profile, "profile"),
            service_times=self._once(self._times, kind.service_times, "service_times"),
            setup_times=self._once(self._times, kind.setup_times, "setup_times"),
            skills=values.names(() if kind.skills is None else kind.skills, "skills"),
            breaks=_breaks(kind.breaks, shift),
            reloads=tuple({as_node(x, self._problem.dimension, "reloads"): 0 for x in reloads}),
            max_reloads=max_reloads,
            **numbers,
        )

    def _node(self, node: int | None, name: str) -> int | None:
        return None if node is None else as_node(node, self._problem.dimension, f"its {name}")

    def _times(self, given: Any, name: str) -> Floats:
        given, n = values.in_order(given, name, self._problem), self._problem.dimension
        if not values.is_sequence(given):
            raise InputError(f"{name} needs a number for each of the {n} nodes")
        times = values.for_each_node(given, n, np.empty(0, np.int64), name)
        values.check_range(times, name[:-1].replace("_", " "))
        return times

    def _matrix(self, given: Any, name: str) -> Floats:
        given = values.matrix_in_order(given, name, self._problem)
        return values.matrix(given, self._problem.dimension, name)

    def _profile(self, given: Any, name: str) -> CheckedProfile:
        if not isinstance(given, Profile):
            raise InputError(f"{name} must be a Profile, not {type(given).__name__}")
        if given.speed is not None and given.durations is not None:
            raise InputError("a profile has a speed or durations, and not both")
        if given.speed is not None and self._problem.unit == "s":
            raise InputError("the costs are times, so a speed says nothing: give a speed_factor")
        return CheckedProfile(
            distances=self._once(self._matrix, given.distances, "distances"),
            durations=self._once(self._matrix, given.durations, "durations"),
            speed=None if given.speed is None else values.positive(given.speed, "speed"),
        )


def _breaks(given: Any, shift: Window) -> tuple[CheckedBreak, ...]:
    given = given if values.is_sequence(given) else [given]
    breaks, time = [], shift[0]
    for number, rest in enumerate(given, 1):
        if not isinstance(rest, Break):
            raise InputError(f"breaks must be a list of Break, not of {type(rest).__name__}")
        with _about(f"break {number}"):
            duration = values.amount(rest.duration, "its duration")
            windows = values.window_list(rest.windows, "a window")
            max_load = values.load_limits(rest.max_load, "max_load") or None
            starts = [max(time, opens) for opens, closes in windows if time <= allowance(closes)]
            if not starts or (time := starts[0] + duration) > allowance(shift[1]):
                order = ", after the breaks before it" * (number > 1)
                raise InputError(f"it does not fit the shift{order}")
        breaks.append(
            CheckedBreak(duration=duration, windows=windows, max_load=max_load, name=str(rest.name))
        )
    return tuple(breaks)
