"""Roads from a server, which is a mock here: its limits, its faults, and what is drawn."""

import base64
import json
import pickle
import socket
import sys

import numpy as np
import pytest

from gpu_aco import InputError, RoadsError, load, open_roads, solve
from gpu_aco.cli import main
from gpu_aco.view.page import DATA
from tests.osrm_mock import measure

STOPS = "name,lat,lon\nDepot,50,8\nMill,50.01,8.02\nPort,50.03,7.99\n"
PLACES = [[50, 8], [50.01, 8.02]]
ANSWER = {
    "code": "Ok",
    "durations": [[0, 60], [70, 0]],
    "distances": [[0, 600], [700, 0]],
    "sources": [{"location": place[::-1]} for place in PLACES],
}


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr("gpu_aco.io.roads.server._PAUSES", (0.01, 0.01))


@pytest.mark.parametrize(("n", "limit"), [(1, 100), (101, 100), (230, 100), (30, 7)])
def test_a_table_is_put_together_from_blocks(osrm_mock, n, limit):
    osrm_mock.limit = limit
    places = (50 + np.random.default_rng(n).random((n, 2)) / 10).round(4)
    places = places[[*range(n), 0]]
    table = open_roads(osrm_mock.url).table(places)
    durations, distances = measure(places[:, ::-1], places[:, ::-1])
    assert np.array_equal(table.durations, durations) and table.notes == []
    assert np.array_equal(table.distances, distances)
    if limit == 100:
        assert len(osrm_mock.requests) == (-(-n // 100)) ** 2


def test_a_long_route_is_put_together_from_blocks(osrm_mock):
    osrm_mock.limit = 5
    places = (50 + np.random.default_rng(0).random((4, 2))).round(4)[[0, 1, 2, 0, 3, 1, 2, 0]]
    legs = open_roads(osrm_mock.url).legs(places)
    assert [leg.tolist() for leg in legs] == [
        [a, [a[0], b[1]], b] for a, b in zip(places.tolist(), places[1:].tolist(), strict=False)
    ]


@pytest.mark.parametrize(("cost", "length"), [(None, 1500), ("distances", 12000)])
def test_a_fleet_drives_by_the_servers_times(read, osrm_mock, cost, length):
    problem = read(STOPS, roads=osrm_mock.url, cost=cost)
    assert problem.length([0, 1, 2]) == length and problem.labels == ("Depot", "Mill", "Port")
    problem.with_fleet(max_duration=25).verify([0, 1, 2])
    with pytest.raises(InputError, match="takes 25 min"):
        problem.with_fleet(max_duration=24).verify([0, 1, 2])


def test_vehicles_that_cost_by_the_km_have_lengths_in_metres(read, osrm_mock):
    problem = read(STOPS, roads=osrm_mock.url, fleet=b"vehicle,cost per km\nVan,0.5")
    (route,) = solve(problem, iterations=1, threads=1).routes
    assert (problem.unit, route.length, route.cost, route.driving) == ("m", 12000, 6, 25)


def test_the_page_and_the_maps_follow_the_streets(osrm_mock, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stops.csv").write_text(STOPS.rpartition("Port")[0])
    outputs = ["--output", "a.geojson", "--output", "a.html", "--plot", "a.svg"]
    assert main(["solve", "stops.csv", "--roads", osrm_mock.url, *outputs]) == 0
    line = json.loads((tmp_path / "a.geojson").read_text())["features"][0]["geometry"]
    assert line["coordinates"] == [[8, 50], [8.02, 50], [8.02, 50.01], [8, 50.01], [8, 50]]
    (route,) = json.loads(DATA.search((tmp_path / "a.html").read_text())[1])["routes"]
    assert len(route["lines"][0]) == 2 * 5
    _, drawn = osrm_mock.requests  # one request serves all three
    assert "continue_straight=false" in drawn.path


def test_a_server_that_fails_after_the_search_costs_only_the_drawing(osrm_mock, tmp_path, capsys):
    (stops := tmp_path / "stops.csv").write_text(STOPS.rpartition("Port")[0])
    osrm_mock.faults = [(200, ANSWER), (400, {"code": "NoRoute"})]
    outputs = ["--output", str(tmp_path / "a.html"), "--output", str(tmp_path / "a.json")]
    assert main(["solve", str(stops), "--roads", osrm_mock.url, *outputs]) == 1
    assert "NoRoute" in capsys.readouterr().err
    assert json.loads((tmp_path / "a.json").read_text())["length"] == 130


def test_a_stop_with_no_route_is_left_out(read, osrm_mock):
    nowhere = [[0, None], [None, 0]]
    osrm_mock.faults = [(200, ANSWER | {"durations": nowhere, "distances": nowhere})]
    problem = read(STOPS.rpartition("Port")[0], roads=osrm_mock.url).with_fleet(vehicles=1)
    assert list(solve(problem, iterations=1, threads=1).left_out) == [1]


def test_a_problem_keeps_its_streets_on_a_worker(read, osrm_mock):
    problem = pickle.loads(pickle.dumps(read(STOPS, roads=open_roads(osrm_mock.url))))
    assert problem.roads.paths([[0, 1]])[0].tolist() == [[50, 8], [50, 8.02], [50.01, 8.02]]


def test_a_stop_far_from_any_road_is_named(read, osrm_mock):
    with pytest.raises(InputError, match=r"node 2 \('Reef'\) by 55.6 km"):
        read("name,lat,lon\nQuay,0.01,8\nReef,-0.5,8\n", roads=osrm_mock.url)
    (note,) = read("name,lat,lon\nQuay,0.01,8\nPier,-0.004,8\n", roads=osrm_mock.url).notes
    assert "'Pier') by 0.4 km" in note


def test_null_is_no_route_and_a_negative_cell_is_estimated(osrm_mock):
    osrm_mock.faults = [
        (200, ANSWER | {"durations": [[0, None], [70, 0]]}),
        (200, ANSWER | {"distances": [[0, -3.2], [700, 0]]}),
    ]
    roads = open_roads(osrm_mock.url)
    assert roads.table(PLACES).durations[0, 1] == np.inf
    table = roads.table(PLACES)
    assert table.distances[0, 1] == 600 and "negative distances" in table.notes[0]


def hang_up(handler):
    pass


def stay_silent(handler):
    handler.server.stopping.wait()


def trickle(handler):
    handler.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
    while not handler.server.stopping.wait(0.02):
        handler.wfile.write(b"x")


def cut_short(handler):
    handler.wfile.write(b'HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n{"code"')


def redirect(handler):
    handler.wfile.write(f"HTTP/1.1 302 Found\r\nLocation: {handler.server.url}/\r\n\r\n".encode())


@pytest.mark.parametrize("fault", [(503, b"busy"), (429, b""), hang_up, cut_short])
def test_a_passing_fault_is_tried_again(osrm_mock, fault):
    osrm_mock.faults = [fault] * 2
    assert open_roads(osrm_mock.url).table(PLACES).durations[0, 1] == 400


@pytest.mark.parametrize(
    ("fault", "tries", "message"),
    [
        ((503, b"busy"), 3, "at 127.0.0.1:.* answers with HTTP status 503"),
        (hang_up, 3, "no whole HTTP answer"),
        ((404, b"<html>"), 1, "status 404, and not as OSRM does"),
        ((200, b"[]"), 1, "status 200, and not as OSRM does"),
        (redirect, 1, "status 302"),
        ((400, {"code": "NoTable", "message": "No table\nfound"}), 1, "'NoTable': 'No table"),
        ((400, {"code": "TooBig"}), 6, "refuses even 2 places"),
        ((200, ANSWER | {"durations": [[0, 60]]}), 1, "lacks what OSRM"),
        ((200, ANSWER | {"distances": None}), 1, "lacks what OSRM"),
        ((200, ANSWER | {"sources": [{"location": [None, None]}] * 2}), 1, "lacks what OSRM"),
    ],
)
def test_a_lasting_fault_is_told(osrm_mock, fault, tries, message):
    osrm_mock.faults = [fault] * 9
    with pytest.raises(RoadsError, match=message):
        open_roads(osrm_mock.url).table(PLACES)
    assert len(osrm_mock.requests) == tries


@pytest.mark.parametrize("fault", [stay_silent, trickle])
def test_a_slow_server_is_given_up(osrm_mock, fault):
    osrm_mock.faults = [fault]
    with pytest.raises(RoadsError, match=r"did not answer within 0\.3 s"):
        open_roads(osrm_mock.url, timeout=0.3).table(PLACES)


def test_a_server_that_is_down_is_named_without_its_secrets(tmp_path, capsys):
    (tmp_path / "stops.csv").write_text(STOPS)
    with socket.socket() as unused:  # bound, so that the port is nobody else's, but not listening
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        url = f"http://me:secret@{address}/?key=secret"
        assert main(["solve", str(tmp_path / "stops.csv"), "--roads", url]) == 1
    said = capsys.readouterr().err
    assert f"at {address} cannot be reached" in said and "secret" not in said
    assert "secret" not in repr(open_roads(url))


def test_a_url_may_have_a_login_a_folder_a_profile_and_a_key(osrm_mock):
    url = osrm_mock.url.replace("//", "//me:p%40ss@") + "/maps/table/v1/bike/?key=k"
    open_roads(url).table(PLACES)
    (request,) = osrm_mock.requests
    assert request.path.startswith("/maps/table/v1/bike/8.000000,50.000000;8.020000,50.010000?")
    assert request.path.endswith("&key=k")
    assert base64.b64decode(request.headers["Authorization"].split()[1]) == b"me:p@ss"


def test_bad_input_is_refused_before_anything_is_sent(read, osrm_mock):
    for url in osrm_mock.url.replace("http", "ftp"), osrm_mock.url + "x", osrm_mock.url[7:]:
        with pytest.raises(InputError, match="must be like http://HOST:PORT"):
            read(STOPS, roads=url)
    with pytest.raises(InputError, match="latitudes and longitudes"):
        read("x,y\n1,2\n3,4\n", roads=osrm_mock.url)
    with pytest.raises(InputError, match="only to a saved table"):
        read(STOPS, roads=osrm_mock.url, revisit=True)
    assert osrm_mock.requests == []


def test_a_map_names_the_extra_that_it_needs(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "osrm", None)
    (tmp_path / "stops.csv").write_text(STOPS)
    with pytest.raises(InputError, match=r"gpu-aco\[roads\]"):
        load(tmp_path / "stops.csv", roads=tmp_path / "town.osm.pbf")
