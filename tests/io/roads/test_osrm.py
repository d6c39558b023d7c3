"""Roads from OSRM itself: from a map in this process, and from osrm-routed on 127.0.0.1."""

import json
import os
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from gpu_aco import InputError, load, open_roads
from gpu_aco.cli import main
from gpu_aco.io.roads import map_file
from gpu_aco.problem.metrics import great_circle

SHARED = Path(__file__).resolve().parents[4] / "shared"
SIDE = 12  # streets each way in our own town


@pytest.fixture(autouse=True)
def cache(osrm, tmp_path, monkeypatch):
    (folder := tmp_path / "cache").mkdir()
    monkeypatch.setattr(map_file, "cache_folder", lambda: folder)
    return folder


@pytest.fixture
def town(tmp_path):
    """A grid of streets 0.002° apart. Its southern street is one-way, towards the east."""
    ids = np.arange(1, SIDE**2 + 1).reshape(SIDE, SIDE)
    parts = [
        f'<node id="{node}" version="1" lat="{50 + row / 500}" lon="{8 + column / 500}"/>'
        for (row, column), node in np.ndenumerate(ids)
    ]
    for way, nodes in enumerate([*ids, *ids.T], 1):
        parts += [f'<way id="{way}" version="1">', *(f'<nd ref="{node}"/>' for node in nodes)]
        parts += ['<tag k="oneway" v="yes"/>'] * (way == 1)
        parts += ['<tag k="highway" v="residential"/></way>']
    (path := tmp_path / "town.osm").write_text(f'<osm version="0.6">{"".join(parts)}</osm>')
    return path


@pytest.fixture
def monaco():
    path = Path(os.environ.get("GPU_ACO_MONACO") or SHARED / "maps" / "monaco.osm.pbf")
    if not path.is_file():
        pytest.skip("needs a map of Monaco: set GPU_ACO_MONACO to its .osm.pbf file")
    return path


@contextmanager
def routed(osrm, roads):
    """The URL of a real server on the same prepared map, with its default limits."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [osrm / "bin/osrm-routed", roads.engine.folder / "map.osrm", "-t", "1"]
    command += ["-i", "127.0.0.1", "-p", str(port)]
    quiet = {**os.environ, "DISABLE_ACCESS_LOGGING": "1"}  # a full pipe would stop it
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=quiet) as server:
        try:
            assert any("waiting for requests" in line for line in server.stdout)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


@pytest.mark.parametrize(
    ("area", "first", "last"),
    [("town", (50.004, 8.004), (50.018, 8.018)), ("monaco", (43.730, 7.412), (43.748, 7.432))],
)
def test_a_day_has_the_same_times_from_the_map_and_from_a_server(
    request, osrm, tmp_path, capsys, area, first, last
):
    rng, file = np.random.default_rng(1), request.getfixturevalue(area)
    places = np.linspace(first, last, 121) + rng.uniform(-0.001, 0.001, (121, 2))
    rows = [
        f"Shop {i},{a:.5f},{b:.5f},1,4,{8 + i % 3}:00,12:00" for i, (a, b) in enumerate(places[1:])
    ]
    depot = f"Depot,{places[0, 0]:.5f},{places[0, 1]:.5f},0,0,7:30,18:00"
    header = "name,lat,lon,demand,service (min),earliest,latest"
    (day := tmp_path / "day.csv").write_text("\n".join([header, depot, *rows]))

    def plan(source):
        options = ["--capacity", "25", "--seed", "1", "--iterations", "3", "--threads", "1"]
        drawn = tmp_path / "plan.geojson"
        options += ["--roads", str(source), "--json", "--output", str(drawn)]
        assert main(["solve", str(day), *options]) == 0
        result = json.loads(capsys.readouterr().out)
        return result["length"], result["routes"], json.loads(drawn.read_text())

    with routed(osrm, open_roads(file)) as url:
        assert plan(url) == plan(file)
        assert np.array_equal(load(day, roads=url).matrix, load(day, roads=file).matrix)


def test_a_leg_is_drawn_as_it_was_measured(town):
    roads, places = open_roads(town), np.array([[50, 8.005], [50, 8.009], [50, 8.005]])
    distances = roads.table(places).distances
    assert distances[0, 1] == pytest.approx(286, abs=2)
    assert distances[1, 0] == pytest.approx(143 + 2 * 222 + 430, abs=5)  # round the block
    drawn = [1000 * great_circle(leg[:-1], leg[1:]).sum() for leg in roads.legs(places)]
    assert drawn == pytest.approx([distances[0, 1], distances[1, 0]], rel=0.01)


def test_a_stop_off_the_map_is_named(read, town):
    with pytest.raises(InputError, match=r"'Paris'\) by 4\d\d\.\d km"):
        read("name,lat,lon\nDepot,50.01,8.01\nParis,48.85,2.35\n", roads=town)


def test_a_map_is_prepared_once_and_again_if_its_cache_is_damaged(town, cache, monkeypatch):
    runs, prepare = [], map_file._prepare
    monkeypatch.setattr(map_file, "_prepare", lambda *given: (runs.append(1), prepare(*given)))
    with ThreadPoolExecutor(3) as pool:
        (folder,) = set(pool.map(map_file.prepared, [town] * 3))
    assert len(runs) == 1
    (folder / "map.osrm.hsgr").write_bytes(b"")
    assert open_roads(town).table([[50, 8], [50, 8.002]]).durations[0, 1] > 0 and len(runs) == 2
    town.write_text(town.read_text().replace("residential", "primary"))
    assert map_file.prepared(town) != folder


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.osm.pbf", "<html>"), ("a.osm.pbf", ""), ("a.osm", '<osm version="0.6"/>')],
)
def test_a_bad_map_is_refused_and_leaves_nothing(tmp_path, cache, name, content):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=f"{name}: this is not a whole OpenStreetMap file"):
        open_roads(tmp_path / name)
    assert not [entry for entry in cache.iterdir() if entry.is_dir()]
