"""The options of a job, which are those of `gpu-aco solve` that name nothing on the server."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, create_model

from gpu_aco.cli import options as shared
from gpu_aco.cli import solve
from gpu_aco.cli.declare import Group, only
from gpu_aco.cli.serve.forms import PARTS
from gpu_aco.rules import RULES
from gpu_aco.spelling import as_flag, parameter

# Each is listed, so that a new option of the command is not open to clients by accident.
FOR_READING = only(
    shared.PATH | shared.FLEET | shared.READING,
    *("open", "start", "end", "vehicles", "capacity", "depot", "max_duration", "speed"),
    *("objective", "table", "columns", "label", "metric", "decimal", "encoding", "sheet", "cost"),
    *("missing", "symmetric", "revisit", "rounding", "flip", "home"),
    *("column", "ignore", "shift", "hidden"),
)
FOR_SEARCH = only(
    solve.STOPPING | shared.SEED | shared.SEARCH | solve.FROM_PREVIOUS,
    *("time_limit", "iterations", "target", "within", "bound", "seed", "algorithm", "preset"),
    *("keep_order", "now", "min_gain", "withdraw"),
)
_QUOTES = "'", '"'  # which a shell needs, and a query does not


def spelling(flag: str, value: str | None) -> str:
    """As a query parameter. An option that only the service's owner can give stays a flag."""
    name, setting = parameter(flag, value)
    if name not in (*FOR_READING, *FOR_SEARCH, *PARTS, "format"):
        return as_flag(flag, value)
    if setting is None:
        return f"`{name}`"
    text = str(setting).lower() if isinstance(setting, bool) else setting
    return f"`{name}={text[1:-1] if text.startswith(_QUOTES) else text}`"


def _fields(group: Group) -> dict[str, Any]:
    return {
        name: (option.kind, Field(None, description=option.help)) for name, option in group.items()
    }


_FIELDS: dict[str, Any] = _fields(FOR_READING | FOR_SEARCH) | {
    "time_limit": (float, Field(None, ge=0, description="In seconds. Reading counts too.")),
    # The command would also take module:Class, and import it.
    "algorithm": (Literal[tuple(RULES)], Field(None, description="The trail rule.")),
    "name": (str, Field(None, max_length=255, description="The file's name, for titles.")),
}
JobOptions: type[BaseModel] = create_model(
    "JobOptions", __config__=ConfigDict(extra="forbid", allow_inf_nan=False), **_FIELDS
)
