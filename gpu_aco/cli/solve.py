"""`gpu-aco solve`."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import typer

import gpu_aco
from gpu_aco.cli import inputs, summary
from gpu_aco.cli import options as shared
from gpu_aco.cli.console import INTERRUPTED, quieten_dask, stop_on_signals, telling_the_log, warn
from gpu_aco.cli.declare import Option, given, only, switch, takes
from gpu_aco.cli.figures import Figures
from gpu_aco.cli.outputs import STANDARD, Outputs, check_paths
from gpu_aco.cli.progress import search_bar
from gpu_aco.errors import InputError

EXAMPLES = """\b
Examples:
  gpu-aco solve places.csv --time-limit 10s -o route.html
  gpu-aco solve places.csv --start Lisbon --end Lisbon -o route.gpx
  gpu-aco solve orders.csv --vehicles 4 --capacity 100 -o routes.csv
  gpu-aco solve pr1002.tsp --time-limit 5min --within 1 --json
  gpu-aco solve kroA100.tsp --preset paper --runs 30 --seed 1
"""
_FORMATS = ".tour, .sol, .json, .csv, .xlsx, .html, .geojson, .gpx, .kml, .drl or .svg"
_OUTPUT = {
    "output": Option(list[str], "FILE", f"Save the tour: {_FORMATS}. Repeatable.", "--output -o"),
    **shared.JSON,
    "format": Option(str, "NAME", "vroom: answer a request in VROOM's format with its reply."),
    "plot": Option(str, "FILE", "Draw the tour: .png, .svg or .pdf."),
    "plot_history": Option(str, "FILE", "Draw the best run's progress."),
    "plot_convergence": Option(str, "FILE", "Draw the runs' mean progress."),
    "plot_trails": Option(str, "FILE", "Draw the trail matrix."),
    "trails_at": Option(str, "N,N", "The iterations at which it is drawn. Default: 0,5,10,100."),
}
STOPPING = {
    "time_limit": Option(shared.seconds, "TIME", "Seconds, or as 10s or 5min. Reading counts too."),
    "iterations": Option(int, "N", "Stop after this many. With --seed, the tour is repeatable."),
    "target": Option(float, "LENGTH", "Stop at this length or less."),
    "within": Option(float, "PERCENT", "Stop once the tour is proved this close to the optimum."),
    "bound": switch("Prove how close to the optimum the tour is."),
}
_EARLIER = {
    "initial_tour": Option(str, "FILE", "A tour to improve on."),
    "previous": Option(str, "FILE", "An earlier route to begin from. Its stops may differ."),
    "keep_order": switch("Leave the stops of --previous in their order."),
    "now": Option(str, "TIME", "Plan again: the fleet has driven --previous until this time."),
    "min_gain": Option(
        float,
        "COST",
        "What moving a stop to another vehicle must save. Default: a stop's mean cost.",
    ),
    "withdraw": Option(list[str], "VEHICLE", "It serves no stop after --now. Repeatable."),
}
_CHECKPOINTS = {
    "checkpoint": Option(str, "FILE", "Save the search's state here."),
    "checkpoint_interval": Option(shared.seconds, "TIME", "The time between saves. Default: 30s."),
    "resume": switch("Go on from the checkpoint."),
}
_EXCHANGE = {
    "exchange_interval": Option(shared.seconds, "TIME", "Between exchanges of tours. Default: 1s.")
}
_RUNS = {"runs": Option(int, "N", "Independent runs, of which the best wins. Default: 1.")}
_SEARCH = shared.SEED | _RUNS | shared.SEARCH
_BACKEND = shared.BACKEND | shared.MAPPING
# These go to the library's `solve` as they are.
_FOR_SEARCH = STOPPING | _SEARCH | shared.TRAILS | _BACKEND | _CHECKPOINTS
FROM_PREVIOUS = only(_EARLIER, "keep_order", "now", "min_gain", "withdraw")
_FOR_SEARCH |= FROM_PREVIOUS


@takes(
    {
        "Output": _OUTPUT,
        "When to stop (default: after an effort that suits the problem's size)": STOPPING,
        "Round trip or path": shared.PATH,
        "A fleet (any of these asks for one)": shared.FLEET,
        "Tables of orders and vehicles": shared.ORDERS,
        "Reading the file (default: as its content suggests)": shared.FILES,
        "Going on from earlier work": _EARLIER | _CHECKPOINTS,
        "The search": _SEARCH,
        "Trails": shared.TRAILS,
        "Where to run": _BACKEND | shared.WORKERS | _EXCHANGE,
    }
)
def solve(context: typer.Context, file: shared.File, **options: Any) -> None:
    """Find a short tour, or routes for a fleet. Ctrl-C stops early, and keeps the best so far."""
    from gpu_aco.problem.numbering import numbered

    figures = Figures(options)
    files = [STANDARD if path == "/dev/stdout" else path for path in options["output"] or []]
    outputs = Outputs(files, figures, options["json"], options["format"])
    check_paths(
        [file, options["roads"], options["fleet"], options["initial_tour"], options["previous"]],
        [*outputs.files, *figures.paths.values(), options["checkpoint"]],
    )
    problem = inputs.read_problem(file, options)
    inputs.tell_notes(problem)  # now, so that nobody waits for the wrong search
    outputs.check(problem)
    if options["now"] is not None and options["format"] is not None:
        raise InputError("VROOM's reply cannot hold the past that --now keeps: use .json or .xlsx")
    settings = _asked_in_file(problem, options) | given(options, _FOR_SEARCH)
    time_limit = settings.get("time_limit")
    if options["initial_tour"] is not None:
        settings["initial_tour"] = gpu_aco.read_tour(options["initial_tour"], problem)
    if options["previous"] is not None:
        from gpu_aco.io.previous import read_previous

        settings["previous"] = read_previous(options["previous"], problem, options)

    search = _search_for(options)  # imported now, so that the time limit covers that too
    with stop_on_signals() as stop, telling_the_log():
        with search_bar(problem) as callback, numbered(problem.numbers.item):
            # Reading a drill file or a drawing can take longer than a whole search.
            if time_limit is not None and time_limit > 0 and not problem.strokes:
                settings["time_limit"] = max(0.0, time_limit - (time.monotonic() - context.obj))
            result = search(problem, callback=figures.watching(callback), stop=stop, **settings)
        result.parameters["time_limit"] = time_limit  # as given, not what reading left of it
        for note in result.notes:
            if note not in (*problem.notes, result.checkpoint_error):  # which have been told
                warn(note)
        if not outputs.deliver(result) or result.checkpoint_error:
            raise typer.Exit(1)
    if result.stop_reason == "interrupted":
        raise typer.Exit(INTERRUPTED)
    summary.require_every_stop(problem, result.left_out)


def _asked_in_file(problem: "gpu_aco.Problem", options: dict[str, Any]) -> dict[str, Any]:
    """A request in VROOM's format may have a time limit and a start."""
    from gpu_aco.problem.definition import request_of

    if not request_of(problem):
        return {}
    from gpu_aco.io import vroom

    settings = vroom.settings_of(problem)
    if options["previous"] is not None:
        settings.pop("initial_tour", None)
    return settings


def _search_for(options: dict[str, Any]) -> Callable[..., "gpu_aco.Result"]:
    """The library's `solve`, here or on workers."""
    asked = given(options, shared.WORKERS, _EXCHANGE)
    if not asked:
        return gpu_aco.solve
    if asked.keys() == _EXCHANGE.keys():
        raise InputError("--exchange-interval needs --devices or --scheduler")
    if options["plot_trails"] is not None:
        raise InputError("--plot-trails cannot see the trails on workers")
    from gpu_aco.cluster import solve_on_cluster

    quieten_dask()
    return partial(solve_on_cluster, **asked)
