"""What the service compiles at its start."""

from contextlib import suppress
from importlib.util import find_spec

import gpu_aco
from benchmarks.vroom_requests import FEATURES, request
from gpu_aco.backends.cpu import CpuDevice
from gpu_aco.cli.serve.samples import samples
from gpu_aco.io import vroom
from tests.toolchain import need_compiler


class CompilingError(Exception):
    pass


def test_the_samples_need_the_kernels_of_usual_work(monkeypatch, examples):
    need_compiler()

    def needed(problems):
        found = set()

        def note(_, sources):
            found.update(sources)
            raise CompilingError

        monkeypatch.setattr(CpuDevice, "compile", note)
        for problem in problems:
            with gpu_aco.keep_devices_open(), suppress(CompilingError):
                gpu_aco.solve(problem, backend="cpu", iterations=1)
        return found

    work = [vroom.problem_of(vroom.read_request(request(120, 1, x))) for x in ((), FEATURES)]
    work += [gpu_aco.load(examples / x) for x in ("capitals.csv", "roads20.atsp")]
    work += [gpu_aco.load(examples / "board.drl")] if find_spec("gerbonara") else []
    work.append(gpu_aco.load(examples / "deliveries.csv").with_fleet(speed=30, capacity=48))
    work.append(gpu_aco.load(examples / "day.xlsx").with_fleet(speed=35))
    assert set() < needed(work) <= needed(x for x, limit in samples() if "iterations" in limit)
