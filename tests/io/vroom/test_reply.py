"""A plan goes out as VROOM's reply, and comes in from steps."""

import json
import pickle

import numpy as np
import pytest

import gpu_aco
from gpu_aco import InputError, RoadsError
from gpu_aco.io import vroom
from gpu_aco.io.output import formats_for, to_bytes
from gpu_aco.io.vroom.polyline import encoded
from tests.io.vroom.samples import SMALL, changed, problem_of
from tests.toolchain import need_compiler

WHOLE = "pickup 1", "job 1", "delivery 2"
ON_STREETS = {
    "vehicles": [{"id": 1, "profile": "driving-car", "start": [7.4, 43.7]}],
    "jobs": [{"id": 1, "location": [7.401, 43.702]}],
}


def steps(*names):
    return [{"type": name.split()[0], "id": int(name.split()[1])} for name in names]


def reply_to(content, *names, roads=None):
    """With these tasks as the first vehicle's route."""
    problem = problem_of(changed(content, "vehicles.0.steps", steps(*names)), roads)
    return vroom.reply(problem, vroom.settings_of(problem)["initial_tour"])


def column(reply, key):
    return [step.get(key) for step in reply["routes"][0]["steps"]]


def test_a_route_is_timed_and_priced_as_vroom_does():
    content = changed(SMALL, "matrices.car.distances", [[0, 90, 0], [0, 0, 420], [500, 0, 0]])
    content["vehicles"][0] |= {
        "type": "crew",
        "speed_factor": 0.7,  # the legs take 14.3, 0, 21.45 and 28.6 s
        "time_window": [100, 1000],
        "costs": {"fixed": 1000, "per_hour": 7200, "per_km": 50, "per_task_hour": 1800},
        "breaks": [{"id": 9, "service": 60, "time_windows": [[170, 175]]}],
    }
    content["jobs"][0] |= {"setup": 500, "service": 5, "service_per_type": {"crew": 25}}
    content["jobs"][0] |= {"time_windows": [[0, 200]]}
    content["shipments"][0] |= {"priority": 3}
    content["shipments"][0]["pickup"] |= {"setup": 20, "time_windows": [[0, 115]]}
    content["shipments"][0]["delivery"] |= {"time_windows": [[300, 400]]}
    reply = reply_to(content, *WHOLE)
    assert column(reply, "type") == ["start", "pickup", "job", "break", "delivery", "end"]
    assert column(reply, "id") == [None, 1, 1, 9, 2, None]
    assert column(reply, "arrival") == [100, 115, 135, 170, 241, 328]
    assert column(reply, "setup") == [0, 20, 0, 0, 0, 0]  # the job is where the pickup was
    assert column(reply, "waiting_time") == [0, 0, 0, 0, 59, 0]
    assert column(reply, "duration") == [0, 15, 15, 25, 36, 64]
    assert column(reply, "distance") == [0, 90, 90, 290, 510, 1010]
    assert column(reply, "load") == [[1], [3], [2], [2], [0], [0]]
    summary = reply["summary"]
    assert summary["cost"] == 1000 + (128 + 51) + (20 + 25 + 60) // 2
    assert (summary["priority"], summary["delivery"], summary["pickup"]) == (6, [3], [2])


def test_a_break_is_on_the_route_even_if_the_tasks_end_long_before():
    rest = {"id": 1, "service": 5, "time_windows": [[5000, 6000]]}
    reply = reply_to(changed(SMALL, "vehicles.0.breaks", [rest]), "job 1")
    assert (column(reply, "arrival"), reply["summary"]["waiting_time"]) == (
        [4980, 4990, 5000, 5005],
        0,
    )


def test_unassigned_tasks_repeat_what_the_request_says_of_them():
    pickup = {"id": 1, "description": "Piano", "location": [7.4, 43.7], "location_index": 1}
    content = changed(SMALL, "shipments.0.pickup", pickup)
    assert reply_to(content, "job 1")["unassigned"] == [
        {"type": "pickup", **pickup},
        {"id": 2, "type": "delivery", "location_index": 2},
    ]


def test_a_route_with_no_start_begins_at_its_first_task():
    reply = reply_to(changed(SMALL, "vehicles.0.start_index", None), *WHOLE)
    assert column(reply, "location_index") == [1, 1, 1, 2, 0]
    assert reply["summary"]["cost"] == 35


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["job 5"], "vehicle 7 has a step for job 5, which is not a task"),
        (["delivery 2", "pickup 1"], r"not a feasible start: .*vehicle '7'.*'delivery 2'"),
        (["job 1", "job 1"], "vehicle 7 has a step for job 1, which already has one"),
    ],
)
def test_steps_must_be_a_feasible_plan(names, message):
    with pytest.raises(InputError, match=message):
        reply_to(SMALL, *names)


def test_a_reply_reads_back_as_a_plan_and_as_steps():
    reply = reply_to(SMALL, *WHOLE)
    again = problem_of(changed(SMALL, "vehicles.0.steps", reply["routes"][0]["steps"]))
    tour = gpu_aco.read_tour(json.dumps(reply).encode(), again)
    assert tour == vroom.settings_of(again)["initial_tour"]
    assert json.loads(to_bytes(pickle.loads(pickle.dumps(again)), tour, "vroom")) == reply
    with pytest.raises(InputError, match="vehicle 8 is not in the request"):
        vroom.read_reply(changed(reply, "routes.0.vehicle", 8), again)


def test_other_vehicles_get_no_reply():
    problem = gpu_aco.load(json.dumps(SMALL).encode())
    assert "vroom" in formats_for(problem)
    assert "vroom" not in formats_for(problem.with_fleet(vehicles=2))


def test_roads_give_the_times_and_the_geometry(osrm_mock):
    roads = gpu_aco.open_roads(osrm_mock.url)
    (plain,) = reply_to(ON_STREETS, "job 1", roads=roads)["routes"]
    assert plain["duration"] == 50 and not {"distance", "geometry"} & plain.keys()
    (drawn,) = reply_to(ON_STREETS | {"options": {"g": True}}, "job 1", roads=roads)["routes"]
    assert drawn["distance"] == 300
    assert drawn["geometry"] == encoded(np.array([[43.7, 7.4], [43.7, 7.401], [43.702, 7.401]]))
    assert gpu_aco.load(json.dumps(ON_STREETS).encode(), roads=osrm_mock.url).matrix[0, 1] == 50


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("vehicles.0.profile", "bike", "'bike' has no durations, and --roads serves only"),
        ("jobs.0.location", [7.4, 100], r"job 1 has no \[longitude, latitude\]"),
        ("jobs.0.location", [7.4, -1], "moves job 1 by 111"),
    ],
)
def test_what_the_roads_cannot_serve_is_refused(osrm_mock, path, value, message):
    with pytest.raises(InputError, match=message):
        problem_of(changed(ON_STREETS, path, value), gpu_aco.open_roads(osrm_mock.url))


def test_a_task_that_no_road_reaches_is_unassigned(osrm_mock):
    need_compiler()
    content = changed(ON_STREETS, "jobs", [*ON_STREETS["jobs"], {"id": 2, "location": [7.5, 43.7]}])
    cells = [[0, 50, None], [30, 0, None], [None, None, 0]]
    sources = [{"location": at} for at in ([7.4, 43.7], [7.401, 43.702], [7.5, 43.7])]
    table = {"code": "Ok", "durations": cells, "distances": cells, "sources": sources}
    osrm_mock.faults.append((200, table))
    problem = problem_of(content, gpu_aco.open_roads(osrm_mock.url))
    reply = vroom.reply(problem, gpu_aco.solve(problem, iterations=1, threads=1).tour)
    assert ([task["id"] for task in reply["unassigned"]], reply["summary"]["cost"]) == ([2], 50)


def test_polylines_are_encoded_as_in_googles_example():
    places = np.array([[38.5, -120.2], [40.7, -120.95], [43.252, -126.453]])
    assert encoded(places) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"


def test_errors_have_vrooms_codes():
    replies = [vroom.error_reply(kind("why")) for kind in (MemoryError, InputError, RoadsError)]
    assert replies == [{"code": code, "error": "why"} for code in (1, 2, 3)]
