"""Routes as a table for a spreadsheet, with a row for each stop."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from gpu_aco.io.formulas import as_spreadsheet_text
from gpu_aco.problem import Problem
from gpu_aco.view import schedule
from gpu_aco.view.columns import own_columns
from gpu_aco.view.routes import Route, left_out_of, passed_on_legs

Columns = dict[str, Sequence[object]]
AXIS = re.compile(r"latitude|longitude|[xyz]|x\d+")
# The headings that have a meaning when the table is read back.
RESERVED = re.compile(rf"vehicle|vehicle_name|step|label|{AXIS.pattern}")


def format_table(routes: Sequence[Route], delimiter: str) -> str:
    """A fleet's rows name their vehicle. Unassigned stops come last, with no vehicle."""
    problem = routes[0].problem
    blocks = [(_of_route(route), _nodes_of_rows(route)) for route in routes]
    header = [*blocks[0][0], *["left_out"] * bool(problem.fleet)]
    if left_out := left_out_of(routes):
        nodes = list(left_out)
        blocks.append((of_nodes(problem, nodes) | {"left_out": [*left_out.values()]}, [*nodes]))
    own = own_columns(problem, lambda name: name in header or RESERVED.fullmatch(name))
    rows: list[Iterable[object]] = [[*header, *own]]
    for block, at in blocks:
        columns = [block.get(name, [""] * len(at)) for name in header]
        columns += (["" if node is None else cells[node] for node in at] for cells in own.values())
        rows += zip(*columns, strict=True)
    return format_csv(rows, delimiter)


def format_csv(rows: Iterable[Iterable[object]], delimiter: str = ",") -> str:
    safe = ([as_spreadsheet_text(x) if isinstance(x, str) else x for x in row] for row in rows)
    csv.writer(buffer := io.StringIO(), delimiter=delimiter).writerows(safe)
    text = buffer.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel reads UTF-8 only after the mark


def _nodes_of_rows(route: Route) -> list[int | None]:
    """A vehicle's breaks have rows with no node. Its return to the depot has a row of its own."""
    return [step.node for step in route.steps] or [*route.stops]


def _of_route(route: Route) -> Columns:
    """A row's leg leads to the next visit. A closed tour's last leg leads back to the first row."""
    fleet = route.problem.fleet
    nodes = route.visits if fleet else route.stops
    columns: Columns = {"order": range(route.first_order, route.first_order + len(nodes))}
    columns |= of_nodes(route.problem, nodes)
    columns["leg"] = [*route.legs, 0][: len(nodes)]
    columns["cumulative"] = route.totals[: len(nodes)]
    if route.paths is not None:
        passed = [" > ".join(names) for names in passed_on_legs(route)]
        columns["via"] = [*passed, ""][: len(nodes)]
    if fleet is None:
        return columns
    rows = _nodes_of_rows(route)
    for name, cells in columns.items():
        remaining = iter(cells)
        columns[name] = ["" if node is None else next(remaining) for node in rows]
    columns = {"vehicle": [route.vehicle] * len(rows)} | columns | schedule.written(route)
    if route.steps and not fleet.is_plain:
        columns["vehicle_name"] = [route.name] * len(rows)
        columns["step"] = [step.kind for step in route.steps]
    if route.steps and route.replanning:
        columns["status"] = [step.status for step in route.steps]
    return columns


def of_nodes(problem: Problem, nodes: list[int]) -> Columns:
    columns: Columns = {"node": problem.numbers[nodes].tolist()}
    if problem.labels:
        columns["label"] = [problem.labels[node] for node in nodes]
    if problem.places is not None:
        columns["latitude"], columns["longitude"] = problem.places[nodes].T.tolist()
    elif problem.coordinates is not None:
        axes = problem.coordinates.shape[1]
        names = "xyz" if axes in (2, 3) else [f"x{axis + 1}" for axis in range(axes)]
        columns.update(zip(names, problem.coordinates[nodes].T.tolist(), strict=False))
    return columns
