"""`doctor --speed`: the GPU timed beside the CPU."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from typing import Any

import gpu_aco
from gpu_aco.backends.choose import Candidate
from gpu_aco.backends.cpu import CpuDevice
from gpu_aco.backends.device import Device
from gpu_aco.backends.driver import NoGpuError
from gpu_aco.backends.host import processor_name
from gpu_aco.cli.console import printable, say
from gpu_aco.errors import BackendError
from gpu_aco.search.race import ENDLESS, Race, Workload, race

FORMAT_VERSION = 2

_PAPER = {"preset": "paper", "iterations": ENDLESS}
WORKLOADS = [
    Workload("paper-100", 100, 1.5, _PAPER),
    Workload("paper-300", 300, 1.5, _PAPER),
    Workload("paper-1000", 1000, 3.0, _PAPER),
    Workload("default-1000", 1000, 2.0, {}),
    Workload("default-10000", 10_000, 5.0, {}),
    Workload("default-100000", 100_000, 10.0, {}),
]

Record = dict[str, Any]  # as JSON
_ROW = "{:<16}{:<25}{:<25}{}\n"


def _figures(result: Race) -> Record:
    sooner = result.times_sooner
    return {
        "cpu": result.cpu._asdict(),
        "gpu": result.gpu and result.gpu._asdict(),
        "times_sooner": None if sooner == math.inf else sooner,
    }


def show_speed(number: int, as_json: bool) -> None:
    with ExitStack() as devices:
        gpu = _opened_gpu(number, devices)
        try:
            cpu = devices.enter_context(closing(CpuDevice()))
        except BackendError as error:
            raise BackendError(f"--speed needs the cpu backend: {error}") from error
        machine = {
            "format_version": FORMAT_VERSION,
            "version": gpu_aco.__version__,
            "cpu": {"name": processor_name(), "threads": cpu.threads},
            "gpu": gpu and gpu.installed._asdict() | {"opening_seconds": gpu.opening_seconds},
        }
        if as_json:
            say(json.dumps(machine | {"workloads": [*_workloads(cpu, gpu)]}, indent=2) + "\n")
        else:
            _show_table(machine, _workloads(cpu, gpu))


def _opened_gpu(number: int, devices: ExitStack) -> Candidate | None:
    """None if there is no GPU. One that is there and cannot be used is an error."""
    try:
        gpu = devices.enter_context(closing(Candidate(number)))
        gpu.open()
    except NoGpuError:
        if number:
            raise
        return None
    return gpu


def _workloads(cpu: Device, gpu: Candidate | None) -> Iterator[Record]:
    for workload in WORKLOADS:
        yield {
            "name": workload.name,
            "nodes": workload.nodes,
            "time_limit": workload.seconds,
            "measure": "tours_per_second" if workload.is_counted else "seconds",
            **_figures(race(workload, cpu, gpu.open() if gpu else None)),
        }


def _show_table(machine: Record, workloads: Iterable[Record]) -> None:
    cpu, gpu = machine["cpu"], machine["gpu"]
    say(f"cpu   {printable(cpu['name'])}, threads: {cpu['threads']}\n")
    say(f"gpu   {printable(gpu['name']) if gpu else 'none'}\n")
    say("\nThis takes about a minute, and longer if the kernels are not compiled yet.\n\n")
    say(_ROW.format("search-nodes", "cpu", "gpu", "sooner"))
    for row in workloads:
        say(_as_row(row))


def _as_row(row: Record) -> str:
    def outcome(side: dict[str, float] | None) -> str:
        if side is None:
            return "-"
        if row["measure"] == "tours_per_second":
            return f"{side['tours_per_second']:,.0f} tours/s"
        return f"{side['length']:,} in {side['seconds']:.2f} s"

    sooner = _times(row["times_sooner"])
    return _ROW.format(row["name"], outcome(row["cpu"]), outcome(row["gpu"]), sooner)


def _times(ratio: float | None) -> str:
    return "-" if ratio is None else f"{ratio:.{2 if ratio < 10 else 0}f}x"
