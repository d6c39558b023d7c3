"""`gpu-aco check`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpu_aco.cli import inputs, summary
from gpu_aco.cli import options as shared
from gpu_aco.cli.console import say, warn
from gpu_aco.cli.declare import takes
from gpu_aco.cli.outputs import check_paths
from gpu_aco.errors import InputError
from gpu_aco.view.rounding import gap_percent

if TYPE_CHECKING:
    from gpu_aco.problem import Problem


@takes(
    {
        "Output": shared.JSON,
        "Round trip or path (as it was solved)": shared.PATH,
        "A fleet (as it was solved)": shared.FLEET,
        "Tables of orders and vehicles": shared.ORDERS,
        "Reading the file (default: as its content suggests)": shared.FILES,
    }
)
def check(
    file: shared.File,
    tour: Annotated[
        str,
        typer.Argument(metavar="TOUR", help="A tour or a plan, in a format that solve writes."),
    ],
    **options: Any,
) -> None:
    """Verify a tour or a fleet's plan, and measure it."""
    from gpu_aco.io import files, formats, tours
    from gpu_aco.io.fleets.solutions import beside_stated_cost
    from gpu_aco.io.output import to_json, tour_object
    from gpu_aco.io.text import decode
    from gpu_aco.problem.fleet.unassigned import left_out

    check_paths([file, options["roads"], options["fleet"], tour], [])
    problem = inputs.read_problem(file, options)
    with files.reading(tour):
        data = files.read_bytes(tour)
        text = "" if data.startswith(formats.ZIP) else decode(data)
        may_round = not (options["rounding"] or options["metric"])
        problem = beside_stated_cost(problem, text, may_round=may_round)
        inputs.tell_notes(problem)
        nodes = tours.unverified_tour(data, problem)
        _verify(problem, nodes)
    unassigned = left_out(problem, nodes)
    if options["json"]:
        known, measured = problem.best_known, tour_object(problem, nodes)
        gap = gap_percent(measured["length"], known)
        say(to_json(measured | {"best_known": known, "gap_percent": gap}))
    else:
        what = "plan" if problem.fleet else "tour"
        verdict = "incomplete" if summary.required_among(problem, unassigned) else "feasible"
        say(summary.of_tour(problem, nodes) + summary.of_left_out(problem, unassigned))
        say(f"{what}     {verdict}\n")
    summary.require_every_stop(problem, unassigned)


def _verify(problem: "Problem", nodes: list[int]) -> None:
    """Names every rule that a plan breaks."""
    from gpu_aco.problem.fleet.plans import violations
    from gpu_aco.problem.numbering import numbered

    if problem.fleet and (faults := violations(problem, nodes)):
        if len(faults) == 1:
            raise InputError(faults[0])
        for fault in faults:
            warn(fault)
        raise InputError(f"the plan has these {len(faults):,} violations")
    with numbered(problem.numbers.item):
        problem.verify(nodes)
