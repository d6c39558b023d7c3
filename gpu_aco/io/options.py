"""The options of `load` that say how to read a file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.problem.tables.options import TableOptions

A_REQUEST = "a request in VROOM's format"
POINTS_OR_MATRIX = "this could be points or a cost matrix: say --table=points or --table=matrix"
FOR_COSTS = ("cost", "missing", "symmetric")
FOR_TABLES = ("table", "columns", "label", "decimal")


@dataclass(frozen=True)
class Options(TableOptions):
    sheet: str | None = None
    cost: str | None = None
    missing: float | str | None = None  # a number, or a table's word such as "n/a"
    symmetric: bool | None = None
    rounding: str | None = None
    roads: Any = None  # as `load` takes them
    hidden: str | None = field(default=None, kw_only=True)  # "skip" or "read"
    fleet: Any = field(default=None, kw_only=True)  # the file of vehicles
    shift: str | None = field(default=None, kw_only=True)
    stops: Problem | None = None  # those whose `roads` this file is
    flip: bool | None = None
    home: str | Sequence[float] | None = None

    @property
    def speak_of_costs(self) -> bool:
        return any(getattr(self, option) is not None for option in FOR_COSTS)

    def refuse(self, what: str, *options: str) -> None:
        """Refuse these options if they are given. They have no effect here, so are a mistake."""
        for option in options:
            if (value := getattr(self, option)) is not None:
                flag = "directed" if value is False else option
                raise InputError(f"--{flag} does not apply to {what}")
