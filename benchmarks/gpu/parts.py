"""The parts of the benchmark. Each runs in a process of its own, which a GPU's fault may end."""

from __future__ import annotations

import faulthandler
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.gpu import auto, counters, equality, kernels, peer, races, records, scaling, tables
from benchmarks.gpu.records import Figures, Measurement, Record
from benchmarks.gpu.settings import Missing, Settings
from benchmarks.gpu.workloads import RACES
from gpu_aco.atomic import write_atomically
from gpu_aco.backends.cpu import CpuDevice
from gpu_aco.backends.cuda import CudaDevice
from gpu_aco.backends.host import available_cores
from gpu_aco.backends.source import all_sources

COMPILE = "compile"
_LONGEST_SECONDS = 300  # of one measurement; after it a kernel is taken to hang
_LINES_SHOWN = 12  # of the end of an error
_UNFINISHED = "it did not end: the run was cut short, crashed or hung"
_GPU, _CPU, _BOTH = ("cuda",), ("cpu",), ("cuda", "cpu")


class Part(NamedTuple):
    about: str
    measurements: Callable[[Settings], Iterable[Measurement]]
    backends: tuple[str, ...]  # for which it needs the kernels compiled
    side_by_side: bool = False  # where nothing is timed


def _race(part: str) -> Part:
    names = ", ".join(workload.name for workload in RACES[part])
    return Part(f"against all cores: {names}", partial(races.races, part), _BOTH)


PARTS = {
    "equality": Part("pytest -m gpu, and gpu-aco doctor", equality.checks, _BOTH, True),
    # In turn: processes share a GPU by time slices, so one slow kernel holds up all the others.
    "sanitizer": Part(
        "memcheck and racecheck on the doctor's cases", equality.sanitizer_checks, _GPU
    ),
    "main": Part("gpu-aco solve sra104815.tsp, as a whole process", races.whole_commands, _GPU),
    **{part: _race(part) for part in RACES},
    "peer": Part("mmas against GPU-based MMAS", peer.races, _GPU),
    "scaling": Part("the CPU from one core to all; it needs no GPU", scaling.timings, _CPU),
    "auto": Part("whether auto takes the backend that won the race", auto.choices, _BOTH),
    "kernels": Part("each kernel's time and launches, by CUDA events", kernels.profiles, _GPU),
    "counters": Part("Nsight Compute's counters for the hottest kernels", counters.profiles, _GPU),
}


def compile_all(backend: str, rehearsal: bool) -> Figures:
    """Fills the cache. A device compiles a list of sources on all cores."""
    sources = all_sources()[:1] if rehearsal else all_sources()
    with closing(CudaDevice() if backend == "cuda" and not rehearsal else CpuDevice()) as device:
        return {"sources": len(device.compile(sources))}


def _compilations(settings: Settings, backends: list[str]) -> Iterator[Measurement]:
    for backend in backends:
        yield Measurement(backend, 1, partial(compile_all, backend, settings.rehearsal))


def chosen(settings: Settings, part: str) -> list[Measurement]:
    every = PARTS[part].measurements(settings)
    return [x for x in every if any(word in x.name for word in settings.only or [""])]


def measure(
    settings: Settings,
    part: str,
    steps: Iterable[Measurement],
    workers: int,
    begin: Callable[[], object] = object,
) -> bool:
    """Whether every measurement gave its figures. `begin` is called before each."""
    saving = threading.Lock()

    def save(record: Record) -> None:
        with saving:
            text = tables.report(records.add(settings.out, record))
            write_atomically(Path(settings.out, "tables.md"), text + "\n")

    def take(measurement: Measurement) -> bool:
        name, seed, figures = measurement
        record = Record(settings.machine, settings.variant, part, name, seed, settings.rehearsal)
        save(record._replace(error=_UNFINISHED))
        begin()
        started = time.perf_counter()
        try:
            record = record._replace(figures=figures())
        except Missing as error:
            record = record._replace(error=f"not run: {error}")
        except (Exception, SystemExit) as error:  # the other measurements may still work
            summary, details = str(error).partition("\n")[0], traceback.format_exc()
            record = record._replace(error=f"FAILED: {summary or repr(error)}\n{details}")
            print(*details.splitlines()[-_LINES_SHOWN:], sep="\n")
        save(record := record._replace(seconds=time.perf_counter() - started))
        if record.error or workers == 1:
            outcome = (record.error or "done").splitlines()[0]
            print(f"{part}, {name}, seed {seed}: {outcome} ({record.seconds:.0f} s)", flush=True)
        return record.error is None

    with ThreadPoolExecutor(workers) as pool:  # timings stay on this thread, which Ctrl-C reaches
        return all(list((pool.map if workers > 1 else map)(take, steps)))


def main() -> None:
    settings, (part, *backends) = Settings.from_parent(), sys.argv[2:]
    steps = _compilations(settings, backends) if part == COMPILE else chosen(settings, part)
    workers = available_cores() if part != COMPILE and PARTS[part].side_by_side else 1
    watchdog = partial(faulthandler.dump_traceback_later, _LONGEST_SECONDS, exit=True)
    sys.exit(not measure(settings, part, steps, workers, watchdog))


if __name__ == "__main__":
    main()
