"""Writing tours and results, and reading them back."""

import csv
import json
from math import inf
from pathlib import Path

import numpy as np
import pytest
import tsplib95

from gpu_aco import InputError, Problem, Result, load, read_tour, write_tour
from gpu_aco.io.output import write_result
from gpu_aco.result import Run

LABELS = ["=1+1", "$x$", "<b>", 'Café, "4"']
POINTS = [[0, 0], [3, 4], [3, 0], [0, 4]]
YARD = Problem.from_coordinates(POINTS, metric="EUC_2D", name="yard", labels=LABELS)
TOUR = [0, 2, 1, 3]
SAMPLE = Path(__file__).with_name("result-v1.json")


@pytest.mark.parametrize(
    "name",
    [
        "t",
        "t.tour",
        "t.JSON",
        "t.csv",
        "t.tsv",
        "t.geojson",
        "t.gpx",
        "t.kml",
        "t.html",
        "t.csv.gz",
    ],
)
def test_each_format_reads_back_in_canonical_form(tmp_path, name):
    problem = Problem.from_coordinates(POINTS, metric="great-circle", labels=LABELS)
    write_tour(tmp_path / name, problem, [1, 2, 0, 3])
    assert read_tour(tmp_path / name, problem) == TOUR


def test_another_reader_accepts_our_tour_file(tmp_path):
    write_tour(tmp_path / "t", YARD, TOUR)
    assert tsplib95.load(tmp_path / "t").tours == [[1, 3, 2, 4]]


def test_the_json_format_is_that_of_the_stored_sample(tmp_path):
    result = Result(
        problem=YARD,
        runs=[Run(TOUR, 14, [], []), Run(TOUR, inf, [], [])],
        method="aco",
        algorithm="rank-os",
        backend="cpu",
        seed=0,
        parameters={"ants": np.int64(4)},
        iterations=10,
        tours_built=80,
        seconds=0.5,
        search_seconds=0.25,
        stop_reason="iterations",
    )
    write_result(tmp_path / "r.json", result)
    written = json.loads((tmp_path / "r.json").read_bytes())
    assert written.items() >= json.loads(SAMPLE.read_bytes()).items()  # keys may be added
    assert read_tour(SAMPLE, YARD) == TOUR


@pytest.mark.parametrize(("problem", "last_leg"), [(YARD, "4"), (YARD.as_path(), "0")])
def test_csv_has_names_as_text_and_legs(tmp_path, problem, last_leg):
    write_tour(tmp_path / "t.csv", problem, TOUR)
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    assert [row["label"] for row in rows] == ["'=1+1", "<b>", "$x$", 'Café, "4"']
    assert [row["leg"] for row in rows] == ["3", "4", "3", last_leg]
    assert [row["cumulative"] for row in rows] == ["0", "3", "7", "10"]
    assert load(tmp_path / "t.csv").coordinates.tolist() == YARD.coordinates[TOUR].tolist()


def test_geojson_puts_longitude_first_and_cuts_at_the_antimeridian(tmp_path):
    places = Problem.from_coordinates([[10, 170], [20, 190]], metric="great-circle", labels="ab")
    write_tour(tmp_path / "t.geojson", places.as_path(), [0, 1])
    route, _, second = json.loads((tmp_path / "t.geojson").read_text())["features"]
    assert route["geometry"]["coordinates"] == [[[170, 10], [180, 15]], [[-180, 15], [-170, 20]]]
    assert second["properties"] == {"order": 2, "node": 2, "label": "b"}


def test_geojson_converts_tsplibs_minutes(tmp_path):
    problem = Problem.from_coordinates([[10.30, -20.45], [0, 0]], metric="GEO")
    write_tour(tmp_path / "t.geojson", problem, [0, 1])
    route = json.loads((tmp_path / "t.geojson").read_text())["features"][0]
    assert route["geometry"]["coordinates"] == [[-20.75, 10.5], [0, 0], [-20.75, 10.5]]


@pytest.mark.parametrize(
    ("name", "tour", "message"),
    [("t.geojson", TOUR, "latitude"), ("t.ods", TOUR, "use .tour"), ("t", [0, 1], "missing")],
)
def test_nothing_wrong_is_written(tmp_path, name, tour, message):
    with pytest.raises(InputError, match=message):
        write_tour(tmp_path / name, YARD, tour)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "content",
    [
        b"1 3 2 4",
        b"1,3,2,4,1\r\n",
        b"[1, 3, 2.0, 4]",
        b"node,leg\n1.0,3\n3.0,4\n2.0,3\n4.0,4",
        b"My tour\n\nNode;Leg\n1;3\n3;4\n2;3\n4;4",
        "type : tour\r\ntour_section\r\n 1\r\n\r\n3 2\r\n4 -1 -1\r\neof".encode("utf-16"),
    ],
)
def test_tours_as_people_save_them(tmp_path, content):
    (tmp_path / "t").write_bytes(content)
    assert read_tour(tmp_path / "t", YARD) == TOUR


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 3 3 4", "visits node 3 more than once"),
        ("1 3 2", "node 4 is missing"),
        ("1 3 2 5", "names node 5"),
        ("0 2 1 3", "from 0"),
        ("1 3 2.5 4", "2.5"),
        ("1 3\nx 4", "line 2: 'x'"),
        ("TOUR_SECTION\n1 2 3 4 -1 1 3 2 4 -1", "more than one tour"),
        ("DIMENSION: 5\nTOUR_SECTION\n1 2 3 4", "DIMENSION is 5"),
        ("DIMENSION: 4", "no TOUR_SECTION"),
        ('{"tour": [1, true, 3, 4]}', "list of node numbers"),
        ('{"tour": [1, 2', "not valid JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_faults_use_the_files_numbers(tmp_path, text, message):
    (tmp_path / "t").write_text(text)
    with pytest.raises(InputError, match=message):
        read_tour(tmp_path / "t", YARD)
