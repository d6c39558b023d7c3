"""Every pass fits the memory that was planned, and the passes grow."""

from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_aco import Problem, solve
from gpu_aco.problem import generate
from gpu_aco.solvers.common.interface import Share
from gpu_aco.solvers.eax.populations import Populations
from gpu_aco.solvers.eax.schedule import MOST_REGION_NODES, schedule_for
from tests.toolchain import need_compiler

CPU, GPU = 32, 2048


def schedule(n, width, individuals=512):
    parameters = SimpleNamespace(side_by_side=width, population=individuals, local_search="lk")
    return schedule_for(n, False, parameters)


def passes(plan, n):
    pass_, work = plan.first_pass(), 0
    while True:
        yield pass_
        work += n * pass_.individuals
        pass_ = plan.after(pass_, work)


@given(
    st.one_of(st.integers(8, 70_000), st.integers(8, 10**7), st.sampled_from([32_767, 32_768])),
    st.sampled_from([CPU, 256, 272, GPU, 8192]),
    st.sampled_from([16, 512]),
    st.sampled_from([(0, 1), (0, 0.3), (0.5, 0.501), (0.9, 1)]),
)
def test_every_pass_fits(n, width, individuals, share):
    plan = schedule(n, width, individuals)
    largest = plan.largest
    for whole in islice(passes(plan, n), 60):
        assert plan.shape(whole.cells, whole.individuals) == whole
        pass_ = plan.shape(whole.cells, whole.individuals, Share(*share))
        regions = pass_.regions(0)
        own = sum(map(pass_.regions, range(pass_.rounds)))
        assert pass_.left_before + own + pass_.left_after == pass_.cells <= largest.regions
        assert pass_.regions(pass_.rounds - 1) > 0
        assert n <= pass_.cells * pass_.capacity <= largest.cell_places
        assert pass_.capacity <= MOST_REGION_NODES
        assert regions * pass_.capacity <= largest.places
        assert 1 <= regions * pass_.individuals <= largest.individuals
        assert regions * pass_.individuals * pass_.capacity <= largest.slots < 2**31


def test_a_cpu_begins_with_one_individual_and_ends_with_the_whole_problem():
    first, second, *_, last = islice(passes(schedule(15_000, CPU), 15_000), 40)
    assert (first.cells, first.individuals) == (1, 1)
    assert (second.cells, second.individuals) == (15, 4)
    assert (last.cells, last.individuals) == (1, 512)


@pytest.mark.parametrize("n", [15_000, 100_000, 10**6])
def test_a_gpu_drops_the_long_edges_and_is_filled_from_then_on(n):
    small, *later = islice(passes(schedule(n, GPU), n), 6)
    assert (small.cells, small.individuals) == (n // 500, 1)
    if n <= MOST_REGION_NODES:
        whole = later.pop(0)
        assert (whole.cells, whole.individuals) == (1, 1)
    for pass_ in later:
        assert pass_.regions(pass_.rounds - 1) * pass_.individuals >= GPU / 4


def test_a_gpus_regions_grow_while_it_has_individuals_to_spare():
    cells = [pass_.cells for pass_ in islice(passes(schedule(100_000, GPU), 100_000), 1, 7)]
    assert cells == [200, 134, 90, 60, 40, 27]


@pytest.mark.parametrize(("width", "is_cut_short"), [(256, False), (272, True)])
def test_a_wide_round_does_not_wait_for_its_individuals_to_agree(monkeypatch, width, is_cut_short):
    need_compiler()
    generations, evolve = [], Populations.evolve

    def never_converging(self, asked):
        evolve(self, asked)
        generations.append(asked.stop)
        return asked.stop < 50

    monkeypatch.setattr(Populations, "evolve", never_converging)
    monkeypatch.setattr("gpu_aco.solvers.eax.defaults._SIDE_BY_SIDE", width)
    solve(generate.uniform(3000, 1), backend="cpu", seed=1, iterations=15)
    assert max(generations) == (29 if is_cut_short else 53)


@given(st.integers(8, MOST_REGION_NODES))
def test_a_gpu_ends_with_the_whole_problem(n):
    *_, last = islice(passes(schedule(n, GPU), n), 15)
    assert last.cells == 1


@pytest.mark.parametrize(("width", "copies"), [(256, 1), (272, 4)])
def test_a_wide_directed_population_has_copies_of_the_incumbent(monkeypatch, width, copies):
    need_compiler()
    monkeypatch.setattr("gpu_aco.solvers.eax.defaults._SIDE_BY_SIDE", width)
    monkeypatch.setattr("gpu_aco.solvers.eax.defaults._MOST_INDIVIDUALS", 16)
    monkeypatch.setattr("gpu_aco.solvers.eax.schedule._FEWEST_INDIVIDUALS", 16)
    matrix, lengths = np.random.default_rng(1).integers(10**6, size=(300, 300)), []
    solve(
        Problem.from_matrix(matrix), backend="cpu", seed=1, iterations=2, beta=0,
        callback=lambda progress: lengths.append(progress.ant_lengths[0]),
    )  # fmt: skip
    assert len(lengths[-1]) == 16
    assert (lengths[-1] == lengths[-1][0]).sum() == copies
