"""What the public formats for vehicle routing leave unsaid, and their users agree on."""

from gpu_aco.io import costs
from gpu_aco.io.options import Options
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of


def with_rounding_note(problem: Problem, options: Options) -> Problem:
    """Say so if published results for this kind of problem round otherwise than its file."""
    fleet = fleet_of(problem)
    if fleet.max_duration is not None:
        usual = "none"
    elif fleet.time_windows is not None:
        usual = "dimacs"
    else:
        return problem
    is_open = problem.metric in ("EUC_2D", "euclidean") and not (options.metric or options.rounding)
    if not is_open or problem.metric == costs.ROUNDINGS[usual]:
        return problem
    done = "rounded" if problem.integral else "not rounded"
    return costs.noted(
        problem, f"distances are {done}: most published results use --rounding={usual}"
    )
