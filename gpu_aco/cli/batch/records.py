"""The lines that a batch writes, and what a later batch makes of them."""

from __future__ import annotations

import json
import math
import time
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io.batches import Part
from gpu_aco.io.fleets.objects import plan_object
from gpu_aco.io.output import labels_of, to_json
from gpu_aco.problem import Problem
from gpu_aco.problem.stack import Stack
from gpu_aco.search.many import solve_many
from gpu_aco.view.routes import numbers_of

FORMAT_VERSION = 1
_OPENING = b'{"format_version": '


@dataclass(frozen=True)
class Reading:
    """The options that turn a batch's inputs into problems."""

    metric: str | None
    open: bool

    def problems(self, part: Part) -> list[Problem]:
        if isinstance(part.content, Problem):
            return [part.content]
        return [part.content.problem(row, self.metric) for row in range(part.problems)]

    def checksums(self, part: Part) -> Iterable[str]:
        """A checksum of each problem, by which --resume matches lines to problems."""
        content, seed = part.content, zlib.crc32(repr((self.metric, self.open)).encode())
        if isinstance(content, Problem):
            return [f"{zlib.crc32(content.fingerprint.encode(), seed):08x}"]
        arrays = [array for array in vars(content).values() if array is not None]
        rows = (
            b"".join(x.astype("<f8").tobytes() for x in row) for row in zip(*arrays, strict=True)
        )
        return (f"{zlib.crc32(row, seed):08x}" for row in rows)


class Lines(NamedTuple):
    text: str
    problems: int
    without_tour: int
    notes: list[str]  # about the backend
    uncounted: float  # seconds that do not count toward the time limit, such as for compiling


def solve_chunk(parts: list[Part], index: int, reading: Reading, options: dict[str, Any]) -> Lines:
    """`index` is that of the first problem in the whole batch."""
    stack = parts[0].content
    problems: Any
    if len(parts) == 1 and isinstance(stack, Stack) and stack.has_points and not reading.metric:
        problems, as_array = stack.costs, stack.demands is None
        options = options | {"demands": stack.demands, "capacity": stack.capacities}
    else:
        problems, as_array = [one for part in parts for one in reading.problems(part)], False
    started = time.monotonic()
    results = solve_many(problems, open=reading.open, **options)
    spent, each = time.monotonic() - started, [] if as_array else list(results)
    uncounted = 0 if as_array else spent - sum(result.seconds for result in each)
    lines: list[str] = []
    without_tour, first = 0, results[0]
    for part in parts:
        for position, checksum in enumerate(reading.checksums(part), start=part.first):
            at = len(lines)
            length = float(results.lengths[at])
            result = first if as_array else each[at]
            own = part.content if isinstance(part.content, Problem) else None
            tour = results.tours[at] if as_array else result.tour
            record = {
                "format_version": FORMAT_VERSION,
                "index": index + at,
                "file": part.file,
                "position": position,
                "name": own and own.name,
                "dimension": part.nodes,
                "length": length if as_array else result.length,
                "tour": numbers_of(own, tour) if own else np.add(tour, 1).tolist(),
                "labels": own and labels_of(own, tour),
                "method": result.method,
                "seed": options["seed"],
                "stop_reason": results.stop_reasons[at],
                "notes": [] if as_array else result.notes,
                "checksum": checksum,
            }
            if length == math.inf:
                record.update(length=None, tour=None, labels=None)
            elif result.problem.fleet:
                record |= plan_object(result.problem, result.tour)
            without_tour += _falls_short(record)
            lines.append(to_json(record))
    notes = [note for note in first.notes if note.startswith("using the ")]
    return Lines("".join(lines), len(lines), without_tour, notes, max(0.0, uncounted))


def _falls_short(record: dict[str, Any]) -> bool:
    return record["tour"] is None or any("optional" not in x for x in record.get("left_out") or ())


class Earlier(NamedTuple):
    """What a file already holds of a batch."""

    problems: int = 0
    without_tour: int = 0
    size: int = 0  # in bytes, without a last line that was cut short
    seed: int | None = None


def read_earlier(path: str, parts: Sequence[Part], reading: Reading) -> Earlier:
    """Raises InputError unless the file holds the first lines of this very batch.

    Earlier lines stay as they are, so only the keys that every version has are read here.
    """
    if not Path(path).is_file():
        return Earlier()
    checksums = (checksum for part in parts for checksum in reading.checksums(part))
    count = without_tour = size = 0
    seed = None
    with Path(path).open("rb") as file:
        for line in file:
            if not line.endswith(b"\n") and _OPENING.startswith(line[: len(_OPENING)]):
                break
            place = f"{path}: line {count + 1}"
            try:
                record = json.loads(line)
                version, seed = record["format_version"], int(record["seed"])
                found, is_short = (record["index"], record["checksum"]), _falls_short(record)
            except (ValueError, TypeError, KeyError, RecursionError, OverflowError):
                raise InputError(f"{place} is not a result of gpu-aco batch") from None
            if version != FORMAT_VERSION:
                raise InputError(f"{place} has the format {version}: upgrade gpu-aco")
            if found != (count, next(checksums, None)):
                raise InputError(
                    f"{place} is for another problem: give the same inputs and options"
                )
            count, without_tour, size = count + 1, without_tour + is_short, size + len(line)
    return Earlier(count, without_tour, size, seed)
