"""Populations on regions keep true gains and edge frequencies, and find good tours."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_aco import Problem, load, solve
from gpu_aco.problem import generate
from gpu_aco.solvers.eax.run import Run
from gpu_aco.solvers.eax.solver import EaxSolver
from gpu_aco.solvers.eax.write_back import WriteBack
from tests.problems import is_feasible, problems
from tests.searches import outcome
from tests.toolchain import need_compiler

pytestmark = pytest.mark.usefixtures("compiler")


@pytest.fixture
def compiler():
    need_compiler()


def audit_individuals(solver):
    """Each is a tour of its region with the fixed edges, the gain and the frequencies on record."""
    run, instance = solver._runs[0], solver._instance
    pass_, regions = run._pass, len(run._populations.gains)

    def read(name, *shape):
        return run._program.read(run._buffers[name].head(np.prod(shape))).reshape(*shape, -1)

    orders = read("orders", regions, pass_.individuals, pass_.capacity)[..., 0]
    members, fixed_links, frequencies, near = (
        read(name, regions, pass_.capacity)
        for name in ("members", "fixed_links", "frequencies", "near")
    )
    edge = tuple if instance.directed else frozenset
    for r, size in enumerate(read("sizes", regions)[:, 0]):
        nodes, held = members[r, :size, 0], Counter()
        fixed_to = fixed_links[r, :size, 0] & 0xFFFF
        fixed = {edge((i, (i + 1) % size)) for i in np.flatnonzero(fixed_to < size)}
        for order, gain in zip(orders[r, :, :size], run._populations.gains[r], strict=True):
            assert sorted(order) == list(range(size))
            edges = [edge(pair) for pair in zip(order, np.roll(order, -1), strict=True)]
            assert fixed <= set(edges)
            held.update(edges)
            assert_close(instance, instance.length(nodes[order]) + gain, instance.length(nodes))
        counted = Counter()
        for (a, i), count in np.ndenumerate(frequencies[r, :size]):
            counted[edge((a, near[r, a, i]))] += int(count)
        assert size < 2 or all(held[pair] == count for pair, count in counted.items())


def assert_close(instance, length, other):
    assert abs(length - other) <= (
        0 if instance.problem.integral else 1e-9 * abs(length) + instance.n
    )


@pytest.fixture
def audited(monkeypatch):
    """After each iteration, checks the best tour and all individuals."""
    step = EaxSolver.step

    def audit(self, iteration):
        step(self, iteration)
        instance, tour, length = self._instance, self.best_tour(0), self.best_lengths[0]
        assert sorted(tour) == list(range(instance.n))
        assert_close(instance, instance.length(tour), length)
        if instance.scale.user_length(length) < np.inf:
            assert is_feasible(instance.problem, instance.decode(tour))
        if self._runs[0].stage.generation and instance.n < 500:
            audit_individuals(self)

    monkeypatch.setattr(EaxSolver, "step", audit)


TOURS = problems(st.integers(8, 120)).filter(lambda problem: problem.kind != "sop")


@given(TOURS)
def test_the_edge_counts_of_one_region(audited, problem):
    solve(problem, seed=1, iterations=8, construction="patch")


@given(TOURS)
def test_the_edge_counts_of_many_regions(audited, small_regions, problem):
    solve(problem, seed=1, iterations=12, construction="patch")


@pytest.mark.parametrize("make", [generate.clustered, generate.atsp])
def test_regions_that_split_the_tour_together(audited, small_regions, monkeypatch, make):
    # A guide would leave the directed regions too little to change.
    monkeypatch.setattr("gpu_aco.solvers.eax.guide.has_guide", lambda _: False)
    costs, attempt = [], WriteBack._try
    monkeypatch.setattr(WriteBack, "_try", lambda *x: costs.append(y := attempt(*x)) or y)
    solve(make(900, 1), seed=1, iterations=60, initial_tour=range(900))
    assert any(cost for _, cost in costs)


def test_the_individuals_of_a_large_region_come_to_agree(monkeypatch):
    """Ants leave long edges between clusters, which only long walks can take out."""
    monkeypatch.setattr("gpu_aco.solvers.eax.schedule._SMALLEST_REGION", 6000)
    monkeypatch.setattr("gpu_aco.solvers.eax.schedule._FEWEST_INDIVIDUALS", 24)
    ends, close = [], Run._close_round
    monkeypatch.setattr(
        Run, "_close_round", lambda run: ends.append(run.individual_lengths) or close(run)
    )
    solve(generate.clustered(6000, 2), seed=1, iterations=999, callback=lambda _: len(ends) > 1)
    assert np.median(ends[1]) < 1.003 * ends[1].min()


def test_threads_do_not_change_the_tours(small_regions):
    one, three = (solve(generate.uniform(900, 1), seed=1, iterations=60, threads=t) for t in (1, 3))
    assert outcome(one) == outcome(three)


def test_a_resume_between_and_within_rounds(small_regions, tmp_path):
    problem, options = generate.uniform(500, 1), {"seed": 1, "checkpoint": tmp_path / "run.ckpt"}
    for iterations in range(1, 25):
        resumed = solve(problem, iterations=iterations, resume=True, **options)
    assert outcome(resumed) == outcome(solve(problem, seed=1, iterations=24))


def test_a_round_that_is_under_way_counts_in_the_end():
    seen = []
    result = solve(generate.uniform(5000, 1), seed=1, iterations=5, callback=seen.append)
    assert result.length < seen[-1].length


@pytest.mark.parametrize(
    ("file", "most"),
    [("tsp/pcb442.tsp", 0.1), ("tsp/si175.tsp", 0), ("atsp/rbg323.atsp", 0)],
)
def test_default_quality(tsplib, file, most):
    problem = load(tsplib / file)
    assert solve(problem, seed=1, target=problem.best_known).gap_percent <= most


@pytest.mark.parametrize(("metric", "nodes"), [("euclidean", 300), ("great-circle", 2100)])
def test_costs_that_the_host_rounds_otherwise(audited, metric, nodes):
    """Candidates that the host had measured would let a chain gain by undoing itself, for ever."""
    points = np.random.default_rng(0).normal(size=(nodes, 2))
    solve(Problem.from_coordinates(points, metric=metric), seed=1, iterations=25)


def test_ab_cycles_that_have_no_node_to_start_from_are_not_counted():
    problem = generate.uniform(100, 1)
    enough, more = (solve(problem, seed=1, iterations=6, ants=ants) for ants in (100, 5000))
    assert outcome(more) == outcome(enough)
    assert more.tours_built == enough.tours_built


def test_points_on_a_line():
    points = np.column_stack([np.random.default_rng(1).permutation(20_000), np.zeros(20_000)])
    assert solve(Problem.from_coordinates(points), iterations=1).length == 2 * 19_999


def test_many_points_on_a_few_spots():
    corners = np.tile([[0, 0], [1, 1], [0, 1], [1, 0]], (5000, 1))
    result = solve(Problem.from_coordinates(corners))
    assert (result.length, result.stop_reason) == (4, "optimal")


def test_even_a_poor_initial_tour_is_where_the_search_begins():
    problem = generate.uniform(500, 1)
    result = solve(problem, initial_tour=range(500), iterations=1)
    assert result.history[0].length == pytest.approx(problem.length(range(500)))
    assert result.history[0].length > 2 * result.length


def test_twins_do_not_trap_the_search():
    points = generate.uniform(60, 1).coordinates
    plain, twinned = (
        solve(Problem.from_coordinates(np.tile(points, (copies, 1))), seed=1) for copies in (1, 50)
    )
    assert twinned.length == pytest.approx(plain.length)


def test_tight_clusters_are_visited_once_each():
    random = np.random.default_rng(1)
    centres = random.random((25, 2))
    points = np.repeat(centres, 24, axis=0) + random.random((600, 2)) * 1e-6
    around = solve(Problem.from_coordinates(centres), seed=1).length
    assert solve(Problem.from_coordinates(points), seed=1, iterations=40).length < around * 1.001


@pytest.mark.parametrize("algorithm", ["rank", "rank-s"])
def test_trails_mark_candidates_and_smoothing_lifts_the_faint_ones(algorithm):
    seen = []

    def watch(progress):
        seen.append(progress.trails())
        return progress.smoothed

    problem = generate.uniform(100, 1)
    result = solve(problem, seed=1, algorithm=algorithm, iterations=30, rho=1, callback=watch)
    first, last = seen[0], seen[-1]
    assert ((first > 0).sum(axis=1) == result.parameters["candidates"]).all()
    assert bool(result.runs[0].smoothings) == (algorithm == "rank-s")
    assert (np.quantile(last[first > 0], 0.25) > 0.09) == (algorithm == "rank-s")
