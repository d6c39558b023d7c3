"""A table of orders beside a routing engine's saved matrix."""

import json

import pytest

from gpu_aco import InputError
from tests.io.orders.samples import table

ROADS = {"code": "Ok", "durations": [[0, 600], [900, 0]], "distances": [[0, 2000], [3000, 0]]}


@pytest.mark.parametrize(("cost", "length"), [("durations", 1500), ("distances", 5000)])
def test_a_routing_engine_gives_the_travel_times(read, tmp_path, cost, length):
    (roads := tmp_path / "roads.json").write_text(json.dumps(ROADS))
    joined = read(table("earliest", "", "0:00"), roads=roads, cost=cost)
    assert joined.labels == ("Depot", "stop 1") and joined.places is not None
    for problem, taken in (joined, 25), (read(json.dumps(ROADS), cost=cost), 1500):
        problem.with_fleet(max_duration=taken).verify([0, 1])
        assert problem.with_fleet().length([0, 1]) == length
        with pytest.raises(InputError, match="takes 25 min"):
            problem.with_fleet(max_duration=taken - 1).verify([0, 1])


def test_roads_must_have_the_same_stops(read, tmp_path):
    swapped = ROADS | {"sources": [{"location": [8.5, 50.01]}, {"location": [8.5, 50.0]}]}
    (roads := tmp_path / "roads.json").write_text(json.dumps(swapped))
    with pytest.raises(InputError, match="own order"):
        read(table("demand", "", "1"), roads=roads)
    with pytest.raises(InputError, match="has 2 nodes, and there are 3 stops"):
        read(table("demand", "", "1", "1"), roads=roads)
