"""Whole searches on a GPU equal those on `cpu` bit for bit: lengths, trails and tours."""

import numpy as np
import pytest

from gpu_aco import Problem
from gpu_aco.backends.launch import LaunchCounter
from gpu_aco.backends.source import read_source
from gpu_aco.cli.doctor.agreement import kernel_names, trace, trace_case, trace_live
from gpu_aco.cli.doctor.cases import CASES, LIVE_CASES, PROBLEMS, SMALL_CASES, Case
from tests.emulator import EmulatedGpu

MAPPINGS = ["thread", "warp"]


def test_the_doctors_cases_run_every_kernel(gpu, cpu, equals_cpu):
    """A new kernel needs a case in gpu_aco/cli/doctor/cases.py."""
    counter = LaunchCounter(gpu)
    for case in CASES:
        equals_cpu(gpu, case)
    for case in SMALL_CASES:
        assert trace_case(gpu, case).difference(trace_case(cpu, case)) is None
    for problem in map(Case.problem, LIVE_CASES):
        assert trace_live(gpu, problem).difference(trace_live(cpu, problem)) is None
    # The tests of preprocessing and of the bound run these at the sizes that need them.
    elsewhere = set(read_source("preprocess/subtours.cu", "").kernels())
    elsewhere |= {"bid_for_nodes", "take_nodes"}  # in test_regions, and the doctor's large cases
    elsewhere |= set(read_source("bound/one_tree.cu", "").kernels())
    assert kernel_names(on_gpu=True) - set(counter.launches) - elsewhere == set()


@pytest.mark.parametrize("nodes", [2, 31, 32, 33])
@pytest.mark.parametrize("candidates", [0, 4])
@pytest.mark.parametrize("mapping", MAPPINGS)
@pytest.mark.parametrize("kind", ["tsp", "atsp", "sop"])
def test_sizes_around_a_warp(gpu, equals_cpu, kind, mapping, candidates, nodes):
    # With one ant per thread, runs begin in the middle of a warp and the last warp is partly idle.
    ants = 19 if mapping == "thread" else 3
    settings = {"mapping": mapping, "candidates": candidates, "ants": ants, "iterations": 2}
    found = equals_cpu(gpu, Case(kind, settings, nodes))
    assert all(1 in smoothings for smoothings in found.smoothings)


@pytest.mark.parametrize(
    ("kind", "mapping", "candidates"),
    [("tsp", "warp", 3), ("tsp", "thread", 0), ("atsp", "thread", 40), ("sop", "warp", 0)],
)
def test_a_few_hundred_nodes(gpu, equals_cpu, kind, mapping, candidates):
    settings = {"mapping": mapping, "candidates": candidates, "ants": 3, "iterations": 2}
    equals_cpu(gpu, Case(kind, settings, nodes=270))


@pytest.mark.parametrize(("kind", "candidates"), [("tsp", 0), ("atsp", 5), ("sop", 5), ("path", 0)])
@pytest.mark.parametrize("algorithm", ["as", "rank", "mmas", "acs"])
def test_other_algorithms(gpu, equals_cpu, algorithm, kind, candidates):
    settings = {"algorithm": algorithm, "candidates": candidates, "ants": 3, "q0": 0.5}
    equals_cpu(gpu, Case(kind, settings | {"iterations": 2}, nodes=35))


@pytest.mark.parametrize(
    ("kind", "nodes", "settings"),
    [
        ("tsp", 150, {"iterations": 4, "ants": 40, "runs": 1, "local_search": "3opt"}),
        ("atsp", 40, {"iterations": 5, "ants": 7}),
        ("path", 14, {"iterations": 6, "ants": 5, "runs": 1}),
    ],
)
def test_eax(gpu, equals_cpu, kind, nodes, settings):
    equals_cpu(gpu, Case(kind, {"construction": "patch", "local_search": "lk"} | settings, nodes))


def test_tight_clusters(gpu, cpu, solve_on):
    random = np.random.default_rng(1)
    points = random.random((12, 2)).repeat(4, axis=0) + 1e-6 * random.random((48, 2))
    problem, options = Problem.from_coordinates(points), {"seed": 1, "iterations": 1, "ants": 4}
    ours, theirs = (solve_on(x, problem, construction="patch", **options) for x in (gpu, cpu))
    assert ours.tour == theirs.tour


@pytest.mark.parametrize("mapping", MAPPINGS)
@pytest.mark.parametrize(
    ("nodes", "settings"),
    [(33, {"iterations": 6, "ants": 3}), (135, {"iterations": 2, "ants": 1, "runs": 1})],
)
def test_beams_and_swaps(gpu, equals_cpu, mapping, nodes, settings):
    default = {"construction": "patch", "local_search": "lk", "mapping": mapping}
    equals_cpu(gpu, Case("sop", default | settings, nodes))


@pytest.mark.parametrize("mapping", MAPPINGS)
@pytest.mark.parametrize("kind", ["tsp", "atsp", "path"])
def test_regions(gpu, equals_cpu, monkeypatch, kind, mapping):
    """With beta = 0 and weak local search, the crossover has something to find in so few nodes."""
    monkeypatch.setattr("gpu_aco.solvers.eax.schedule._SMALLEST_REGION", 60)
    monkeypatch.setattr("gpu_aco.solvers.eax.schedule._NODES_PER_INDIVIDUAL", 1)
    settings = {"construction": "patch", "mapping": mapping, "ants": 32, "beta": 0, "runs": 1}
    settings |= {"local_search": "3opt" if kind == "atsp" else "2opt", "stagnation": 1}
    counter = LaunchCounter(gpu)
    *_, built, evolved = equals_cpu(gpu, Case(kind, settings | {"iterations": 3}, 130)).lengths
    assert (evolved < built).sum() >= 4
    assert {"take_nodes", f"cross_by_{mapping}", "write_back_regions"} <= set(counter.launches)


@pytest.mark.parametrize("kind", ["tsp", "directed"])
def test_the_schedule_that_fills_a_gpu(gpu, equals_cpu, monkeypatch, kind):
    """Its local search may end early, and a directed population has copies of the incumbent."""
    monkeypatch.setattr("gpu_aco.solvers.eax.schedule._SMALLEST_REGION", 100)
    monkeypatch.setattr("gpu_aco.solvers.eax.schedule._WIDE", 16)
    settings = {"construction": "patch", "local_search": "lk", "ants": 32, "beta": 0, "runs": 1}
    found = equals_cpu(gpu, Case(kind, settings | {"iterations": 4, "stagnation": 1}, 130))
    assert found.lengths[-1].size == 30


def test_walks_that_are_cut_short(gpu, equals_cpu):
    """With beta = 0 on a random matrix, the individuals differ in long AB-cycles."""
    settings = {"construction": "patch", "local_search": "3opt", "mapping": "warp", "ants": 32}
    settings |= {"beta": 0, "runs": 1, "stagnation": 1, "iterations": 3}
    equals_cpu(gpu, Case("directed", settings, 200))


@pytest.mark.parametrize("mapping", MAPPINGS)
@pytest.mark.parametrize(("kind", "nodes"), [("tsp", 270), ("atsp", 33), ("path", 33), ("sop", 70)])
def test_local_search_of_whole_tours(gpu, equals_cpu, kind, nodes, mapping):
    settings = {"local_search": "lk" if nodes < 99 else "2opt", "mapping": mapping, "candidates": 5}
    equals_cpu(gpu, Case(kind, settings | {"iterations": 1, "ants": 2}, nodes))


def test_smoothing_fires_in_some_runs_and_not_in_others(gpu, equals_cpu):
    settings = {"mapping": "thread", "runs": 3, "iterations": 30, "stagnation": 0.8, "rho": 0.5}
    first, *others = equals_cpu(gpu, Case("tsp", settings, nodes=12)).smoothings
    assert first
    assert all(smoothings and smoothings != first for smoothings in others)


@pytest.mark.parametrize("algorithm", ["rank", "acs"])
@pytest.mark.parametrize(
    "settings", [{"alpha": 0, "beta": 0}, {"alpha": 100, "beta": 100}, {"rho": 1, "alpha": 0.5}]
)
def test_weights_at_the_ends_of_the_floats(gpu, equals_cpu, algorithm, settings):
    """A GPU flushes subnormal numbers to zero, and the CPU does not."""
    equals_cpu(gpu, Case("tsp", settings | {"algorithm": algorithm, "ants": 3}, nodes=20))


@pytest.mark.parametrize("metric", ["euclidean", "CEIL_2D", "ATT", "MAN_3D", "MAX_2D", "GEO"])
def test_metrics_with_twin_points(gpu, cpu, metric):
    points = np.random.default_rng(1).integers(9, size=(90, 3 if "3D" in metric else 2))
    problem = Problem.from_coordinates(points, metric=metric)
    options = Case("tsp", {"mapping": "thread", "candidates": 2, "iterations": 1}).options()
    assert trace(gpu, problem, **options).difference(trace(cpu, problem, **options)) is None


@pytest.mark.parametrize("seed", [None, 2, 3])
def test_the_order_of_lanes_and_blocks_does_not_matter(emulated, equals_cpu, seed):
    equals_cpu(EmulatedGpu(seed=seed), Case("sop", {"mapping": "thread", "candidates": 5}))


def test_a_trace_tells_different_searches_apart(cpu):
    problem, options = PROBLEMS["tsp"](20, 1), Case("tsp", {"iterations": 1}).options()
    first = trace(cpu, problem, **options)
    assert "iteration 1" in first.difference(trace(cpu, problem, **options | {"seed": 2}))
    assert "trails" in first.difference(trace(cpu, problem, **options | {"gamma": 0.1 + 1e-15}))
