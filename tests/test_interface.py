"""What users' programs rely on. Entries may be added here, but never removed or renamed."""

import inspect
import json
import subprocess
import sys
from importlib import import_module

import pytest
from typer.main import get_command

import gpu_aco
from gpu_aco.cli import app
from gpu_aco.problem import generate

NAMES = {
    "gpu_aco": "Break Profile Route VehicleType keep_devices_open to_bytes "
    "BackendError GpuAcoError InputError NoTourError Problem Progress Result load "
    "LiveTour RoadsError open_roads read_tour solve solve_many write_tour "
    "read_previous write_result",
    "gpu_aco.cluster": "solve_on_cluster",
    "gpu_aco.plots": "TrailRecorder plot_convergence plot_history plot_tour plot_trails save_plot",
    "gpu_aco.study": "Study StudyResult run_study",
}
SEARCH_OPTIONS = (
    "algorithm preset backend device threads mapping seed runs iterations time_limit target ants "
    "candidates alpha beta rho ranks gamma stagnation q0 xi local_search construction open start "
    "end initial_tour checkpoint checkpoint_interval resume bound within previous keep_order "
    "now min_gain withdraw"
)
READING_OPTIONS = (
    "flip home "
    "table columns label metric decimal encoding sheet cost missing symmetric revisit "
    "rounding roads"
)
FLEET_OPTIONS = "depot vehicles capacity max_duration speed objective"
JSON_KEYS = (
    "format_version name kind dimension metric open length tour labels best_known gap_percent "
    "lower_bound proven_gap_percent method "
    "algorithm backend seed parameters iterations tours_built run_lengths seconds search_seconds "
    "fleet total_length costs routes left_out replanning "
    "stop_reason walk walk_labels stop_digests unit notes changes"
)
PARAMETERS = (
    "construction local_search ants candidates alpha beta rho ranks gamma stagnation q0 xi sources "
    "ascent_steps effort runs iterations time_limit target"
)


def words(text):
    return set(text.split())


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


@pytest.mark.parametrize("module", NAMES)
def test_public_names(module):
    loaded = import_module(module)
    assert set(loaded.__all__) == words(NAMES[module])
    assert all(callable(getattr(loaded, name)) for name in loaded.__all__)


def test_rules():
    names = words(
        "AntSystem Elitist RankBased RankOriginality RankSmoothing RankOriginalitySmoothing "
        "MaxMin ColonySystem BestWorst Rule Colony Iteration"
    )
    assert public(import_module("gpu_aco.rules")) >= names


def test_options():
    def keywords(function):
        return set(list(inspect.signature(function).parameters)[1:])

    assert keywords(gpu_aco.solve) == words(
        f"{SEARCH_OPTIONS} objective callback stop heuristic initial_trails"
    )
    assert keywords(gpu_aco.load) == words(f"{READING_OPTIONS} column ignore hidden fleet shift")
    commands = get_command(app).commands
    assert set(commands) == words("solve batch check template generate study serve doctor")
    flags = {
        flag[2:].replace("-", "_") for option in commands["solve"].params for flag in option.opts
    }
    assert flags >= words(FLEET_OPTIONS)
    assert flags >= words(f"{SEARCH_OPTIONS} {READING_OPTIONS} output plot json devices scheduler")


def test_attributes():
    seen = []
    result = gpu_aco.solve(
        generate.uniform(9, 1), iterations=1, backend="numpy", callback=seen.append
    )
    assert public(result) == words(
        "routes left_out strokes lifts replanning "
        "tour length history stop_reason problem runs best_run run_lengths best_known gap_percent "
        "lower_bound proven_gap_percent changes method checkpoint_error settings "
        "algorithm backend seed parameters iterations tours_built seconds search_seconds notes walk"
    )
    assert public(result.best_run) == words("tour length history smoothings")
    assert result.history[0]._fields == ("iteration", "tours_built", "seconds", "length")
    assert public(seen[0]) == words(
        "iteration tours_built seconds fraction length backend ant_lengths smoothed tour "
        "trails offer method ant_tours"
    )
    assert public(result.problem) == words(
        "from_strokes strokes "
        "from_coordinates from_matrix as_path costs length verify canonical best_known fingerprint "
        "integral name kind dimension metric coordinates matrix precedences fixed_edges labels "
        "numbers open start end first from_graph walk places unit notes fleet with_fleet "
        "columns roles roads"
    )


def test_json_keys(examples):
    command = [sys.executable, "-m", "gpu_aco", "solve", examples / "roads20.atsp", "--json"]
    done = subprocess.run([*command, "--iterations=1", "--backend=numpy"], capture_output=True)
    result = json.loads(done.stdout)
    assert set(result) == words(JSON_KEYS)
    assert set(result["parameters"]) == words(PARAMETERS)
