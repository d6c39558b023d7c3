"""Whether the GPU computes what the CPU does, and whether compute-sanitizer finds a fault."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import closing
from functools import partial

from benchmarks.gpu.records import Figures, Measurement
from benchmarks.gpu.settings import Settings, output_of, tool
from gpu_aco.backends.cpu import CpuDevice
from gpu_aco.backends.cuda import CudaDevice
from gpu_aco.backends.host import available_cores
from gpu_aco.cli.doctor.agreement import all_cases, trace_case
from gpu_aco.cli.doctor.cases import LARGE_CASES

_SECONDS, _SANITIZER_SECONDS = 240, 110
_MOST_WORKERS = 8  # each has a context on the GPU


def _check(words: list[str], seconds: float) -> Figures:
    return {"output": output_of(words, seconds)}


def checks(settings: Settings) -> Iterator[Measurement]:
    pytest = [sys.executable, "-m", "pytest", "-m", "gpu", "-q", "--tb=short", "--durations=5"]
    pytest += ["--ignore=tests/view", "--ignore=tests/cli/serve"]  # they need libraries, no GPU
    if settings.rehearsal:
        pytest += ["--collect-only"]
    else:
        workers = str(min(available_cores(), _MOST_WORKERS))
        pytest = ["env", "GPU_ACO_EXPECT_GPU=1", *pytest, "-n", workers, "--dist", "worksteal"]
    doctor = [sys.executable, "-m", "gpu_aco", "doctor"]
    for name, words in {"pytest -m gpu": pytest, "gpu-aco doctor": doctor}.items():
        yield Measurement(name, 1, partial(_check, words, _SECONDS))


def _sanitize(settings: Settings, check: str, cases: list[int]) -> Figures:
    # The device itself reports a call that fails, and CuPy makes some that are meant to.
    flags = "--tool", check, "--error-exitcode", "1", "--report-api-errors", "no"
    words = [tool("compute-sanitizer"), *flags, "--print-limit", "10"]
    return _check([*words, *settings.child("equality", *cases)], _SANITIZER_SECONDS)


def sanitizer_checks(settings: Settings) -> Iterator[Measurement]:
    """A process is slow to start, so the small cases share one. The large ones may not end."""
    cases = all_cases()
    groups = {"small cases": [i for i, case in enumerate(cases) if case not in LARGE_CASES]}
    groups |= {str(case): [cases.index(case)] for case in LARGE_CASES}
    for name, numbers in {"a case": [0]}.items() if settings.rehearsal else groups.items():
        for check in "memcheck", "racecheck":
            yield Measurement(f"{check}: {name}", 1, partial(_sanitize, settings, check, numbers))


if __name__ == "__main__":  # under compute-sanitizer
    with closing(CpuDevice() if Settings.from_parent().rehearsal else CudaDevice()) as device:
        for case in (all_cases()[int(number)] for number in sys.argv[2:]):
            print(case, flush=True)  # so that a fault follows its case's name
            trace_case(device, case)
            device.wait()
