"""Every format holds a mixed fleet's plan, and gives it back with its vehicles."""

import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from gpu_aco import (
    InputError,
    Problem,
    Profile,
    Route,
    VehicleType,
    read_previous,
    read_tour,
    to_bytes,
)
from gpu_aco.io.output import formats_for
from gpu_aco.plots import plot_tour
from gpu_aco.problem.fleet.plans import routes_of
from gpu_aco.search.warm_start.old_routes import old_routes
from tests.days import DAY, PLACES, PLAN

STORED = Path(__file__).with_name("stored")
POINTS = Problem.from_coordinates(PLACES, metric="great-circle")
MATRIX = [[0, 2, 3], [2, 0, 4], [3, 4, 0]]
CASES = {
    "day": (DAY, PLAN),
    "nothing served": (DAY, []),
    "two depots": (POINTS.with_fleet(depot=[3, 1]), [Route(0, [9]), Route(1, [0, 2])]),
    "no depot": (
        POINTS.with_fleet(vehicles=[VehicleType(count=2, start=None)]),
        [Route(0, [0]), Route(0, [4, 2])],
    ),
    "another end": (
        POINTS.with_fleet(vehicles=[VehicleType(count=2, start=0, end=1)]),
        [Route(0, [5]), Route(0, [4, 2])],
    ),
    "own distances": (
        Problem.from_matrix(MATRIX).with_fleet(
            vehicles=[VehicleType(), VehicleType(profile=Profile(distances=[[0.5] * 3] * 3))]
        ),
        [Route(1, [2, 1])],
    ),
}
VANS = POINTS.with_fleet(
    capacity=5, demands=1, time_windows=[(480, 900)] * 10, service_times=5, speed=40
)


@pytest.mark.parametrize("name", CASES)
def test_every_format_gives_back_the_plan_with_its_vehicles(name):
    problem, plan = CASES[name]
    for format in formats_for(problem):
        content = to_bytes(problem, plan, format)
        assert routes_of(problem, read_tour(content, problem)) == plan, format
        found, _ = old_routes(problem, read_previous(content, problem))
        assert found == plan, format
    assert "vehicle" in plot_tour(problem, plan).get_suptitle()


@pytest.mark.parametrize("format", ["json", "csv", "html.gz", "geojson", "gpx", "kml"])
def test_a_plan_of_release_1_2_is_read(format):
    path, plan = STORED / f"plan-1.2.{format}", [Route(0, [2, 3, 4]), Route(0, [6, 5])]
    assert routes_of(VANS, read_tour(path, VANS)) == plan
    assert old_routes(VANS, read_previous(path, VANS))[0] == plan


def test_the_json_names_vehicles_and_has_costs_in_parts():
    content = json.loads(to_bytes(DAY, PLAN, "json"))
    van, bike, _, walker = content["routes"]
    assert (bike["vehicle"], bike["name"], bike["vehicle_type"]) == (3, "Bike 1", 3)
    assert (bike["start_label"], bike["end_node"], walker["start_node"]) == ("East", 1, None)
    parts = {"fixed": 50, "distance": van["length"], "duration": van["duration"] / 2}
    assert van["costs"] == pytest.approx(parts) and van["cost"] == pytest.approx(
        sum(parts.values())
    )
    assert sum(content["costs"].values()) == pytest.approx(content["length"])
    assert content["total_length"] == pytest.approx(content["costs"]["distance"])
    assert [stop["kind"] for stop in van["stops"]] == ["stop", "stop", "reload", "stop"]
    assert van["breaks"] == [{"name": "Lunch", "start": 570, "end": 600, "before_stop": 2}]
    assert van["stops"][0]["columns"]["Phone"] == "0612"


def test_a_vehicles_own_distances_are_its_legs():
    rows = csv.DictReader(io.StringIO(to_bytes(*CASES["own distances"], "csv").decode()))
    assert [float(row["cumulative"]) for row in rows] == [0, 0.5, 1, 1.5]


def test_the_table_has_steps_and_carries_columns():
    rows = list(csv.DictReader(io.StringIO(to_bytes(DAY, PLAN, "csv").decode())))
    assert [row["step"] for row in rows[:5]] == ["start", "stop", "stop", "break", "reload"]
    keys = "vehicle_name", "arrival", "wait", "start", "earliest", "load (kg)", "Order (input)"
    assert [rows[2][key] for key in keys] == [
        "Van: 1/2",
        "8:43",
        "0:17",
        "9:00",
        "9:00",
        "0",
        "SO-3",
    ]
    assert rows[1]["Start (input)"].startswith("'=") and rows[-1]["Phone"] == "1e5"


def test_carried_columns_do_not_pass_for_ours():
    columns = {name: ["7"] * 10 for name in ("x", "Vehicle", "step", "node", "left_out")}
    problem, tour = replace(POINTS, columns=columns), [*range(10)]
    for format in "csv", "xlsx", "geojson":
        content = to_bytes(problem, tour, format)
        assert read_tour(content, problem) == tour
        assert read_previous(content, problem).points.tolist() == PLACES


def test_maps_carry_columns_and_breaks():
    features = [x["properties"] for x in json.loads(to_bytes(DAY, PLAN, "geojson"))["features"]]
    assert features[0]["breaks"] == [{"name": "Lunch", "start": 570, "end": 600}]
    assert (features[2]["Phone"], features[2]["vehicle_name"]) == ("0612", "Van: 1/2")
    for format in "gpx", "kml":
        text = to_bytes(DAY, PLAN, format).decode()
        assert "waits 17 min, starts 9:00" in text and "Lunch 9:30 to 10:00; Order: SO-3" in text


def test_vehicles_keep_their_names_when_their_number_is_not_limited():
    problem, plan = CASES["two depots"]
    more = Problem.from_coordinates([*PLACES, [52, 5.1]], metric="great-circle")
    more = more.with_fleet(depot=[3, 1])
    stops = read_previous(to_bytes(problem, plan, "json"), more)
    assert stops.vehicle_names[-1] == "Vehicle 2.1"
    assert old_routes(more, stops)[0] == plan


@pytest.mark.parametrize("damage", [{"vehicle": "one"}, {"stops": 3}, {"start": None}])
def test_damaged_routes_are_refused(damage):
    content = json.loads(to_bytes(DAY, PLAN, "json"))
    content["routes"][0] |= damage
    with pytest.raises(InputError, match="not as gpu-aco writes them"):
        read_previous(json.dumps(content).encode(), DAY)


def test_unix_timestamps_are_shown_as_dates():
    problem = replace(Problem.from_matrix(MATRIX), unit="s")
    problem = problem.with_fleet(time_windows=[(1.8e9, None), (1.8e9 + 90, None), None])
    rows = list(csv.DictReader(io.StringIO(to_bytes(problem, [0, 1], "csv").decode())))
    assert (rows[1]["start"], rows[1]["wait"]) == ("2027-01-15 08:02", "0:00")
    sheet = openpyxl.load_workbook(io.BytesIO(to_bytes(problem, [0, 1], "xlsx")))["Vehicle 1"]
    assert sheet["E6"].value == "2027-01-15 08:02"
