"""How the host shapes and cuts its launches for a GPU. None of it may change a result."""

import threading

import numpy as np
import pytest

from gpu_aco import Problem
from gpu_aco.backends import launch, pacer
from gpu_aco.cli.doctor.agreement import trace
from gpu_aco.cli.doctor.cases import Case
from gpu_aco.solvers.aco import on_device


def shapes(device, prefix):
    return [shape for kernel, shape in device.launches if kernel.startswith(prefix)]


@pytest.fixture
def short_slices(monkeypatch):
    monkeypatch.setattr(pacer, "SLICE_SECONDS", 0)
    monkeypatch.setattr(on_device, "_FIRST_STEPS", 7)


@pytest.mark.parametrize("kind", ["sop", "path"])
@pytest.mark.parametrize("way", [{"mapping": "thread"}, {"mapping": "warp"}, {"algorithm": "acs"}])
def test_tours_built_a_few_steps_at_a_time(emulated, equals_cpu, short_slices, kind, way):
    equals_cpu(emulated, Case(kind, way | {"candidates": 5, "ants": 3, "iterations": 2}))
    assert len(shapes(emulated, "construct")) == 2 * 6


@pytest.mark.parametrize(("mapping", "ants", "waves"), [("thread", 70, 2), ("warp", 9, 5)])
def test_more_ants_than_a_gpu_holds(emulated, equals_cpu, mapping, ants, waves):
    emulated.gpu = emulated.gpu._replace(resident_threads=64)
    equals_cpu(emulated, Case("sop", {"mapping": mapping, "ants": ants, "iterations": 1}, 20))
    assert len(shapes(emulated, "construct")) == waves


@pytest.mark.parametrize("in_shared_memory", [True, False])
@pytest.mark.parametrize("mapping", ["thread", "warp"])
def test_bits_in_shared_and_in_global_memory(
    emulated, equals_cpu, monkeypatch, mapping, in_shared_memory
):
    if not in_shared_memory:
        monkeypatch.setattr(launch, "SHARED_BYTES", 0)
    equals_cpu(emulated, Case("sop", {"mapping": mapping, "candidates": 5, "ants": 3}, 70))
    assert {shape.shared_bytes > 0 for shape in shapes(emulated, "construct")} == {in_shared_memory}


@pytest.mark.parametrize(("nodes", "shared_bytes"), [(12256, 49024), (12257, 0)])
def test_the_largest_bits_that_fit_shared_memory(emulated, solve_on, nodes, shared_bytes):
    """The launch is only recorded, since running so many steps would take minutes here."""
    prepare, seen = emulated.prepare, {}

    def record(module, kernel, arguments):
        prepare(module, kernel, arguments)

        def note(shape):
            seen[kernel] = shape
            if kernel == "construct_by_thread":
                raise KeyboardInterrupt

        return note

    emulated.prepare = record
    case = Case("tsp", {"mapping": "thread", "candidates": 2, "runs": 1, "iterations": 1}, nodes)
    with pytest.raises(KeyboardInterrupt):
        solve_on(emulated, case.problem(), **case.options())
    assert seen["construct_by_thread"].shared_bytes == shared_bytes


@pytest.mark.parametrize(("runs", "mapping"), [(1, "warp"), (8, "thread")])
def test_the_mapping_follows_ants_times_runs(emulated, equals_cpu, runs, mapping):
    equals_cpu(emulated, Case("tsp", {"ants": 64, "runs": runs, "iterations": 1}, nodes=5))
    assert shapes(emulated, "construct") == shapes(emulated, f"construct_by_{mapping}") != []


def test_an_iteration_allocates_nothing_and_copies_back_once(emulated, solve_on):
    case, marks = Case("tsp", {"mapping": "thread", "iterations": 4}), []

    def mark(_):
        marks.append((emulated.calls.copy(), emulated.bytes_copied, len(emulated.launches)))

    solve_on(emulated, case.problem(), callback=mark, **case.options())
    calls, copied, launches = (after - before for before, after in zip(*marks[-2:], strict=True))
    assert (calls["allocate"], calls["download"]) == (0, 1)
    assert copied <= 32 * 2 * 9  # bytes for each ant of each run
    assert launches <= 9


def test_a_stop_lands_between_the_launches_of_one_tour(emulated, solve_on, short_slices):
    stop, case = threading.Event(), Case("tsp", {})
    emulated.wait = lambda: shapes(emulated, "construct") and stop.set()
    result = solve_on(emulated, case.problem(), stop=stop, **case.options())
    assert result.stop_reason == "interrupted"
    assert len(shapes(emulated, "construct")) == 1
    result.problem.verify(result.tour)


@pytest.mark.parametrize("mapping", ["thread", "warp"])
def test_a_late_slice_does_not_retrace_the_tour(emulated, short_slices, mapping):
    """Or launches would grow with the tour, however few steps the pacer gave them."""
    prepare, work = emulated.prepare, []

    def count(module, kernel, arguments):
        launch = prepare(module, kernel, arguments)

        def counted(shape):
            before = emulated.memory_accesses()
            launch(shape)
            work.append(emulated.memory_accesses() - before)

        return counted if kernel.startswith("construct") else launch

    emulated.prepare = count
    # Along fixed edges every step costs the same.
    chain = [(node, node + 1) for node in range(140)]
    problem = Problem.from_coordinates(np.arange(282).reshape(-1, 2), fixed_edges=chain)
    trace(emulated, problem, **Case("tsp", {"mapping": mapping, "iterations": 1}).options())
    assert len(work) == 20
    assert 0 < work[-2] < 1.5 * work[1]
