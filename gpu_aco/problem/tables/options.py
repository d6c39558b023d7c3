"""What a user may say about the layout of a table."""

from collections.abc import Sequence
from dataclasses import dataclass, field

Named = str | int  # a column, by its heading or its position from 1


@dataclass(frozen=True)
class TableOptions:
    table: str | None = None
    columns: Sequence[Named] | None = None
    label: Named | None = None
    metric: str | None = None
    decimal: str | None = None  # "." or ","
    column: Sequence[tuple[str, str]] | None = field(default=None, kw_only=True)  # role, heading
    ignore: Sequence[str] | None = field(default=None, kw_only=True)

    @property
    def form(self) -> str | None:
        """Whether the options ask for "points", a "matrix" or "edges", if they do."""
        only_for_points = (self.columns, self.label, self.metric, self.column)
        return self.table or ("points" if any(o is not None for o in only_for_points) else None)
