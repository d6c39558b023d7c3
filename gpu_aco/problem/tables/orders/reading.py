"""What the steps that turn tables into a fleet share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gpu_aco.problem.definition import Definition
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.orders.roles import Sheet


@dataclass
class Reading:
    problem: Definition
    orders: Sheet
    vehicles: Sheet
    given: Mapping[str, Any]  # the caller's keywords of `with_fleet`, which outrank the tables
    shift: str | None  # the hours of every depot

    parts: dict[str, Any] = field(default_factory=dict)  # the keywords that the tables give
    kinds: list[dict[str, Any]] = field(default_factory=list)  # those of each row's `VehicleType`
    row_types: list[str] = field(default_factory=list)  # such as "pickup", for each node
    depots: list[int] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)  # the depots of vehicles that name none
    notes: list[str] = field(default_factory=list)
    recast: dict[Column, str] = field(default_factory=dict)  # new roles. "" is only carried along

    @property
    def has_own_types(self) -> bool:
        return isinstance(self.given.get("vehicles"), list | tuple)

    def leave(self, columns: list[Column]) -> None:
        self.recast |= dict.fromkeys(columns, "")

    def fill(self, name: str, values: Any) -> None:
        """Sets a field of each vehicle type. NaN leaves its default."""
        for kind, value in zip(self.kinds, values, strict=True):
            if value == value:
                kind[name] = value
