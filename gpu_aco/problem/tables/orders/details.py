"""What tables say of their stops and vehicles. Only a fleet uses it, so it is parsed for one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, TypeVar

from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem.definition import VEHICLES, Definition, details_of
from gpu_aco.problem.headings import listed
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.orders import depots, loads, rules, schedule, vehicles
from gpu_aco.problem.tables.orders.order_roles import is_void
from gpu_aco.problem.tables.orders.reading import Reading
from gpu_aco.problem.tables.orders.roles import IGNORED, UNCLEAR, WINDOWS, Sheet, ignoring, option
from gpu_aco.spelling import respelled

_USUAL_ROLES = "shift-start, shift-end or capacity", "earliest, latest or service"
Known = TypeVar("Known", bound=Definition)


@dataclass(frozen=True)
class StopDetails:
    orders: Sheet = field(default_factory=Sheet)
    vehicles: Sheet = field(default_factory=Sheet)
    depots: tuple[int, ...] = ()  # the rows that came from a table of depots
    shift: str | None = None  # the hours of every depot, if the user gives them
    durations: NDArray[Any] | None = None  # travel times in the unit of the table's times
    seconds: NDArray[Any] | None = None  # travel times from a routing engine
    metres: NDArray[Any] | None = None  # and its distances
    time_unit: str = ""  # set where the unit does not depend on the columns

    @property
    def note(self) -> str:
        unused = [column.heading for column in self.orders.all("demand", "pickup", "service")]
        if not unused or self.vehicles.columns or self.shift or self.orders.all(*WINDOWS):
            return ""
        advice = "add --vehicles, --capacity or --depot to plan routes"
        return respelled(f"this is one tour, which takes no account of {listed(unused)}: {advice}")

    @staticmethod
    def of(problem: Definition) -> "StopDetails":
        found = details_of(problem)
        return found if isinstance(found, StopDetails) else StopDetails()

    def attached_to(self, problem: Known) -> Known:
        notes = (*problem.notes, self.note) if self.note else problem.notes
        return replace(problem, _details=self, notes=notes)

    def asks_for_fleet(self) -> bool:
        ruling = [column for column, role in self.orders if self._is_rule(column, role)]
        if ruling and not (self.vehicles.columns or self.time_unit or self.shift):
            names = listed([column.heading for column in ruling])
            advice = f"plan with --speed, --roads or --vehicles, or say {ignoring(*ruling)}"
            raise InputError(f"one tour would pass over {names}: {advice}")
        return bool(ruling or self.vehicles.columns or self.shift)

    def _is_rule(self, column: Column, role: str) -> bool:
        """Whether one tour must not pass it over. A lone `Start` of numbers may be anything."""
        if role not in WINDOWS:
            return role == "pair" or (role == UNCLEAR and column.words.has("window", "delivery"))
        if column.kind == "text":
            return column.mentions_times or any(map(times.is_window, column.sample))
        is_vague = column.kind == "number" and column.words.topics <= {"from", "to"}
        return not is_vague or bool(column.said or self.orders.all(*WINDOWS)[1:])

    def read(
        self, problem: Definition, given: Mapping[str, Any]
    ) -> tuple[dict[str, Any], dict[str, str], list[str]]:
        reading = Reading(problem, self.orders, self.vehicles, given, self.shift)
        if reading.has_own_types:
            reading.vehicles = Sheet()
        _refuse_the_unclear(reading)
        vehicles.count(reading)
        depots.read(reading, self.depots)
        rules.read_pairs(reading)
        loads.read(reading)
        schedule.read(reading, self.time_unit, self.seconds, self.durations)
        vehicles.read_limits_and_costs(reading, self.seconds is not None)
        rules.read_priorities(reading)
        rules.read_eligibility(reading)
        vehicles.finish(reading)
        kept = {"depot", "vehicles"}  # the steps have taken the caller's into account
        parts = {k: part for k, part in reading.parts.items() if k not in given or k in kept}
        return parts, _roles(reading), reading.notes


def _refuse_the_unclear(reading: Reading) -> None:
    orders = [] if "time_windows" in reading.given else reading.orders.all(UNCLEAR)
    vehicles = reading.vehicles.all(UNCLEAR)
    if reading.vehicles.all("shift-start"):  # then "Early" and "Late" only name the shifts
        reading.leave([c for c in vehicles if c.kind == "text" and c.words.topics == {"shift"}])
    for column in orders + [c for c in vehicles if c not in reading.recast]:
        words = column.words
        likely = {
            "demand": words.measure or words.has("capacity"),
            "vehicle": "prefer" in column.heading.lower(),
            "service": column.kind != "text" and (column.kind == "duration" or words.time_unit),
        }
        role = next((role for role, fits in likely.items() if fits), "ROLE")
        fault = f"{quoted(column.heading)} seems to hold a rule, and it is not clear which"
        example = option(role := role if column in orders else "ROLE", column)
        if role == "ROLE":
            example += f" with one such as {_USUAL_ROLES[column in orders]}"
        raise InputError(f"{fault}: give it a role, as in {example}, or say {ignoring(column)}")
    for column in reading.orders.all("status"):
        for cell in compress(column.cells, is_void(column)):
            advice = f"remove the row, or say {ignoring(column)} to plan it"
            raise column.fault(cell, f"is no order to plan: {advice}")
    reading.leave(reading.orders.all(UNCLEAR))


def _roles(reading: Reading) -> dict[str, str]:
    roles = dict(reading.problem.roles)
    for prefix, sheet in ("", reading.orders), (VEHICLES, reading.vehicles):
        for column, role in sheet:
            if (role := reading.recast.get(column, role.replace(IGNORED, ""))) or prefix:
                roles[prefix + column.heading] = role
    return roles
