"""How the runs of a study are pooled."""

import math

from gpu_aco import Problem, Result
from gpu_aco.result import Run
from gpu_aco.study.jobs import Job
from gpu_aco.study.records import Record
from gpu_aco.study.samples import gather


def test_a_plan_that_serves_fewer_stops_does_not_win_by_being_short():
    problem = Problem.from_coordinates([0, 1, 5]).with_fleet()

    def finished(name, plan):
        result = Result(
            problem, [Run(plan, problem.length(plan), [], [])], name, "cpu", 0, {}, 1, 1, 1, 1, ""
        )
        return Job("line", name, "", {}), Record(result, [], [])

    lazy, whole = gather([finished("rank", [0, 1]), finished("rank-os", [0, 1, 2])])[
        "line"
    ].values()
    assert (lazy.lengths, whole.lengths, whole.reference) == ([math.inf], [10], 10)
