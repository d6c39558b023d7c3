"""A fleet's search on a GPU equals that on `cpu` bit for bit."""

import numpy as np
import pytest

from gpu_aco import Problem, solve
from gpu_aco.cli.doctor.agreement import trace, trace_fleets
from gpu_aco.cli.doctor.cases import BATCHES, FLEET, FLEETS, Case
from gpu_aco.problem import generate
from gpu_aco.problem.fleet.plans import objective
from gpu_aco.solvers.vrp.decomposition import RegionSize
from gpu_aco.solvers.vrp.rich.decomposition import RichDecomposer
from gpu_aco.solvers.vrp.solver import VrpSolver
from tests.toolchain import need_compiler


@pytest.fixture
def small_regions(monkeypatch):
    """Several regions with several replicas each, in few stops."""
    monkeypatch.setattr("gpu_aco.solvers.vrp.on_device.region_size", lambda _: RegionSize(30, 2, 1))
    monkeypatch.setattr("gpu_aco.solvers.vrp.defaults._replicas", lambda *_: 4)


@pytest.mark.parametrize("moves", [{}, BATCHES], ids=["single", "batches"])
@pytest.mark.parametrize("kind", FLEETS)
def test_regions_and_replicas(gpu, equals_cpu, small_regions, kind, moves):
    case = Case(kind, FLEET | moves, 50)
    if kind == "rich":  # whose moves are slow on the test device
        case = Case(kind, FLEET | (moves | {"iterations": 1} if moves else {"ants": 4}), 36)
    (plan,), problem = equals_cpu(gpu, case).tours, case.problem()
    first_plan = solve(problem, backend="cpu", seed=1, time_limit=0, iterations=1, **moves).tour
    assert objective(problem, plan) < objective(problem, first_plan)


@pytest.mark.parametrize("moves", [{}, BATCHES], ids=["single", "batches"])
def test_wide_prices(gpu, cpu, moves):
    points = np.vstack([np.random.default_rng(1).random((30, 2)), [1e7, 0]])
    problem = Problem.from_coordinates(points).with_fleet(capacity=8, demands=1)
    options = Case("", FLEET | moves).options()
    assert trace(gpu, problem, **options).difference(trace(cpu, problem, **options)) is None


def test_long_routes_with_hidden_stops(gpu, cpu, monkeypatch):
    monkeypatch.setattr("gpu_aco.solvers.vrp.decomposition.MOST_ACTIVE", 80)
    problem = generate.uniform(130, 1).with_fleet(vehicles=2, max_duration=7e6)
    options = Case("", FLEET).options()
    assert trace(gpu, problem, **options).difference(trace(cpu, problem, **options)) is None


def test_a_rich_fleet_with_hidden_stops(gpu, cpu, monkeypatch):
    monkeypatch.setattr("gpu_aco.solvers.vrp.rich.decomposition.most_active", lambda _: 40)
    problem, options = generate.rich_fleet(60, 2), Case("", FLEET).options()
    assert trace(gpu, problem, **options).difference(trace(cpu, problem, **options)) is None


@pytest.mark.parametrize("moves", [{"ants": 2}, BATCHES], ids=["single", "batches"])
@pytest.mark.parametrize("make", [generate.atsp, generate.uniform])
def test_a_batch_of_fleets(gpu, cpu, monkeypatch, make, moves):
    """Each sweep is a launch, so every team saves and restores its state."""
    monkeypatch.setattr("gpu_aco.solvers.vrp.batch.SLICE_SECONDS", 0)
    monkeypatch.setattr("gpu_aco.solvers.vrp.defaults.moves_per_stop", lambda *_: 3)
    problem = make(40, 1)
    if problem.matrix is None:
        problem = Problem.from_coordinates(problem.coordinates, metric="euclidean")
    problem = problem.with_fleet(demands=1, capacity=6)
    ours, theirs = (trace_fleets(device, problem, **moves).tours for device in (gpu, cpu))
    assert ours == theirs
    assert [len(set(plan)) for plan in ours] == [40, 40]


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("deliveries", {"mapping": "thread", "ants": 19, "local_search": "2opt"}),
        ("shifts", {"mapping": "thread", "ants": 19, "candidates": 4}),
        ("shifts", {"mapping": "warp", "ants": 2}),
        ("deliveries", {"algorithm": "acs", "ants": 2, "candidates": 4, "q0": 0.5}),
    ],
)
def test_ants(gpu, equals_cpu, monkeypatch, kind, settings):
    monkeypatch.setattr("gpu_aco.solvers.aco.on_device._FIRST_STEPS", 7)  # so that ants pause
    equals_cpu(gpu, Case(kind, settings | {"iterations": 2}, 35))


def test_a_rich_fleets_first_plan_comes_in_short_launches(monkeypatch):
    """In batches, as on a GPU, where one launch for the whole plan would take many seconds."""
    need_compiler()
    steps, decompose = [], RichDecomposer.decompose

    def note(*arguments):
        decomposition = decompose(*arguments)
        steps.append(decomposition.extents["steps"].max())
        return decomposition

    monkeypatch.setattr(RichDecomposer, "decompose", note)
    monkeypatch.setattr(VrpSolver, "step", lambda *_: None)
    monkeypatch.setattr("gpu_aco.search.search.with_all_that_fit", lambda _, plan: plan)
    first = solve(generate.rich_fleet(100, 1), backend="cpu", seed=1, iterations=1, **BATCHES)
    assert max(steps) <= 4
    assert len(first.left_out) < 10
