"""What a request says is read as VROOM reads it, and what is wrong in it is named."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.vroom_requests import FEATURES, request
from gpu_aco import InputError
from tests.io.vroom.samples import SMALL, changed, problem_of


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("vehicles", [], "the request has no vehicles"),
        ("vehicles", {}, "the request: vehicles must be a list, not {}"),
        ("jobs.0", 5, "jobs[0] of the request must be an object, not 5"),
        ("jobs.0.id", None, "jobs[0] of the request: id is missing"),
        ("jobs.0.id", "a", 'id must be a whole number from 0 to 18446744073709551615, not "a"'),
        ("jobs.0.service", 1.5, "job 1: service must be a whole number"),
        ("jobs.0.service", True, "job 1: service must be a whole number"),
        ("jobs.0.priority", 101, "job 1: priority must be a whole number from 0 to 100, not 101"),
        ("jobs.0.time_window", [0, 9], "is not supported: did you mean time_windows?"),
        ("jobs.0.time_windows", [0, 9], "job 1: time_windows must be a list of [start, end]"),
        ("jobs.0.time_windows", [[9, 0]], "job 1: time_windows must be a list of [start, end]"),
        (
            "jobs.0.time_windows",
            [[0, 9]] * 401,
            "job 1: time_windows must be of length 400 at most",
        ),
        ("vehicles.0.capacity", [1] * 101, "vehicle 7: capacity must be of length 100 at most"),
        ("jobs.0.delivery", [1, 2], "job 1: delivery must be of length 1"),
        ("jobs.0.delivery", [-1], "job 1: delivery must be a list of whole numbers"),
        ("jobs.0.location_index", 3, "job 1: location_index must be a row of the matrices, from 0"),
        ("jobs.0.location_index", None, "job 1: it needs a location_index"),
        ("jobs.0.location", ["7", 43], "job 1: location must be [longitude, latitude]"),
        ("jobs.0.service_per_type", {"a": "b"}, "service_per_type of job 1: a must be a whole"),
        ("jobs", SMALL["jobs"] * 2, "job 1 is given 2 times"),
        ("shipments.0.delivery", None, "delivery of shipments[0] of the request: id is missing"),
        ("shipments.0.pickup.skills", [1], "pickup 1: the key 'skills' is not supported"),
        ("shipments.0.max_ride", 60, "the shipment of pickup 1: the key 'max_ride' is not"),
        ("vehicles.0.capacity", None, "job 1: it has the key delivery, but the first vehicle has"),
        ("vehicles.0.costs", {"per_day": 1}, "costs of vehicle 7: the key 'per_day' is not"),
        ("vehicles.0.speed_factor", 0, "vehicle 7: speed_factor must be a number from 0.01 to 5"),
        ("vehicles.0.breaks", [{"id": 3, "service": -1}], "vehicle 7, break 3: service must be"),
        ("vehicles.0.breaks", [{"id": 3}] * 2, "vehicle 7: break 3 is given 2 times"),
        ("vehicles.0.steps", [{"type": "stop"}], "steps[0] of vehicle 7: type must be one of"),
        ("vehicles.0", {"id": 7}, "vehicle 7: it needs a start_index or an end_index"),
        ("vehicles.0.profile", "bike", "profile 'bike' has no durations, and no --roads"),
        ("vehicles.0.max_distance", 9, "no distances, which max_distance of vehicle 7 needs"),
        ("matrices", None, "vehicle 7: it has a start_index, but the request has no matrices"),
        ("matrices.car.durations.1.2", None, "profile 'car': durations[1][2] must be a whole"),
        ("matrices.car.durations.1.2", 0.5, "profile 'car': durations[1][2] must be a whole"),
        ("matrices.car.durations", [[0, 1, 2]], "durations of profile 'car' must be square"),
        ("matrices.car.tolls", [[0]], "profile 'car': the key 'tolls' is not supported"),
        ("options", {"c": True}, "options of the request: c, the plan mode, is not supported"),
        ("options", {"g": True}, "no distances, which the option g needs, and no --roads"),
        ("depots", [], "the request: the key 'depots' is not supported"),
    ],
)
def test_a_fault_is_named(path, value, message):
    with pytest.raises(InputError) as caught:
        problem_of(changed(SMALL, path, value))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        ("costs", {"per_hour": 10}, "per_hour"),
        ("costs", {"per_km": 10}, "per_km"),
        ("max_distance", 10, "max_distance"),
    ],
)
def test_a_matrix_of_costs_rules_out_other_measures(key, value, named):
    cells = SMALL["matrices"]["car"]["durations"]
    content = changed(
        SMALL, "matrices.car", dict.fromkeys(["durations", "distances", "costs"], cells)
    )
    with pytest.raises(InputError, match=f"vehicle 7: {named} cannot be combined with the costs"):
        problem_of(changed(content, f"vehicles.0.{key}", value))


def test_old_keys_mean_what_they_did():
    old = {
        "vehicles": [{"id": 0, "profile": "driving-car", "start_index": 0, "capacity": [4]}],
        "jobs": [{"id": 0, "location_index": 1, "amount": [3]}],
        "matrix": [[0, 10], [12, 0]],
    }
    problem = problem_of(json.dumps(old).encode("utf-8-sig"))
    assert problem.matrix.tolist() == old["matrix"]
    assert problem.fleet.deliveries.tolist() == [[0], [3]]
    assert problem.notes == ()


def test_keys_that_vroom_passes_over_get_a_note():
    content = changed(SMALL, "jobs.0.amount", [2]) | {"matrix": [[0]]}
    content["vehicles"][0]["steps"] = [{"type": "start", "service_at": 5}]
    keys = [note.split(" is not used")[0].split()[-1] for note in problem_of(content).notes]
    assert keys == ["matrix", "service_at", "amount"]


def test_the_largest_number_is_no_limit():
    limits = {"max_distance": 2**32 - 1, "time_window": [5, 2**32 - 1]}
    (kind,) = problem_of(changed(SMALL, "vehicles.0", SMALL["vehicles"][0] | limits)).fleet.types
    assert (kind.max_distance, kind.shift) == (None, (5, math.inf))


def test_durations_are_the_only_matrix_where_no_distance_matters():
    problem = problem_of(request(100, 1, ["loads", "costs", "speeds"]))
    assert (problem.unit, problem.fleet.durations) == ("s", None)
    slow = problem.fleet.types[1]  # 0.7 of the speed, which VROOM makes 1.43 of the time
    assert (slow.distance_cost, slow.driving_cost) == (pytest.approx(1.43 * 3200 / 3600), 0)


def paths_in(content, way=""):
    for key in range(min(len(content), 2)) if isinstance(content, list) else content:
        yield f"{way}{key}"
        if isinstance(content[key], dict | list):
            yield from paths_in(content[key], f"{way}{key}.")


FULL = request(8, 3, FEATURES)
NUMBERS = st.integers(-1, 9) | st.integers() | st.floats()
ANY_JSON = st.recursive(
    NUMBERS | st.none() | st.booleans() | st.text(max_size=3),
    lambda part: st.lists(part, max_size=3) | st.dictionaries(st.just("id"), part),
    max_leaves=4,
)


@settings(max_examples=250, derandomize=True, deadline=None)
@given(st.sampled_from([*paths_in(FULL)]), ANY_JSON)
def test_any_value_anywhere_is_read_or_refused(path, value):
    try:
        problem = problem_of(changed(FULL, path, value))
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert problem.fleet.is_stop.any()
