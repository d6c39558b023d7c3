"""Saved tables as the roads between stops: engines' answers, edges and plain matrices."""

import json
from itertools import product
from math import inf

import numpy as np
import pytest

from gpu_aco import InputError
from gpu_aco.problem.metrics import great_circle

N = 9
PLACES = (np.random.default_rng(5).random((N, 2)) / 8 + (47.3, 8.5)).round(4)
NAMES = ["Depot", *(f"Shop {letter}" for letter in "ABCDEFGH")]
METRES = (great_circle(PLACES[:, None], PLACES) * 130).round() * 10 + 90 * np.tri(N, k=-1)
SECONDS = METRES / 10
CELLS = [*product(range(N), repeat=2)]
SHUFFLED = [3, 8, 0, 5, 1, 7, 2, 6, 4]


@pytest.fixture
def join(read, tmp_path):
    def join(roads, stops=range(N), **options):
        (path := tmp_path / "roads").write_text(roads if type(roads) is str else json.dumps(roads))
        rows = (f"{NAMES[i]},{PLACES[i, 0]},{PLACES[i, 1]},8:00,17:00\n" for i in stops)
        return read("name,lat,lon,earliest,latest\n" + "".join(rows), roads=path, **options)

    return join


def osrm(places=PLACES, seconds=SECONDS, metres=METRES, moved=2.5):
    at = [{"location": [x, y], "name": "High St", "distance": moved} for y, x in places.tolist()]
    tables = {"durations": seconds.tolist(), "distances": metres.tolist()}
    return {"code": "Ok", "sources": at, "destinations": at} | tables


def graphhopper(seconds=SECONDS, metres=METRES):
    return {"times": seconds.tolist(), "distances": metres.tolist(), "info": {"copyrights": []}}


def google_routes():
    cells = [
        {"originIndex": i, "destinationIndex": j, "distanceMeters": int(METRES[i, j])}
        | {"duration": f"{SECONDS[i, j]:.0f}s", "status": {}, "condition": "ROUTE_EXISTS"}
        for i, j in CELLS[::-1]
    ]
    return [{key: value for key, value in cell.items() if value != 0} for cell in cells]


def google_matrix():
    def element(i, j):
        values = {"duration": {"value": SECONDS[i, j]}, "distance": {"value": METRES[i, j]}}
        return values | {"status": "OK"}

    rows = [{"elements": [element(i, j) for j in range(N)]} for i in range(N)]
    return {"origin_addresses": NAMES, "destination_addresses": NAMES, "rows": rows, "status": "OK"}


def edges(headings, scale=1, order=range(N), names=NAMES):
    rows = (
        f"{names[i]},{names[j]},{SECONDS[i, j] / scale},{METRES[i, j]}\n"
        for i, j in product(order, repeat=2)
    )
    return f"from,to,{headings}\n" + "".join(rows)


def matrix(costs, corner=None, order=range(N)):
    rows = [[*map(str, costs[i, order])] for i in order]
    if corner is not None:
        names = [NAMES[i] for i in order]
        rows = [[corner, *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
    return "\n".join(map(",".join, rows))


def minutes_of(problem):
    return problem.with_fleet(vehicles=2).fleet.durations


WITH_BOTH = {
    "OSRM": osrm(),
    "GraphHopper": graphhopper(),
    "GraphHopper's batch": {"status": "finished", "solution": graphhopper()},
    "Google's Routes": google_routes(),
    "Google's Distance Matrix": google_matrix(),
    "seconds that only their speed shows": {"durations": SECONDS.tolist()}
    | {"distances": METRES.tolist()},
    "edges in seconds": edges("duration_s,distance_m"),
    "edges in minutes": edges("Time (min),Distance (m)", 60),
    "edges in hours": edges("hours,metres", 3600),
    "edges in German": edges("Fahrzeit (min),Entfernung (m)", 60),
    "edges in minutes that only their speed shows": edges("duration,distance", 60),
    "edges in another order": edges("duration_s,distance_m", order=SHUFFLED),
    "edges with other names": edges("duration_s,distance_m", names="abcdefghi"),
}


@pytest.mark.parametrize("form", WITH_BOTH)
def test_each_form_gives_the_same_times_and_distances(join, form):
    problem = join(WITH_BOTH[form])
    assert problem.labels == tuple(NAMES)
    assert minutes_of(problem) == pytest.approx(SECONDS / 60)
    problem = join(WITH_BOTH[form], cost="distances")
    assert np.array_equal(problem.matrix, METRES)
    assert minutes_of(problem) == pytest.approx(SECONDS / 60)


def test_a_matrix_has_the_unit_of_its_corner_or_title(join):
    for text in matrix(SECONDS, "seconds", SHUFFLED), "Minutes by van\n" + matrix(SECONDS / 60):
        assert minutes_of(join(text)) == pytest.approx(SECONDS / 60)


def test_a_table_with_names_may_hold_more_than_the_stops(join):
    some = [0, 7, 2]
    problem = join(edges("duration_s,distance_m"), some, cost="distances")
    assert np.array_equal(problem.matrix, METRES[np.ix_(some, some)])
    assert minutes_of(problem) == pytest.approx(SECONDS[np.ix_(some, some)] / 60)
    with pytest.raises(InputError, match=r"but not node 9 \('Shop H'\)"):
        join(edges("duration_s,distance_m", order=range(8)))


def test_names_confirm_a_matrix_whose_costs_are_unlikely(join):
    assert np.array_equal(join(matrix(METRES[MIXED], "price")).matrix, METRES[MIXED])


def test_two_stops_of_one_name_keep_their_own_rows(read):
    roads = b",Depot,Aldi,Aldi.1\nDepot,0,1,2\nAldi,1,0,3\nAldi.1,2,3,0"
    assert read("name,x,y\nDepot,0,0\nAldi,0,1\nAldi,2,0", roads=roads).matrix[1, 2] == 3


def test_numbered_nodes_are_matched_by_the_stops_ids(read):
    roads = b"from,to,cost\n7,8,1\n7,9,2\n8,9,3"
    problem = read("name,customer id,x,y\nDepot,9,0,0\nMill,7,0,1\nPort,8,2,0", roads=roads)
    assert problem.matrix[0].tolist() == [0, 2, 3]


def test_times_need_the_unit_of_a_plain_matrix(join):
    with pytest.raises(InputError, match="--speed 3600 if seconds"):
        minutes_of(join(matrix(SECONDS)))


def test_stops_in_a_network_are_timed_along_its_shortest_paths(join):
    streets = "from,to,seconds\nShop B,Bridge,120\nBridge,Depot,60\nBridge,Shop A,180"
    problem = join(streets, range(3), revisit=True)
    assert minutes_of(problem).tolist() == [[0, 4, 3], [4, 0, 5], [3, 5, 0]]
    assert problem.walk([0, 1, 2])[:3] == ["Depot", "Bridge", "Shop A"]


def test_no_route_in_each_engines_words(join):
    routes, legacy = google_routes(), google_matrix()
    routes[-2] = {"destinationIndex": 1, "condition": "ROUTE_NOT_FOUND"}
    legacy["rows"][0]["elements"][1] = {"status": "ZERO_RESULTS"}
    marked = [np.where(np.arange(N * N).reshape(N, N) == 1, -1, m) for m in (SECONDS, METRES)]
    for table in routes, legacy, graphhopper(*marked):
        assert np.argwhere(join(table).matrix == inf).tolist() == [[0, 1]]


def test_a_negative_cell_is_estimated(join):
    metres = METRES.copy()
    metres[1, 2] = -4.1
    problem = join(osrm(metres=metres), cost="distances")
    assert problem.matrix == pytest.approx(METRES)
    assert any("negative distances" in note for note in problem.notes)
    alone = join({"code": "Ok", "distances": metres.tolist()})
    assert alone.matrix[1, 2] == METRES[2, 1]


def with_a_null_place(table):
    table["sources"][5] = None
    return table


def test_a_place_that_is_null_leaves_the_others_usable(join):
    assert np.array_equal(join(with_a_null_place(osrm())).places, PLACES)


def test_a_moderate_move_to_a_road_is_noted(join, read):
    places = PLACES + np.outer(np.arange(N) == 2, (0.004, 0))
    assert any("'Shop B') by 0.4 km" in note for note in join(osrm(places)).notes)
    assert "node 1 by 0.3 km" in read(json.dumps(osrm(moved=300))).notes[0]
    with pytest.raises(InputError, match=r"node 1 by 5,000\.0 km"):
        read(json.dumps(osrm(moved=5e6)))


MIXED = np.ix_(SHUFFLED, SHUFFLED)
WRONG = {
    "another town": (osrm(PLACES + 0.3), r"moves node 1 \('Depot'\) by 40"),
    "swapped axes": (osrm(PLACES * 0 + 46, SECONDS * 0, METRES * 0), "check the latitude"),
    "another order": (osrm(PLACES[SHUFFLED]), "own order"),
    "that, with a null": (with_a_null_place(osrm(PLACES[SHUFFLED])), "own order"),
    "too short": (graphhopper(metres=METRES / 3), "shorter than the straight lines"),
    "too short, with names": (matrix(METRES / 3, "metres"), "shorter than the straight lines"),
    "too long": (graphhopper(metres=METRES * 5), "over 4 times as long"),
    "too fast": ({"code": "Ok", "durations": (SECONDS / 20).tolist()}, "more than 200 km/h"),
    "a shuffled matrix": (matrix(METRES[MIXED]), "do not grow .* label its rows"),
    "other destinations": (graphhopper(SECONDS[:, SHUFFLED]), "source . is not destination"),
    "a lost element": (google_routes()[:-1], "9 places need 81 elements"),
    "a failed element": ([*google_routes(), {"status": {"code": 8, "message": "Quota"}}], "Quota"),
    "a denied request": (google_matrix() | {"status": "REQUEST_DENIED"}, "REQUEST_DENIED"),
    "two sizes": (graphhopper(metres=METRES[1:, 1:]), "different sizes"),
}


@pytest.mark.parametrize("kind", WRONG)
def test_a_table_that_is_not_for_these_stops_is_refused(join, kind):
    table, message = WRONG[kind]
    with pytest.raises(InputError, match=message):
        join(table)
