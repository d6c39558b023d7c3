"""Orders and vehicles in JSON, maps and frames."""

import json

import pandas as pd
import pytest

from gpu_aco import InputError, Problem, load

STOPS = [
    {"name": "Depot", "lat": 50.0, "lon": 8.5, "from": "7:00", "to": "18:00"},
    {"name": "Inn", "lat": 50.1, "lon": 8.6, "demand": 4, "from": "9:00", "to": "10:00"},
]


def nested(stop):
    place, window = ({key: stop[key] for key in keys} for keys in (("lat", "lon"), ("from", "to")))
    return {
        "name": stop["name"],
        "at": place,
        "timeWindows": [window],
        "demand": stop.get("demand"),
    }


def placemark(stop):
    data = "".join(f'<Data name="{k}"><value>{stop[k]}</value></Data>' for k in list(stop)[3:])
    point = f"<Point><coordinates>{stop['lon']},{stop['lat']}</coordinates></Point>"
    fields = f"<name>{stop['name']}</name><ExtendedData>{data}</ExtendedData>"
    return f"<Placemark>{fields}{point}</Placemark>"


def feature(stop):
    point = {"type": "Point", "coordinates": [stop["lon"], stop["lat"]]}
    return {
        "type": "Feature",
        "geometry": point,
        "properties": dict(list(stop.items())[3:], name=stop["name"]),
    }


FRAME = pd.DataFrame(STOPS)


CONTAINERS = {
    "records": json.dumps(STOPS),
    "nested": json.dumps([*map(nested, STOPS)]),
    "a depot beside": json.dumps({"depot": STOPS[0], "customers": STOPS[1:]}),
    "GeoJSON": json.dumps({"type": "FeatureCollection", "features": [*map(feature, STOPS)]}),
    "KML": f"<kml>{''.join(map(placemark, STOPS))}</kml>",
    "text": FRAME.to_csv(index=False),
    "frame": None,
}


@pytest.mark.parametrize("form", CONTAINERS)
def test_every_container_gives_the_same_fleet(form):
    text = CONTAINERS[form]
    problem = load(text.encode()) if text else Problem.from_coordinates(FRAME)
    fleet = problem.with_fleet(speed=60, capacity=5).fleet
    assert (problem.labels, problem.places.tolist()) == (("Depot", "Inn"), [[50, 8.5], [50.1, 8.6]])
    assert fleet.demands.tolist() == [0, 4]
    assert fleet.time_windows.tolist() == [[420, 1080], [540, 600]]


COSTS = [[0, 3, 4], [3, 0, 5], [4, 5, 0]]


def model(**keys):
    text = json.dumps({"distance_matrix": COSTS} | keys)
    return load(text.encode()).with_fleet().fleet


def test_the_data_model_of_or_tools():
    plain = model(demands=[2, 0, 3], vehicle_capacities=[4, 4], num_vehicles=2, depot=1)
    assert (plain.is_plain, plain.vehicles, plain.capacity, plain.depot) == (True, 2, 4, 1)
    mixed = model(demands=[0, 0, 3], vehicle_capacities=[4, 9], starts=[0, 1], ends=[0, 0])
    assert [(x.capacity, x.start, x.end) for x in mixed.types] == [((4,), 0, 0), ((9,), 1, 0)]
    times = [[0, 7, 7], [7, 0, 7], [7, 7, 0]]
    timed = model(time_matrix=times, time_windows=[[0, 50], [7, 12], [10, 15]], num_vehicles=1)
    assert (timed.vehicles, timed.durations.tolist()) == (1, times)
    assert timed.time_windows.tolist() == [[0, 50], [7, 12], [10, 15]]
    assert model(pickups_deliveries=[[2, 1]], num_vehicles=2).pairs.tolist() == [[2, 1]]
    with pytest.raises(InputError, match="'demands' may hold rules"):
        model(demands=[1, 2])
    with pytest.raises(InputError, match="do not agree"):
        model(demands=[0, 1, 2], vehicle_capacities=[4, 4], num_vehicles=3)


def test_vehicles_beside_a_list_of_orders():
    vehicles = [{"id": "V1", "capacity": 5, "shift": {"start": "8:00", "end": "16:00"}}]
    text = json.dumps({"orders": STOPS, "vehicles": vehicles})
    (kind,) = load(text.encode()).with_fleet(speed=60).fleet.types
    assert (kind.name, kind.capacity, kind.shift) == ("V1", (5,), (480, 960))
