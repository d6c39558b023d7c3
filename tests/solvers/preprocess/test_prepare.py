"""The set-up as a whole, on every kind of instance and device."""

import weakref
from contextlib import closing

import numpy as np
import pytest

from gpu_aco import Problem
from gpu_aco.backends.cpu import CpuDevice
from gpu_aco.backends.launch import LaunchCounter
from gpu_aco.problem import generate
from gpu_aco.solvers.common.instance import encode
from gpu_aco.solvers.common.instance.on_device import program_for
from gpu_aco.solvers.common.instance.tables import NEARLY_SYMMETRIC, asymmetry
from gpu_aco.solvers.common.preprocess import graph, prepare


def points(n, axes=2):
    return np.random.default_rng(1).integers(10_000, size=(n, axes))


def roads(n, spread, forbidden=0.0):
    random, spots = np.random.default_rng(2), points(n)
    costs = np.rint(np.hypot(*(spots[:, None] - spots).T) * (1 + spread * random.random((n, n))))
    return np.where(random.random((n, n)) < forbidden, np.inf, costs)


def scattered(n):
    return np.random.default_rng(3).integers(1000, size=(n, n))


FIXED = [(0, 1), (1, 2), (5, 3)]
KINDS = {
    "clusters": lambda n: generate.clustered(n, 1),
    "lattice": lambda n: Problem.from_coordinates(np.column_stack(np.divmod(np.arange(n), 9))),
    "line": lambda n: Problem.from_coordinates(np.arange(n)[:, None] ** 2 * [1, 0]),
    "one spot": lambda n: Problem.from_coordinates(np.ones((n, 2))),
    "space": lambda n: Problem.from_coordinates(points(n, 3), metric="MAN_3D"),
    "path": lambda n: Problem.from_coordinates(points(n), fixed_edges=FIXED).as_path(4),
    "matrix": lambda n: Problem.from_matrix(roads(n, 0)),
    "roads": lambda n: Problem.from_matrix(roads(n, 0.1, 0.03)),
    "fixed roads": lambda n: Problem.from_matrix(roads(n, 0.1), fixed_edges=FIXED),
    "directed": lambda n: Problem.from_matrix(scattered(n)),
    "directed path": lambda n: Problem.from_matrix(scattered(n), fixed_edges=FIXED).as_path(),
}


def prepared(device, problem, steps, count=7):
    instance = encode(problem, False, lambda: None)
    program, count = program_for(device, prepare.FILES, instance), min(count, instance.n - 1)
    neighbours, order = prepare.prepare(program, instance, count, steps, lambda: None)
    found = (neighbours[name] for name in ("nodes", "weights", "potentials"))
    return instance, *map(program.read, (order, *found))


@pytest.mark.parametrize("kind", KINDS)
def test_candidates_are_whole_and_the_tour_keeps_the_rules(cpu, kind):
    for n, steps, count in (6, 10, 7), (9, 10, 1), (200, 0, 7), (200, 10, 30), (2100, 10, 7):
        instance, order, nodes, weights, potentials = prepared(cpu, KINDS[kind](n), steps, count)
        everyone = np.arange(instance.n)[:, None]
        assert nodes.min() >= 0
        assert np.diff(np.sort(np.hstack([nodes, everyone]))).all()
        costs = weights - potentials[:, :1] - potentials[nodes, 1]
        assert np.abs(costs - instance.costs(everyone, nodes)).max() <= 1
        assert (np.diff(weights) >= 0).all()
        assert sorted(order) == list(range(instance.n))
        arcs = set(zip(order, np.roll(order, -1), strict=True))
        for a, b in instance.number_of[instance.problem.fixed_edges]:
            assert (a, b) in arcs or ((b, a) in arcs and not instance.directed)


@pytest.mark.parametrize("kind", ["clusters", "lattice", "path", "roads", "directed"])
def test_every_device_gives_the_same(cpu, emulated, monkeypatch, kind):
    monkeypatch.setattr(graph, "_CELL_BITS", 8)
    problem = KINDS[kind](100 if kind in ("roads", "directed") else 300)
    with closing(CpuDevice(1)) as single:
        results = [prepared(device, problem, 6)[1:] for device in (single, cpu, emulated)]
    for result in results[1:]:
        np.testing.assert_equal(result, results[0])


def test_asymmetry_tells_roads_from_directed_problems():
    def of(costs):
        return asymmetry(encode(Problem.from_matrix(costs), False, lambda: None).matrix)

    assert of(roads(300, 0)) == 0
    assert 0 < of(roads(300, 0.02)) < of(roads(300, 0.3)) < NEARLY_SYMMETRIC
    assert of(roads(300, 0.1, 0.05)) < NEARLY_SYMMETRIC < of(roads(300, 0.1, 0.3))
    assert of(scattered(300)) > 0.25


def test_roads_start_from_their_symmetric_part_in_the_better_direction(cpu):
    for costs in roads(400, 0.1), roads(400, 0.1).T:
        instance, order, *_ = prepared(cpu, Problem.from_matrix(costs), 60)
        even, even_order, *_ = prepared(cpu, Problem.from_matrix(costs + costs.T), 60)
        assert instance.length(order) <= instance.length(order[::-1])
        assert instance.length(order) < 0.54 * even.length(even_order)


@pytest.mark.parametrize("kind", ["clusters", "line", "path", "roads", "directed"])
def test_memory_stays_within_the_plan(cpu, monkeypatch, kind):
    instance = encode(KINDS[kind](1500 if kind in ("roads", "directed") else 9000), False, int)
    program, allocate = program_for(cpu, prepare.FILES, instance), cpu.allocate
    owners, peaks = [], []

    def counted(shape, dtype):
        buffer = allocate(shape, dtype)
        owners.append((weakref.ref(buffer.owner), buffer.nbytes))
        peaks.append(sum(size for owner, size in owners if owner() is not None))
        return buffer

    monkeypatch.setattr(cpu, "allocate", counted)
    prepare.prepare(program, instance, 7, 10, lambda: None)
    assert 0.3 < max(peaks) / prepare.bytes_needed(instance, 7) <= 1


@pytest.mark.parametrize("kind", ["clusters", "roads", "directed"])
def test_a_stop_is_looked_for_between_launches(cpu, kind):
    instance = encode(KINDS[kind](300), False, int)
    program, counter, launches = program_for(cpu, prepare.FILES, instance), LaunchCounter(cpu), []
    prepare.prepare(program, instance, 7, 20, lambda: launches.append(counter.launches.total()))
    assert len(launches) > 20
    assert np.diff([0, *launches]).max() < 10


def test_a_time_limit_sets_the_steps_and_else_the_device_has_no_say(cpu, emulated):
    instance = encode(generate.uniform(100_000, 1), False, int)
    few, some, most = (prepare.ascent_steps(instance, seconds, cpu) for seconds in (0.5, 5, 60))
    assert 0 == few < some < prepare.ascent_steps(instance, 0.5, emulated) < most
    assert len({prepare.ascent_steps(instance, None, one) for one in (cpu, emulated, None)}) == 1


def test_the_auction_gets_no_more_steps_on_a_gpu(cpu, emulated):
    costs = np.random.default_rng(1).integers(10**6, size=(1000, 1000))
    instance = encode(Problem.from_matrix(costs), False, int)
    assert len({prepare.ascent_steps(instance, 0.1, one) for one in (cpu, emulated)}) == 1
