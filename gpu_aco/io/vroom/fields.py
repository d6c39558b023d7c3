"""Takes checked values from one object of a request. An error names the object and the key."""

import json
import math
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError, did_you_mean
from gpu_aco.io import limits
from gpu_aco.io.documents.json_text import as_array
from gpu_aco.problem.numbering import quoted

LARGEST = 2**32 - 1  # of VROOM's times, amounts and costs. As a limit it stands for none
_LARGEST_ID = 2**64 - 1
_MOST_WINDOWS = 400  # every task takes room for as many as the one with the most has

Window = tuple[int, float]


class Fields:
    """A key whose value is null counts as absent."""

    def __init__(self, content: object, name: str) -> None:
        if not isinstance(content, dict):
            raise InputError(f"{name} must be an object, not {_shown(content)}")
        self.name = name
        self._content: dict[str, Any] = content
        self._asked: set[str] = set()

    def error(self, fault: str) -> InputError:
        return InputError(f"{self.name}: {fault}")

    def wrong(self, key: str, wanted: str) -> InputError:
        if (value := self.get(key)) is None:
            return self.error(f"{key} is missing: it must be {wanted}")
        return self.error(f"{key} must be {wanted}, not {_shown(value)}")

    def get(self, key: str) -> Any:
        self._asked.add(key)
        return self._content.get(key)

    def keys(self) -> list[str]:
        return [key for key, value in self._content.items() if value is not None]

    def refuse_the_rest(self, harmless: Collection[str] = ()) -> None:
        """Refuse any key that nothing has asked for, since it may be a constraint."""
        for key in self.keys():
            if key not in self._asked and key not in harmless:
                hint = did_you_mean(key, self._asked)
                raise self.error(f"the key {quoted(key)} is not supported{hint}")

    def identify(self, kind: str, key: str = "id") -> int:
        """The object's id, by which errors name it from now on."""
        if (number := self.optional_whole(key, _LARGEST_ID)) is None:
            raise self.wrong(key, "a whole number")
        self.name = f"{kind} {number}"
        return number

    def optional_whole(self, key: str, most: int = LARGEST) -> int | None:
        if (value := self.get(key)) is not None and not _is_whole(value, most):
            raise self.wrong(key, f"a whole number from 0 to {most}")
        return None if value is None else int(value)

    def whole(self, key: str, default: int = 0, most: int = LARGEST) -> int:
        return default if (value := self.optional_whole(key, most)) is None else value

    def limit(self, key: str) -> int | None:
        return None if (value := self.optional_whole(key)) == LARGEST else value

    def number(self, key: str, least: float, most: float) -> float | None:
        if (value := self.get(key)) is not None and not _is_within(value, least, most):
            raise self.wrong(key, f"a number from {least} to {most}")
        return None if value is None else float(value)

    def switch(self, key: str) -> bool:
        if (value := self.get(key)) not in (None, True, False, "true", "false"):
            raise self.wrong(key, "true or false")
        return value in (True, "true")

    def text(self, key: str) -> str:
        if not isinstance(value := self.get(key), str | None):
            raise self.wrong(key, "text")
        return (value or "").encode("utf-8", "replace").decode()  # JSON allows lone surrogates

    def wholes(self, key: str) -> tuple[int, ...] | None:
        if (values := self.get(key)) is None:
            return None
        if not isinstance(values, list) or not all(map(_is_whole, values)):
            raise self.wrong(key, f"a list of whole numbers from 0 to {LARGEST}")
        return tuple(map(int, values))

    def position(self, key: str) -> tuple[float, float] | None:
        if (value := self.get(key)) is None:
            return None
        pair = value[:2] if isinstance(value, list) else []  # an altitude may follow
        if len(pair) < 2 or not all(_is_within(number, -1e15, 1e15) for number in pair):
            raise self.wrong(key, "[longitude, latitude]")
        return pair[0], pair[1]

    def window(self, key: str) -> Window:
        if (value := self.get(key)) is not None and not _is_window(value):
            raise self.wrong(key, "[start, end], in whole seconds and in that order")
        return _window(value or [0, LARGEST])

    def windows(self, key: str) -> tuple[Window, ...]:
        """In the order of time."""
        if (values := self.get(key)) is None:
            return (_window([0, LARGEST]),)
        if not isinstance(values, list) or not values or not all(map(_is_window, values)):
            raise self.wrong(key, "a list of [start, end], in whole seconds and in that order")
        if len(values) > _MOST_WINDOWS:
            raise self.wrong(key, f"of length {_MOST_WINDOWS} at most")
        return tuple(sorted(map(_window, values)))

    def matrix(self, key: str) -> NDArray[np.int64] | None:
        if (rows := self.get(key)) is None:
            return None
        if not isinstance(rows, list):
            raise self.wrong(key, "a list of rows")
        limits.check_dimension(len(rows), matrix=True)
        cells = as_array(rows, what := f"the {key} of {self.name}", math.nan)
        if len(rows) != len(rows[0]):
            raise InputError(f"{what} must be square, not {len(rows)} × {len(rows[0])}")
        if not (good := (cells >= 0) & (cells <= LARGEST) & (cells == cells.round())).all():
            i, j = divmod(int(good.argmin()), len(rows))
            wanted = f"a whole number from 0 to {LARGEST}"
            raise self.error(f"{key}[{i}][{j}] must be {wanted}, not {_shown(rows[i][j])}")
        return cells.astype(np.int64, copy=False)

    def object(self, key: str) -> "Fields":
        """An absent one is empty."""
        return Fields({} if (value := self.get(key)) is None else value, f"{key} of {self.name}")

    def listed(self, key: str) -> list[Any]:
        if not isinstance(values := self.get(key), list | None):
            raise self.wrong(key, "a list")
        return values or []

    def objects(self, key: str) -> list["Fields"]:
        named = enumerate(self.listed(key))
        return [Fields(value, f"{key}[{at}] of {self.name}") for at, value in named]


def _is_within(value: Any, least: float, most: float) -> bool:
    return type(value) in (int, float) and least <= value <= most


def _is_whole(value: Any, most: int = LARGEST) -> bool:
    return _is_within(value, 0, most) and value % 1 == 0


def _is_window(value: Any) -> bool:
    is_pair = isinstance(value, list) and len(value) == 2 and all(map(_is_whole, value))
    return is_pair and value[0] <= value[1]


def _window(pair: list[int]) -> Window:
    return int(pair[0]), math.inf if pair[1] == LARGEST else int(pair[1])


def _shown(value: Any) -> str:
    """The start of a value, as JSON writes it."""
    text = ""
    for piece in json.JSONEncoder(default=repr).iterencode(value):
        if len(text := text + piece) > 40:
            return f"{text[:37]}..."
    return text
