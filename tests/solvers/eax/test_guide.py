"""A nearly symmetric problem gains from a run on its symmetric part."""

import tracemalloc
from contextlib import closing
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from gpu_aco import Problem, solve
from gpu_aco.backends.cpu import CpuDevice
from gpu_aco.problem import generate
from gpu_aco.search.defaults import choose_parameters
from gpu_aco.solvers.common.instance import encode
from gpu_aco.solvers.common.settings.budget import Budget, Halted
from gpu_aco.solvers.common.settings.options import Options
from gpu_aco.solvers.eax import guide
from gpu_aco.solvers.eax.run import Stage
from gpu_aco.solvers.eax.solver import EaxSolver
from tests.searches import outcome
from tests.toolchain import need_compiler


def roads(nodes, **rules):
    random = np.random.default_rng(1)
    points = random.random((nodes, 2)) * 1e4
    straight = np.hypot(*(points[:, None] - points).T)
    return Problem.from_matrix(np.rint(straight * random.uniform(1, 1.05, straight.shape)), **rules)


def test_only_nearly_symmetric_problems_have_one():
    problems = roads(300), roads(100), generate.uniform(300, 1)
    assert [guide.has_guide(encode(x, True, lambda: None)) for x in problems] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize("forbidden", [0, 0.02])
def test_it_shortens_the_tour(monkeypatch, forbidden):
    need_compiler()
    is_forbidden = np.random.default_rng(2).random((600, 600)) < forbidden
    problem = Problem.from_matrix(np.where(is_forbidden, np.inf, roads(600).matrix))
    guided = solve(problem, seed=1, iterations=40)
    monkeypatch.setattr(guide, "has_guide", lambda _: False)
    assert guided.length < 0.995 * solve(problem, seed=1, iterations=40).length


@pytest.mark.parametrize(("behind", "share"), [(0, 4), (0.0056, 1), (0.03, 0.5), (2, 0.125)])
def test_a_guide_gets_less_work_the_further_it_is_behind(behind, share):
    instance, tour = encode(roads(200), True, lambda: None), np.arange(200)
    length = min(map(instance.length, (tour, tour[::-1])))
    run = SimpleNamespace(length=length / (1 + behind), stage=Stage(work=1000))
    guides = (
        SimpleNamespace(best_tour=tour.copy, length=1, stage=Stage(work=work * share))
        for work in (950, 1050)
    )
    assert [guide.Guide(instance, x, run).is_due() for x in guides] == [True, False]


@pytest.mark.parametrize("arcs", [[], [(5, 6), (6, 7)], [(i, i + 100) for i in range(2, 40)]])
def test_ends_and_fixed_arcs_keep_their_direction(arcs):
    need_compiler()
    problem = roads(200, fixed_edges=arcs).as_path(0, 1)
    tour = solve(problem, seed=1, iterations=12).tour
    assert (tour[0], tour[-1]) == (0, 1)
    assert all(tour[tour.index(a) + 1] == b for a, b in arcs)


def test_it_is_part_of_a_checkpoint(tmp_path):
    need_compiler()
    problem, options = roads(200), {"seed": 1, "runs": 2}
    for iterations in 3, 8, 15:
        resumed = solve(
            problem, iterations=iterations, checkpoint=tmp_path / "c", resume=True, **options
        )
    assert outcome(resumed) == outcome(solve(problem, iterations=15, **options))


def test_its_turns_do_not_repeat_a_smoothing():
    need_compiler()
    smoothings = solve(roads(200), seed=1, iterations=100).runs[0].smoothings
    assert smoothings
    assert all(later - earlier > 1 for earlier, later in pairwise(smoothings))


def test_making_the_symmetric_part_can_be_halted():
    def halt():
        raise Halted("interrupted")

    with pytest.raises(Halted):
        guide.symmetric_part(encode(roads(200), True, lambda: None), halt)


def test_the_memory_plan_covers_it():
    need_compiler()
    instance = encode(roads(2500), True, lambda: None)
    with closing(CpuDevice(1)) as cpu:
        parameters = choose_parameters(instance, Options(iterations=1), "e_set", 1, cpu)
        tracemalloc.start()
        EaxSolver(instance, parameters, range(1), cpu, Budget())
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak <= EaxSolver.bytes_needed(instance, parameters, 1, cpu)
