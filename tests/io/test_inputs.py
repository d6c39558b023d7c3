"""The files of `inputs/` stand for what people bring. Each gives its right answer, or a warning."""

import json
from pathlib import Path

import pytest

from gpu_aco.cli import main

FOLDER = Path(__file__).with_name("inputs")


@pytest.fixture
def solve(capsys):
    def solve(line):
        name, *options = line.split()
        code = main(["solve", str(FOLDER / name), "--json", *options])
        out, err = capsys.readouterr()
        return json.loads(out) if code == 0 else code, err

    return solve


@pytest.mark.parametrize(
    ("line", "kind", "length", "note"),
    [
        ("road-table.json", "atsp", 594.3, None),
        ("rows.json", "tsp", 11, None),
        ("edges.csv", "tsp", 14, "--directed"),
        ("edges.csv --symmetric", "tsp", 14, None),
        ("pairs.csv", "tsp", 12, None),
        ("streets.csv --revisit", "tsp", 12, "--directed"),
        ("triangle.csv", "tsp", 14, "--directed"),
        ("triangle-zeros.csv --symmetric", "tsp", 19, None),
        ("triangle-zeros.csv --directed", "atsp", 5, None),
        ("adjacency.csv --missing 0", "tsp", 25, None),
        ("adjacency.csv --missing inf", "tsp", 0, None),
        ("bare.sop", "sop", 4, "read as an SOP"),
        ("unit-square.tsp --metric euclidean", "tsp", 1.2, None),
        ("cp1251.csv", "tsp", 14, "--encoding"),
        ("cp1251.csv --encoding cp1251", "tsp", 14, None),
        ("degrees.csv", "tsp", 4075.139, None),
        ("one-cell.csv", "tsp", 4075.143, None),
        ("wkt.csv", "tsp", 4075.143, None),
        ("waypoints.gpx", "tsp", 4075.143, None),
        ("points.geojson", "tsp", 4075.143, None),
        ("exact.tsp", "tsp", 14, None),
        ("count-first.txt", "tsp", 14, None),
        ("holes.csv --metric chebyshev", "tsp", 1.6, None),
        ("holes.csv --metric manhattan", "tsp", 2.8, None),
    ],
)
def test_the_right_answer(solve, line, kind, length, note):
    result, err = solve(line)
    assert (result["kind"], round(result["length"], 3)) == (kind, length)
    assert err == "".join(f"gpu-aco: {text}\n" for text in result["notes"])
    assert [note in text for text in result["notes"]] == [True] * bool(note)


def test_a_dead_end_is_named_with_the_option(solve):
    code, err = solve("streets.csv")
    assert code == 3 and "node 'a' has only one neighbour; add --revisit" in err


def test_a_network_gives_its_stops_and_its_whole_walk(solve):
    result, _ = solve("streets.csv --revisit")
    assert sorted(result["labels"]) == ["a", "b", "c", "hub"]
    assert result["walk_labels"] == ["hub", "a", "hub", "b", "c", "hub"]
    assert result["walk"] == [1, 2, 1, 3, 4, 1]


@pytest.mark.parametrize("name", ["road-table.json", "wkt.csv", "waypoints.gpx", "points.geojson"])
def test_names_and_places_are_kept(solve, tmp_path, name):
    result, _ = solve(f"{name} --output {tmp_path / 'route.geojson'}")
    first = json.loads((tmp_path / "route.geojson").read_text())["features"][1]
    assert sorted(result["labels"]) == [*"ABCD"]
    assert first["geometry"]["coordinates"] == ([8.5, 47.3] if "road" in name else [2.35, 48.85])
