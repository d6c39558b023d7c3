"""The temperature follows the budget."""

from itertools import pairwise

import numpy as np
import pytest

from gpu_aco import Problem, solve
from gpu_aco.problem import generate
from gpu_aco.solvers.common.instance import encode
from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.vrp.cooling import Cooling
from gpu_aco.solvers.vrp.on_device import DeviceState
from gpu_aco.solvers.vrp.plan import Plan


def temperatures(monkeypatch, rounds, nodes=200, **limits):
    """In legs, of rounds that take a second each and have 20 moves per stop."""
    problem = Problem.from_matrix(100 - 100 * np.eye(nodes, dtype=int)).with_fleet()
    plan = Plan.from_tour(encode(problem, False, lambda: None), np.arange(nodes))
    found = []
    monkeypatch.setattr(Budget, "seconds", lambda _: len(found))
    cooling = Cooling(plan, 100, 20, Budget(**limits))
    for done in range(rounds):
        cooling.begin_round(done + 1, done)
        found.append(cooling.annealing(cooling.spent(), plan).temperature / 100)
    return found


def reheats(found):
    return [at for at, (a, b) in enumerate(pairwise(found), start=1) if b > 10 * a]


@pytest.mark.parametrize("limit", ["time_limit", "effort"])
def test_one_cooling_fills_the_budget_and_is_hotter_in_a_larger_one(monkeypatch, limit):
    short, long = (temperatures(monkeypatch, rounds, **{limit: rounds}) for rounds in (12, 1000))
    assert long[1:] == sorted(long[1:], reverse=True)
    assert long[-1] == pytest.approx(0.025, rel=0.01)
    assert max(short) < 1 < 1.9 < max(long)


def test_a_long_time_has_several_cycles(monkeypatch):
    found = temperatures(monkeypatch, 256, nodes=4, time_limit=256)
    assert reheats(found) == [128]
    assert found[128] == pytest.approx(1, rel=0.05)


def test_a_longer_time_has_founders_and_then_cooler_children(monkeypatch):
    found = temperatures(monkeypatch, 480, nodes=4, time_limit=480)
    assert reheats(found) == [84, 168, 252]
    assert found[336:] == found[336:352] * 9
    assert [found[336], found[351]] == pytest.approx([0.49, 0.06], rel=0.01)


@pytest.mark.parametrize(
    ("fleet", "given", "fresh"),
    [({}, None, [0, 128]), ({}, [0, 3, 1, 2], []), ({"vehicles": 2}, None, [0])],
    ids=["usual", "initial plan", "unassigned stops"],
)
def test_cycles_begin_from_the_first_plan_if_it_is_the_best_start(monkeypatch, fleet, given, fresh):
    starts, work = [], DeviceState.run_round

    def noting(self, plan, *rest):
        starts.append(plan is self.first_plan)
        return work(self, plan, *rest)

    monkeypatch.setattr(DeviceState, "run_round", noting)
    monkeypatch.setattr(Budget, "seconds", lambda _: len(starts))
    load = {"capacity": 1 if fleet else 3, "demands": [0, 1, 1, 1]}
    problem = generate.uniform(4, 1).with_fleet(**load, **fleet)
    solve(problem, backend="cpu", threads=1, ants=20, time_limit=256, initial_tour=given)
    assert np.flatnonzero(starts).tolist() == fresh


def test_cycles_double_whatever_the_count_of_iterations(monkeypatch):
    found = temperatures(monkeypatch, 70, iterations=70)
    assert reheats(found) == [4, 12, 28, 60]
    assert temperatures(monkeypatch, 30, iterations=30) == found[:30]
