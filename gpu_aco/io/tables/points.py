"""Makes a problem of a table with one point in each row."""

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.costs import noted
from gpu_aco.io.formulas import from_spreadsheet_text
from gpu_aco.io.options import Options
from gpu_aco.io.tables import delimited, spare_rows
from gpu_aco.problem import Problem
from gpu_aco.problem.headings import listed
from gpu_aco.problem.numbering import numbered
from gpu_aco.problem.tables.stops import Stops, check_places, described, read_stops
from gpu_aco.problem.tables.table import Table
from gpu_aco.problem.warnings import about_degrees


def read_points(table: Table, name: str, options: Options) -> Problem:
    limits.check_rows(table.rows(), table.text)
    # A table is searched row by row only if it ends in a total, or cannot be read as it is.
    spare = spare_rows.if_ends_in_total(table, options)
    try:
        stops = read_stops(delimited.without(table, spare), options)
    except InputError:
        if spare or not (spare := spare_rows.of_report(table, options)):
            raise
        stops = read_stops(delimited.without(table, spare), options)
    shown = listed([row.filled[0] for row in spare])
    notes = [f"these rows are no stops, and are skipped: {shown}"] * bool(spare)
    if stops.labels and {"order", "node", "leg"} <= {c.heading for c in stops.sheet.columns}:
        stops = stops._replace(labels=[*map(from_spreadsheet_text, stops.labels)])  # our own route
    return noted(from_stops(stops, name, options), *notes)


def from_stops(stops: Stops, name: str, options: Options) -> Problem:
    stops, notes = spare_rows.without_cancelled(stops)
    limits.check_dimension(len(stops.coordinates), matrix=False)
    with numbered(lambda node: f"{node + 1} ({stops.where(node)})"):
        problem = Problem.from_coordinates(
            stops.coordinates, metric=stops.metric, name=name, labels=stops.labels
        )
    check_places(stops, options)
    if stops.metric is None and options.rounding is None and about_degrees(stops.coordinates):
        fault = "these x and y look like degrees"
        raise InputError(f"{fault}: say --metric=great-circle, or --metric=euclidean for a plane")
    return noted(described(problem, stops.sheet, stops.axes), *notes)
