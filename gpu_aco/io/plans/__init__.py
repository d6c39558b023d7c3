"""The workbook of a plan, and the reading of every file of ours that names vehicles."""

from gpu_aco.io import formats
from gpu_aco.problem import Problem
from gpu_aco.problem.stops import Stops


def from_workbook(data: bytes, problem: Problem) -> Stops | None:
    """None if this is not the workbook of a plan."""
    if not data.startswith(formats.ZIP):
        return None
    from gpu_aco.io.plans.workbook import read_workbook

    return read_workbook(data, problem)
