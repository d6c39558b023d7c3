"""What all benchmarks share: instances, seeds, whole processes, and tables."""

from __future__ import annotations

import json
import math
import re
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import mean, stdev
from typing import Any

import gpu_aco
from benchmarks.known import BEST_KNOWN
from gpu_aco import Problem
from gpu_aco.atomic import write_atomically
from gpu_aco.io.tsplib import format_problem
from gpu_aco.problem.generate import shuffled

THREADS = 2
DOCS = Path(__file__).resolve().parents[1] / "docs"
PAGE = DOCS / "benchmarks.md"
NOT_RUN = "not run"

_COMMAND = """import atexit, runpy
from benchmarks.peak import peak_megabytes
atexit.register(lambda: print(peak_megabytes()))
runpy.run_module("gpu_aco", run_name="__main__")"""
_load = cache(gpu_aco.load)


@dataclass(frozen=True)
class Bench:
    tsplib: Path
    scratch: Path
    seeds: range
    acotsp: Path | None
    focused_aco: Path | None
    eacs: Path | None
    instances: Path | None = None  # those beyond TSPLIB, in a folder for each kind
    lkh: Path | None = None
    filo2: Path | None = None
    # For the sections of fleet_kinds.py.
    kinds: Sequence[str] = ()
    per_kind: int | None = None
    seconds: Sequence[float] = ()
    journal: Path | None = None

    def path(self, name: str) -> Path:
        for folder in filter(None, (self.tsplib, self.instances)):
            for path in folder.glob(f"*/{name}.*"):
                if path.stem == name and path.suffix != ".sol":
                    return path
        raise FileNotFoundError(f"{name} is in no subfolder of --tsplib or --instances")

    def original(self, name: str) -> Problem:
        return _load(self.path(name))

    def problem(self, name: str, seed: int) -> Problem:
        """With its nodes shuffled, since some files list them in a good order."""
        return shuffled(self.original(name), seed)

    def known(self, name: str) -> float | None:
        """The best known length. A fleet's is in the .sol file beside it."""
        if (solution := self.path(name).with_suffix(".sol")).exists():
            return float(re.findall(r"Cost (\S+)", solution.read_text())[0])
        return BEST_KNOWN.get(name) or self.original(name).best_known

    def best_known(self, name: str) -> float:
        known = self.known(name)
        assert known is not None
        return known

    def gap(self, name: str, length: float) -> float:
        return 100 * (length / self.best_known(name) - 1)

    def file(self, problem: Problem) -> Path:
        path = self.scratch / f"{problem.name}.{problem.kind}"
        path.write_text(format_problem(problem, "shuffled"))
        return path


def solve(problem: Problem, seed: int, **options: Any) -> gpu_aco.Result:
    return gpu_aco.solve(problem, seed=seed, **{"backend": "cpu", "threads": THREADS} | options)


def command(*arguments: object, exit_codes: Sequence[int] = (0,)) -> tuple[str, float, float]:
    """The output, wall seconds and peak megabytes of `gpu-aco` as a process of its own."""
    started = time.perf_counter()
    words = list(map(str, arguments))
    done = subprocess.run([sys.executable, "-c", _COMMAND, *words], stdout=subprocess.PIPE)
    wall = time.perf_counter() - started
    if done.returncode not in exit_codes:
        raise SystemExit(f"failed: gpu-aco {' '.join(words)}")
    output, _, megabytes = done.stdout.decode().rstrip().rpartition("\n")
    return output, wall, float(megabytes)


def solve_command(path: Path, seed: int, *options: object) -> dict[str, Any]:
    """The command's JSON object, with `wall` and `megabytes` added."""
    fixed = "--backend", "cpu", "--threads", THREADS, "--seed", seed, "--json"
    output, wall, megabytes = command("solve", path, *fixed, *options)
    return {**json.loads(output), "wall": wall, "megabytes": megabytes}


def mean_with_error(values: Sequence[float], digits: int) -> str:
    return f"{mean(values):.{digits}f} ± {stdev(values) / math.sqrt(len(values)):.{digits}f}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    first, *rest = (f"| {' | '.join(map(str, line))} |" for line in (header, *rows))
    return "\n".join([first, "|---|" + "---:|" * (len(header) - 1), *rest])


def write_section(name: str, text: str) -> None:
    """Replaces what stands between that name's markers in docs/benchmarks.md."""
    before, rest = PAGE.read_text().split(f"<!-- {name} -->\n")
    after = rest.split("<!-- end -->", 1)[1]
    write_atomically(PAGE, f"{before}<!-- {name} -->\n{text}\n<!-- end -->{after}")
