"""The input's own columns, which every output carries along."""

from collections.abc import Callable, Sequence

from gpu_aco.problem import Problem

RENAMED = " (input)"  # follows a heading that the output uses for a column of its own


def own_columns(
    problem: Problem, is_taken: Callable[[str], object] = lambda _: False
) -> dict[str, Sequence[str]]:
    """A cell for each node. `is_taken` is asked about each heading, in lower case."""
    return {
        heading + RENAMED * bool(is_taken(heading.casefold())): cells
        for heading, cells in problem.columns.items()
        if problem.roles.get(heading) != "name"  # which is the label
    }


def remarks_at(problem: Problem, node: int) -> list[str]:
    """The order's number and the cells that play no part in a plan: ["Address: 1 Mill Lane"]."""
    shown = (heading for heading in problem.columns if problem.roles.get(heading, "id") == "id")
    return [f"{heading}: {cell}" for heading in shown if (cell := problem.columns[heading][node])]
