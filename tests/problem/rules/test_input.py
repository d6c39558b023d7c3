"""What `with_fleet` makes of vehicle types and the stops' rules, and what it refuses."""

import math
import pickle
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

from gpu_aco import Break, InputError, Problem, Profile, Route, VehicleType
from gpu_aco.problem.fleet.itinerary import itineraries

LINE = Problem.from_coordinates([0, 10, 20, 30])
ONES = np.ones((4, 4))


@pytest.mark.parametrize(
    ("kind", "fault"),
    [
        ({"count": 1.5}, "count must be a whole number"),
        ({"start": 4}, "its start names node 4"),
        ({"end": -1}, "its end names node -1"),
        ({"reloads": [9]}, "reloads names node 9"),
        ({"max_reloads": 2}, "max_reloads needs reloads"),
        ({"capacity": [1, -1]}, "capacity must be a number from 0"),
        ({"fixed_cost": math.nan}, "fixed_cost must be a number from 0"),
        ({"max_distance": "5"}, "max_distance must be a number"),
        ({"speed_factor": 0}, "speed_factor must be a number above 0"),
        ({"speed_factor": math.inf}, "speed_factor must be a number above 0"),
        ({"shift": (9, 5)}, "the shift ends at 5, before it starts at 9"),
        ({"shift": 8}, r"the shift must be \(earliest, latest\)"),
        ({"shift": [(1, 2), (4, 5)]}, "a vehicle has one shift"),
        ({"breaks": [(5, 9)]}, "breaks must be a list of Break"),
        ({"breaks": [Break(duration=-1)]}, "break 1: its duration must be"),
        (
            {"shift": (0, 9), "breaks": [Break(duration=2, windows=[(8, 20)])]},
            "break 1: it does not fit the shift",
        ),
        (
            {"breaks": [Break(duration=2, windows=[(8, 9)]), Break(duration=2, windows=[(0, 9)])]},
            "break 2: it does not fit the shift, after the breaks before it",
        ),
        ({"profile": ONES}, "profile must be a Profile"),
        ({"profile": Profile(speed=2, durations=ONES)}, "a profile has a speed or durations"),
        ({"profile": Profile(distances=ONES[1:])}, r"distances needs the shape \(4, 4\)"),
        ({"profile": Profile(durations=-ONES)}, "the duration from node 0 to node 1 is -1"),
        ({"service_times": [1, 2]}, "service_times needs a number for each of the 4 nodes"),
        ({"setup_times": [0, 0, -1, 0]}, "node 2 has the setup time -1"),
        ({"skills": [["a"]]}, "skills must be names or numbers"),
    ],
)
def test_a_wrong_vehicle_is_named(kind, fault):
    with pytest.raises(InputError, match=f"^vehicle '{{van}}': {fault}"):
        LINE.with_fleet(vehicles=[VehicleType(), VehicleType(name="{van}", **kind)])


@pytest.mark.parametrize(
    ("parts", "fault"),
    [
        ({"vehicles": []}, "at least one VehicleType"),
        ({"vehicles": [3, 4]}, "at least one VehicleType"),
        ({"vehicles": [VehicleType(count=0)]}, "a count of 0"),
        ({"depot": []}, "the list of depots is empty"),
        ({"pairs": [(1, None)]}, "node 1 is half of a pair whose other half is missing"),
        ({"pairs": [(1, 2), (3, 2)]}, "node 2 is in the pairs more than once"),
        ({"pairs": [(1, 1)]}, "node 1 with itself"),
        ({"pairs": [(0, 1)]}, "node 0 is a depot"),
        (
            {"pairs": [(1, 2)], "demands": [0, 0, 3, 0]},
            "pickup at node 1 is not the demand of its delivery, node 2",
        ),
        ({"pairs": [(1, 2)], "pickups": 1}, "node 2 is the delivery of a pair"),
        ({"backhauls": [0]}, "node 0 is a depot"),
        ({"backhauls": [True, False]}, "each of the 4 nodes"),
        ({"lone_backhauls": "no"}, "True or False"),
        (
            {"demands": np.ones((4, 2)), "pickups": 1},
            "2 load dimensions in demands, and 1 in pickups",
        ),
        (
            {"demands": np.ones((4, 2)), "vehicles": [VehicleType(capacity=3)]},
            "1 in the capacity of vehicle type 0",
        ),
        ({"demands": np.ones((4, 2, 2))}, "not the shape"),
        ({"demands": [[0, 0], [1, 1], [1, -1], [1, 1]]}, "node 2 has the demand -1"),
        ({"demands": 1, "load_names": ["kg", "m3"]}, "2 load dimensions in load_names"),
        ({"time_windows": [None, [(1, 2), (9, 8)], None, None]}, "window of node 1 closes at 8"),
        ({"time_windows": [None, [(1, 2), (9,)], None, None]}, "time_windows must be"),
        ({"release_times": [0, 1, -1, 0]}, "node 2 has the release time -1"),
        ({"priorities": [0, 1, 0.5, 0]}, "node 2 has 0.5 in priorities"),
        ({"prizes": [0, 1, math.inf, 0]}, "node 2 has the prize inf"),
        ({"skills": ["a", "b"]}, "skills needs an entry for each of the 4 nodes"),
        ({"skills": "cold"}, "skills needs an entry"),
        ({"locations": [[1]] * 4}, "locations must be names or numbers"),
        ({"allowed_vehicles": [None, None, "{x}", None]}, "node 2 allows the vehicle type '{x}'"),
        ({"allowed_vehicles": [None, [1], None, None]}, "node 1 allows the vehicle type 1"),
        ({"preferred_vehicles": [0, 0, 1, 0]}, "node 2 prefers the vehicle type 1"),
        ({"reassignment_cost": -1}, "reassignment_cost must be"),
    ],
)
def test_contradictions_are_refused(parts, fault):
    with pytest.raises(InputError, match=fault):
        LINE.with_fleet(**parts)


@pytest.mark.parametrize(
    ("parts", "note"),
    [
        ({"depot": [0, 3], "vehicles": 2}, "the number of vehicles, 2, is for each of 2 depots"),
        (
            {"vehicles": [VehicleType(capacity=4)]},
            "the capacities limit nothing, since no stop has a load",
        ),
        (
            {"depot": [0, 3], "vehicles": [VehicleType()]},
            "no vehicle starts, ends or reloads at node 4, a depot",
        ),
        (
            {
                "vehicles": [VehicleType(), VehicleType(name="late", shift=(200, 300))],
                "time_windows": [(0, 99), None, None, None],
            },
            "vehicle 'late' cannot be used: node 1 is closed during its shift",
        ),
        (
            {"vehicles": [VehicleType(capacity=2, count=2)], "demands": 2},
            "the demands add up to 6, and the fleet's capacity to 4",
        ),
    ],
)
def test_what_is_probably_a_mistake_gets_a_note(parts, note):
    assert LINE.with_fleet(**parts).notes == (note,)


def test_the_depots_are_those_listed_and_those_that_vehicles_use():
    types = [VehicleType(start=1, reloads=[2]), VehicleType(start=None, end=2)]
    fleet = LINE.with_fleet(vehicles=types, demands=1).fleet
    assert (fleet.depots.tolist(), fleet.demands.tolist()) == ([1, 2], [1, 0, 0, 1])
    assert [(x.start, x.end) for x in fleet.types] == [(1, 1), (None, 2)]
    fleet = LINE.with_fleet([3, 1], vehicles=2).as_path().fleet
    assert [(x.start, x.end, x.count) for x in fleet.types] == [(3, None, 2), (1, None, 2)]


def test_types_take_the_fleets_limits_unless_they_have_their_own():
    types = [VehicleType(capacity=0, max_duration=0), VehicleType()]
    fleet = LINE.with_fleet(vehicles=types, demands=1).with_fleet(capacity=5, max_duration=9).fleet
    assert [(x.capacity, x.max_duration) for x in fleet.types] == [((0,), 0), ((5,), 9)]


def test_windows_are_sorted_merged_and_padded():
    windows = [[], (1, None), [(7, 9), (1, 2), (2, 3)], [(1, 5), (4, 7)]]
    assert LINE.with_fleet(time_windows=windows).fleet.windows.tolist() == [
        [[0, math.inf]] * 2, [[1, math.inf]] * 2, [[1, 3], [7, 9]], [[1, 7]] * 2
    ]  # fmt: skip
    assert LINE.with_fleet(time_windows=[None, [(1, 15), (4, 17)], None, None]).fleet.is_plain


def test_a_profiles_speed_is_in_the_unit_of_the_fleets():
    places = Problem.from_coordinates([[52, 5], [52.1, 5]], metric="great-circle")
    problem = places.with_fleet(
        vehicles=[VehicleType(), VehicleType(profile=Profile(speed=15))], speed=60
    )
    assert not problem.with_fleet(max_duration=99).notes
    (note,) = places.with_fleet(vehicles=problem.fleet.types, max_duration=99).notes
    assert note.startswith("with no speed")
    again = problem.with_fleet(vehicles=problem.fleet.types)
    for same in problem, again:
        (car,), (bike,) = itineraries(same, [[1]]), itineraries(same, [[], [1]])
        assert (car.duration, bike.duration) == pytest.approx((car.length, 4 * car.length))


def test_a_series_is_matched_to_the_stops_by_its_labels():
    named = Problem.from_coordinates([0, 1, 2], labels=["yard", "a", "b"])
    frame = pd.DataFrame({"skills": ["x", None, ""], "prizes": [4, None, None]}, ["b", "a", "yard"])
    fleet = named.with_fleet(vehicles=[VehicleType(skills="x"), VehicleType()], **frame).fleet
    classes, table = fleet.eligibility
    assert (table[classes, 1].tolist(), fleet.prizes[2]) == ([True, True, False], 4)


def test_every_rule_is_in_the_fingerprint_and_no_name_is():
    numbers = "count", "start", "end", "capacity", "speed_factor", "max_reloads"
    kinds = {
        x.name: 3
        for x in fields(VehicleType)
        if x.name.endswith("_cost") or x.name.startswith("max_")
    }
    kinds |= dict.fromkeys(numbers, 3) | {"shift": (1, 99), "skills": "a", "reloads": [3]}
    kinds |= {"service_times": ONES[0], "setup_times": ONES[0], "profile": Profile(durations=ONES)}
    kinds |= {"breaks": [Break(duration=1)]}
    assert {*kinds, "name"} == {x.name for x in fields(VehicleType)}
    parts = dict.fromkeys(["pickups", "release_times", "setup_times", "priorities", "prizes"], 1)
    parts |= {"locations": ["a", "a", "b", "c"], "allowed_vehicles": [None, None, [], None]}
    parts |= {"pairs": [(1, 2)], "backhauls": [1], "lone_backhauls": False, "depot": [0, 3]}
    parts |= {"preferred_vehicles": 0, "reassignment_cost": 1, "objective": "vehicles"}

    def fleet(kind, **parts):
        vehicles = [VehicleType(**{"reloads": [0]} | kind)]
        return LINE.with_fleet(vehicles=vehicles, skills=[(), "a", (), ()], **parts)

    problems = [fleet({k: v}) for k, v in kinds.items()] + [
        fleet({}, **{k: v}) for k, v in parts.items()
    ]
    assert len({x.fingerprint for x in [fleet({}), *problems]}) == len(problems) + 1
    assert fleet({"name": "van"}, load_names=["kg"]).fingerprint == fleet({}).fingerprint
    every = fleet(kinds, prizes=2, backhauls=[1])
    assert pickle.loads(pickle.dumps(every)).fingerprint == every.fingerprint
    assert every.fingerprint.startswith("c7f2dd7679d90c40")  # as stored files have it


def test_windows_that_would_fill_the_memory_are_refused():
    windows = [None] * 9999 + [[(hour, hour) for hour in range(300)]]
    with pytest.raises(InputError, match=r"node 9999 has 300 windows, .* may have 200"):
        Problem.from_coordinates(np.arange(10_000)).with_fleet(time_windows=windows)


def test_a_blank_in_a_column_of_text_is_no_skill():
    skills = pd.Series([None, "cold", pd.NA, ""], dtype="string")
    assert not LINE.with_fleet(vehicles=[VehicleType(skills="cold")], skills=skills).notes


def test_breaks_may_fill_a_shift_exactly():
    kind = VehicleType(shift=(0.1, 0.3), breaks=[Break(duration=0.2)])
    Problem.from_coordinates([0, 0]).with_fleet(vehicles=[kind]).verify([[1]])


def test_a_missing_list_is_named():
    with pytest.raises(InputError, match="even if there is only one"):
        LINE.with_fleet(vehicles=VehicleType())
    with pytest.raises(InputError, match="a list of visits"):
        LINE.with_fleet(vehicles=1).verify([Route(0, 1)])
