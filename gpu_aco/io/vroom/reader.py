"""Checks a request's JSON, key by key."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.documents import json_text
from gpu_aco.io.text import decode
from gpu_aco.io.vroom.fields import LARGEST, Fields
from gpu_aco.io.vroom.request import (
    SECONDS_PER_HOUR,
    Amount,
    Break,
    Costs,
    Location,
    Matrices,
    Request,
    Task,
    TaskTime,
    Vehicle,
)
from gpu_aco.problem.numbering import quoted

_MOST_LOADS = 100  # every task takes room for as many as the capacity has
_MOST_OBJECTS = 25 * limits.MATRIX_NODES  # they are counted before the JSON is parsed
_TASKS = "job", "pickup", "delivery"
_STEPS = "start", *_TASKS, "break", "end"
_TIMED_STEP = "service_at", "service_after", "service_before"
# A client may send a reply's steps back as they are.
_REPORTED = (
    "id", "job", "description", "location", "location_index", "setup", "service", "waiting_time",
    "load", "arrival", "duration", "distance", "violations",
)  # fmt: skip


def is_request(content: object) -> bool:
    keys = content if isinstance(content, dict) else ()
    return "vehicles" in keys and ("jobs" in keys or "shipments" in keys)


def read_request(body: bytes | dict[str, Any]) -> Request:
    """The request in these bytes, or in their parsed JSON."""
    if isinstance(body, bytes):
        limits.check_count(body.count(b"{"), _MOST_OBJECTS, "objects")
        body = json_text.parse(decode(body))
    top = Fields(body, "the request")
    tasks = len(top.listed("jobs")) + 2 * len(top.listed("shipments"))
    limits.check_stops(tasks, "tasks", limits.MATRIX_NODES)
    limits.check_stops(len(top.listed("vehicles")), "vehicles", limits.MATRIX_NODES)
    return _Reader(top).request()


def tasks_among(vehicle: Fields) -> tuple[str, ...]:
    """The names of the tasks among the steps of a vehicle, or of a reply's route."""
    tasks = []
    for step in vehicle.objects("steps"):
        if (kind := step.text("type")) not in _STEPS:
            raise step.wrong("type", f"one of {', '.join(_STEPS)}")
        step.refuse_the_rest((*_REPORTED, *_TIMED_STEP))
        if kind in _TASKS:
            tasks.append(f"{kind} {step.identify(kind)}")
    return tuple(tasks)


class _Reader:
    def __init__(self, top: Fields) -> None:
        self._top, self._notes = top, list[str]()
        self._vehicles = top.objects("vehicles")
        if not self._vehicles:
            raise InputError("the request has no vehicles")
        (first := self._vehicles[0]).identify("vehicle")
        self._dimensions = len(first.wholes("capacity") or ())
        if self._dimensions > _MOST_LOADS:
            raise first.wrong("capacity", f"of length {_MOST_LOADS} at most")
        self._matrices = self._read_matrices()
        sizes = [len(matrix) for given in self._matrices.values() for matrix in given.values()]
        self._rows = min(sizes, default=0)

    def request(self) -> Request:
        top = self._top
        jobs, shipments = top.objects("jobs"), top.objects("shipments")
        time_limit, geometry = self._options(top.object("options"))
        top.refuse_the_rest(["meta"])  # VROOM's own scripts describe an instance there
        if not jobs and not shipments:
            raise InputError("the request has no jobs and no shipments")
        vehicles = [*map(self._vehicle, self._vehicles)]
        tasks = [*map(self._job, jobs), *(half for each in shipments for half in self._pair(each))]
        _refuse_repeats(f"vehicle {vehicle.id}" for vehicle in vehicles)
        _refuse_repeats(task.name for task in tasks)
        notes = list(dict.fromkeys(self._notes))
        return Request(tasks, vehicles, self._matrices, time_limit, geometry, notes)

    def _options(self, options: Fields) -> tuple[float | None, bool]:
        if options.switch("c"):
            raise options.error("c, the plan mode, is not supported")
        found = options.number("l", 0, LARGEST), options.switch("g")
        options.refuse_the_rest(["t", "x"])  # the threads and the effort of VROOM's own search
        return found

    def _read_matrices(self) -> dict[str, Matrices]:
        profiles, found = self._top.object("matrices"), dict[str, Matrices]()
        for profile in profiles.keys():  # noqa: SIM118
            fields = Fields(profiles.get(profile), f"profile {quoted(profile)}")
            given = {key: fields.matrix(key) for key in ("durations", "distances", "costs")}
            fields.refuse_the_rest()
            found[profile] = {key: matrix for key, matrix in given.items() if matrix is not None}
        if (old := self._top.matrix("matrix")) is None:
            return found
        if found:
            self._notes.append("the old key matrix is not used, since there are matrices")
        return found or {_profile(vehicle): {"durations": old} for vehicle in self._vehicles}

    def _vehicle(self, fields: Fields) -> Vehicle:
        number = fields.identify("vehicle")
        start, end = self._location(fields, "start"), self._location(fields, "end")
        if start is None and end is None:
            keys = "start_index or an end_index" if self._rows else "start or an end"
            raise fields.error(f"it needs a {keys}")
        if (capacity := self._amount(fields, "capacity")) is None and self._dimensions:
            raise fields.error("it needs a capacity, since the first vehicle has one")
        breaks = [self._break(each, fields.name) for each in fields.objects("breaks")]
        _refuse_repeats(f"{fields.name}: break {each.id}" for each in breaks)
        vehicle = Vehicle(
            id=number,
            description=fields.text("description"),
            profile=_profile(fields),
            type=fields.text("type"),
            start=start,
            end=end,
            capacity=capacity or (),
            costs=_costs(fields.object("costs")),
            skills=frozenset(fields.wholes("skills") or ()),
            window=fields.window("time_window"),
            breaks=tuple(sorted(breaks, key=lambda each: each.windows[0])),
            # VROOM multiplies travel times by a whole number of hundredths.
            speed_factor=100 / int(100 / (fields.number("speed_factor", 0.01, 5) or 1) + 0.5),
            max_tasks=fields.limit("max_tasks"),
            max_travel_time=fields.limit("max_travel_time"),
            max_distance=fields.limit("max_distance"),
            steps=tasks_among(fields),
        )
        fields.refuse_the_rest(["startDescription", "endDescription"])  # of VROOM's own page
        for step in fields.objects("steps"):
            unused = [key for key in _TIMED_STEP if step.get(key) is not None]
            self._notes += [f"a step's {key} is not used in a search" for key in unused]
        return vehicle

    def _break(self, fields: Fields, vehicle: str) -> Break:
        found = Break(
            id=fields.identify(f"{vehicle}, break"),
            description=fields.text("description"),
            service=fields.whole("service"),
            windows=fields.windows("time_windows"),
            max_load=self._amount(fields, "max_load"),
        )
        fields.refuse_the_rest()
        return found

    def _job(self, fields: Fields) -> Task:
        number = fields.identify("job")
        old, delivery, pickup = (self._amount(fields, k) for k in ("amount", "delivery", "pickup"))
        if delivery is None and pickup is None:
            delivery = old
        elif old not in (None, delivery):
            self._notes.append("a job's old key amount is not used beside a delivery or a pickup")
        return self._task("job", number, fields, fields, delivery, pickup)

    def _pair(self, shipment: Fields) -> tuple[Task, Task]:
        pickup, delivery = shipment.object("pickup"), shipment.object("delivery")
        first, second = pickup.identify("pickup"), delivery.identify("delivery")
        shipment.name = f"the shipment of {pickup.name}"
        amount = self._amount(shipment, "amount")
        halves = (
            self._task("pickup", first, pickup, shipment, None, amount),
            self._task("delivery", second, delivery, shipment, amount, None),
        )
        shipment.refuse_the_rest()
        return halves

    def _task(
        self,
        kind: str,
        number: int,
        fields: Fields,
        order: Fields,  # the job or the shipment, which has the skills and the priority
        delivery: Amount | None,
        pickup: Amount | None,
    ) -> Task:
        location, nothing = self._location(fields, "location"), (0,) * self._dimensions
        if location is None:
            raise fields.error(f"it needs a location{'_index' if self._rows else ''}")
        task = Task(
            kind=kind,
            id=number,
            description=fields.text("description"),
            location=location,
            setup=_task_time(fields, "setup"),
            service=_task_time(fields, "service"),
            windows=fields.windows("time_windows"),
            delivery=delivery or nothing,
            pickup=pickup or nothing,
            skills=frozenset(order.wholes("skills") or ()),
            priority=order.whole("priority", most=100),
        )
        fields.refuse_the_rest()
        return task

    def _location(self, fields: Fields, key: str) -> Location | None:
        position, row = fields.position(key), fields.optional_whole(f"{key}_index")
        if position is None and row is None:
            return None
        if not self._rows:
            if position is None:
                raise fields.error(f"it has a {key}_index, but the request has no matrices")
            return Location(None, position)
        if row is None or row >= self._rows:
            raise fields.wrong(f"{key}_index", f"a row of the matrices, from 0 to {self._rows - 1}")
        return Location(row, position)

    def _amount(self, fields: Fields, key: str) -> Amount | None:
        if (amount := fields.wholes(key)) is None or len(amount) == self._dimensions:
            return amount
        if not self._dimensions:
            raise fields.error(f"it has the key {key}, but the first vehicle has no capacity")
        raise fields.wrong(key, f"of length {self._dimensions}, like the first vehicle's capacity")


def _profile(vehicle: Fields) -> str:
    return vehicle.text("profile") or "car"


def _costs(fields: Fields) -> Costs:
    costs = Costs(
        fixed=fields.whole("fixed"),
        per_hour=fields.whole("per_hour", SECONDS_PER_HOUR),
        per_task_hour=fields.whole("per_task_hour"),
        per_km=fields.whole("per_km"),
    )
    fields.refuse_the_rest()
    return costs


def _task_time(task: Fields, key: str) -> TaskTime:
    times = task.object(f"{key}_per_type")
    if "" in (names := times.keys()):
        raise times.error("a type needs a name")
    return TaskTime(task.whole(key), {name: times.whole(name) for name in names})


def _refuse_repeats(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{name} is given {count} times: each needs an id of its own")
