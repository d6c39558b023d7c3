"""The options that the commands share. The library checks their values, and has their defaults."""

from typing import Annotated

import typer

from gpu_aco.cli.declare import Option, switch


def seconds(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        from gpu_aco.problem.tables.times import span

    if ":" in text or (minutes := span(text)) is None:  # 1:30 could be minutes or hours
        raise typer.BadParameter(f"write seconds, or a time like 10s, 5min or 1h30, not {text!r}")
    return round(60 * minutes, 9)


File = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="Points, places, costs or edges: TSPLIB, VRPLIB, Solomon's, VROOM's, text, .xlsx, "
        ".npy, JSON, GeoJSON, GPX or KML. Or a drill file or an SVG drawing. "
        "It may be gzipped, and - is standard input.",
    ),
]
JSON = {"json": switch("Print one JSON object instead of the summary.")}
SEED = {"seed": Option(int, "N", "Random if not given, and always reported.")}
STROKES = {
    "flip": Option(
        bool, None, "Whether strokes may be reversed. Default: yes.", "--flip/--no-flip"
    ),
    "home": Option(str, "X,Y", "Where a drill or a pen begins and ends."),
}
PATH = {
    "open": switch("An open path, or routes that do not return. Default: a round trip."),
    "start": Option(str, "NODE", "The path's first node, by number or by name."),
    "end": Option(
        str, "NODE", "The path's last node. The same as --start: a round trip from there."
    ),
    **STROKES,
}
FLEET = {
    "vehicles": Option(int, "N", "Use at most this many vehicles. Default: any number."),
    "capacity": Option(str, "X", "What each vehicle can carry. For several loads: 900,8."),
    "depot": Option(str, "NODE", "Where vehicles start, by number or by name."),
    "max_duration": Option(str, "TIME", "The longest that a route may take: 8h, 90min, 7:30."),
    "speed": Option(str, "X", "The speed of travel: in km/h for places, or as 25mph."),
    "objective": Option(str, "NAME", "What to reduce: total (default), vehicles or longest."),
}
ORDERS = {
    "column": Option(
        list[str], "ROLE=HEADING", "What a column holds, as in demand=Kg. Repeatable."
    ),
    "ignore": Option(list[str], "HEADING", "Only carry this column along. Repeatable."),
    "fleet": Option(str, "FILE", "A table of vehicles, if no sheet of the workbook has them."),
    "shift": Option(str, "HOURS", "When routes may start and must end, as in 8:00-17:00."),
    "hidden": Option(str, "WHAT", "skip or read a workbook's hidden rows."),
}
FILES = {
    "table": Option(str, "FORM", "What a table holds: points, matrix or edges."),
    "columns": Option(str, "A,B", "The coordinates, or from,to,cost: by heading or position."),
    "label": Option(str, "COLUMN", "The column of names."),
    "metric": Option(
        str, "NAME", "euclidean, manhattan, chebyshev, cosine, great-circle, or TSPLIB's."
    ),
    "decimal": Option(str, "MARK", "A table's decimal mark: point or comma."),
    "encoding": Option(str, "NAME", "The text's encoding, such as cp1251."),
    "sheet": Option(str, "NAME", "The workbook's sheet."),
    "cost": Option(str, "KIND", "durations or distances, if the file has both."),
    "missing": Option(str, "VALUE", "The cost that stands for no arc, such as 0."),
    "symmetric": Option(
        bool, None, "Whether a cost given one way holds for both.", "--symmetric/--directed"
    ),
    "revisit": switch("Go by shortest paths, passing nodes again if need be."),
    "rounding": Option(str, "NAME", "How to round distances: dimacs, round or none."),
    "roads": Option(str, "SOURCE", "An OSRM server's URL, an .osm.pbf map, or a saved matrix."),
}
READING = ORDERS | FILES
SEARCH = {
    "algorithm": Option(
        str,
        "NAME",
        "The trail rule: as, eas, rank, rank-o, rank-s, rank-os (default), mmas, acs, bwas, "
        "or your own as module:Class.",
    ),
    "preset": Option(str, "NAME", "paper: an ant colony with the paper's own settings."),
    "construction": Option(
        str, "NAME", "auto (default), full (ants build whole tours) or patch (tours are changed)."
    ),
    "local_search": Option(str, "NAME", "auto (default), none, 2opt, 3opt or lk."),
    "ants": Option(int, "N", "Ants in each iteration. Default: by the method."),
    "candidates": Option(int, "N", "Neighbours to choose from; 0 is all. Default: by the method."),
}
TRAILS = {
    "alpha": Option(float, "X", "The weight of trails in a choice. Default: 1."),
    "beta": Option(float, "X", "The weight of nearness in a choice. Default: 2."),
    "rho": Option(float, "X", "The rate of evaporation. Default: 0.1 for most rules."),
    "ranks": Option(int, "N", "The ranks that deposit. Default: 6."),
    "gamma": Option(float, "X", "How far smoothing goes; 1 is a reset. Default: 0.1."),
    "stagnation": Option(float, "X", "The share of tied ants that starts smoothing. Default: 0.8."),
    "q0": Option(float, "X", "For acs: the chance of the greedy choice. Default: 0.9."),
    "xi": Option(float, "X", "For acs: the rate of the local update. Default: 0.1."),
}
BACKEND = {
    "backend": Option(str, "NAME", "auto (default), cuda, cpu or numpy."),
    "device": Option(int, "N", "The GPU to use. Default: 0."),
    "threads": Option(int, "N", "Threads of the cpu backend. Default: one for each core."),
}
MAPPING = {"mapping": Option(str, "NAME", "An ant on a GPU: auto (default), thread or warp.")}
WORKERS = {
    "devices": Option(str, "LIST", "Start a worker for each of these GPUs: all, or such as 0,1."),
    "scheduler": Option(str, "ADDRESS", "Use the workers of this Dask scheduler."),
}
