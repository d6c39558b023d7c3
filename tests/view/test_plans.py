"""A fleet's plan in every form: it says what each vehicle does, and can be read again."""

import csv
import json

import networkx as nx
import pytest

from gpu_aco import Problem, read_tour, write_tour
from gpu_aco.plots import plot_tour
from gpu_aco.view.routes import routes_of

pytestmark = pytest.mark.filterwarnings("error")

PLACES = [[50.0, 8.0], [50.1, 8.0], [50.2, 8.1], [50.0, 8.2], [49.9, 8.0]]
STOPS = Problem.from_coordinates(
    PLACES, metric="great-circle", labels=["=a", "yard", "<b>", "c", "d"]
)
VANS = STOPS.with_fleet(
    depot=1,
    vehicles=2,
    capacity=5,
    demands=[2, 0, 3, 4, 9],
    time_windows=[(480, 490), (420, 1000), (540, 600), None, None],
    service_times=5,
    durations=[[10] * 5] * 5,
)
PLAN = [1, 0, 2, 1, 3]
CASES = {
    "vans": (VANS, PLAN),
    "open": (VANS.as_path(), PLAN),
    "nothing served": (VANS, [1]),
    "only a depot": (Problem.from_coordinates([[1, 2]]).with_fleet(), [0]),
    "longest": (
        Problem.from_coordinates([1, 5, 3]).with_fleet(0, 2, objective="longest"),
        [0, 1, 0, 2],
    ),
    "matrix": (Problem.from_matrix([[0, 1, 2], [3, 0, 4], [5, 6, 0]]).with_fleet(2), [2, 1]),
    "network": (
        Problem.from_graph(nx.star_graph(3), [1, 2, 3]).as_path().with_fleet(),
        [0, 1, 0, 2],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_every_form_is_read_again(tmp_path, name):
    problem, plan = CASES[name]
    for_places = ["gpx", "kml", "geojson"] * (problem.places is not None)
    for suffix in ["sol", "tour", "json", "csv", "html", *for_places]:
        write_tour(path := tmp_path / f"t.{suffix}", problem, plan)
        assert problem.canonical(read_tour(path, problem)) == plan, suffix
    assert "vehicle" in plot_tour(problem, plan).get_suptitle()


def test_the_json(tmp_path):
    write_tour(path := tmp_path / "t.json", VANS, PLAN)
    content = json.loads(path.read_text())
    first, second = content["routes"]
    keys = "node", "label", "kind", "arrival", "wait", "start", "departure", "load"
    assert first["stops"] == [
        dict(zip(keys, (1, "=a", "stop", 490, 0, 490, 495, 3), strict=True)),
        dict(zip(keys, (3, "<b>", "stop", 505, 35, 540, 545, 0), strict=True)),
    ]
    assert [first[key] for key in ("vehicle", "load", "start", "end", "duration")] == [
        1,
        5,
        480,
        555,
        75,
    ]
    assert (
        content["length"]
        == content["total_length"]
        == pytest.approx(first["length"] + second["length"])
    )
    reason = "its demand of 9 is more than the capacity of 5"
    assert content["left_out"] == [{"node": 5, "label": "d", "reason": reason}]


def test_the_table_has_times_of_day(tmp_path):
    problem = STOPS.with_fleet(
        1, capacity=5, demands=VANS.fleet.demands, speed=60, time_windows=VANS.fleet.time_windows
    )
    write_tour(path := tmp_path / "t.csv", problem, PLAN)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    shown = [[row[key] for key in ("vehicle", "order", "label", "arrival", "load")] for row in rows]
    assert shown[:4] == [
        ["1", "0", "yard", "7:59", "5"],
        ["1", "1", "'=a", "8:10", "3"],
        ["1", "2", "<b>", "8:33", "0"],
        ["1", "3", "yard", "9:13", "0"],
    ]
    assert shown[-1] == ["", "", "d", "", ""] and "capacity" in rows[-1]["left_out"]


def test_each_vehicle_has_a_colour_of_its_own(tmp_path):
    many = Problem.from_coordinates(range(101)).with_fleet()
    routes = routes_of(many, [node for stop in range(1, 101) for node in (0, stop)])
    assert len({route.colour for route in routes}) == 100
    write_tour(path := tmp_path / "t.geojson", VANS, PLAN)
    features = [feature["properties"] for feature in json.loads(path.read_text())["features"]]
    assert [f["stroke"] for f in features if "stroke" in f] == [r.colour for r in routes[:2]]
    assert "capacity" in features[-1]["left_out"]
