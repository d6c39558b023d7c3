"""The options of `load` that say how to read a table or an array."""

from collections.abc import Sequence
from dataclasses import dataclass

from gpu_aco.errors import InputError

Column = str | int  # a heading, or a position from 1
POINTS_OR_MATRIX = "this could be points or a cost matrix: say --table points or --table matrix"


@dataclass(frozen=True)
class Options:
    table: str | None
    columns: Sequence[Column] | None
    label: Column | None
    metric: str | None
    decimal: str | None  # the mark itself
    sheet: str | None

    @property
    def form(self) -> str | None:
        """Whether the options ask for "points" or a "matrix", if they do."""
        only_for_points = (self.columns, self.label, self.metric)
        return self.table or ("points" if any(o is not None for o in only_for_points) else None)

    def refuse(self, what: str, *options: str) -> None:
        """An option that would have no effect is more likely a mistake than a spare."""
        for option in options:
            if getattr(self, option) is not None:
                raise InputError(f"--{option} does not apply to {what}")
