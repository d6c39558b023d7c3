"""VROOM's plan mode checks our replies. It chooses their times itself, and finds any violation."""

import random

import pytest

import gpu_aco
from benchmarks.vroom_peer import disagreements, run_vroom
from benchmarks.vroom_requests import FEATURES, request
from gpu_aco.io import vroom
from tests.io.vroom.samples import problem_of
from tests.toolchain import need_compiler

pytestmark = pytest.mark.usefixtures("pyvroom")


def mixed_request(seed):
    """The first has every feature, and the others have most."""
    return request(48, seed, random.Random(seed).sample(FEATURES, len(FEATURES) - min(3 * seed, 9)))


@pytest.mark.parametrize("seed", range(4))
def test_vroom_agrees_with_our_replies(seed):
    need_compiler()
    problem = problem_of(content := mixed_request(seed))
    result = gpu_aco.solve(problem, seed=1, iterations=3, threads=1)
    reply = vroom.reply(problem, result.tour)
    assert reply["summary"]["cost"] == pytest.approx(result.length, abs=48)  # a second a task
    assert reply["summary"]["unassigned"] < 36
    assert disagreements(content, reply) == []


def test_vrooms_own_plan_is_feasible_here():
    problem = problem_of(content := mixed_request(0))
    theirs = run_vroom(content, "-x", 0, "-t", 1)
    problem.verify(tour := vroom.read_reply(theirs, problem))
    assert disagreements(content, vroom.reply(problem, tour)) == []
