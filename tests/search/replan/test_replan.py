"""Planning again: the past stays, goods stay on their vehicle, and little else moves."""

import io
import json
from dataclasses import replace
from datetime import time

import numpy as np
import openpyxl
import pytest

from gpu_aco import (
    Break,
    InputError,
    Problem,
    Route,
    VehicleType,
    read_previous,
    solve,
    to_bytes,
)
from tests.search.replan.days import Truth, problem_of, random_orders, random_vehicles
from tests.toolchain import need_compiler

QUICK = {"seed": 1, "iterations": 2, "threads": 1}
VAN = VehicleType(name="van", start=0, capacity=10, reloads=[0])


@pytest.fixture(autouse=True)
def compiler():
    need_compiler()


def order(x, demand=0, pickup=0, window=(0, 600)):
    """On the line through the north depot, where loading takes 5."""
    return {"at": [x, 9], "demand": demand, "pickup": pickup, "window": window, "service": 10}


def again(before, routes, after, now, vehicles=(VAN,), format="json", **options):
    old = problem_of(before, vehicles)
    plan = [
        Route(k, [old.labels.index(x) for x in names.split()]) for k, names in enumerate(routes)
    ]
    problem = problem_of(after, vehicles)
    previous = read_previous(to_bytes(old, plan, format), problem)
    return solve(problem, previous=previous, now=now, **QUICK, **options)


def names_in(result):
    return [" ".join(result.problem.labels[node] for node in trip) for trip in result.routes]


def reasons_in(result):
    return {result.problem.labels[node]: why for node, why in result.left_out.items()}


@pytest.mark.parametrize("seed", range(6))
def test_random_days_stay_true_through_three_changes(seed):
    rng, truth = np.random.default_rng(seed), Truth()
    orders, vehicles = random_orders(rng, 0, 24), random_vehicles(rng)
    old = solve(problem_of(orders, vehicles), **QUICK)
    for change, now in enumerate(np.cumsum(rng.uniform(20, 130, 3)), 1):
        truth.drive(old, now)
        gone = {name.rstrip("+") for name in orders if rng.random() < 0.12}
        kept = {name: row for name, row in orders.items() if name.rstrip("+") not in gone}
        rows = list((kept | random_orders(rng, 100 * change, 4)).items())
        orders = dict(rows[row] for row in rng.permutation(len(rows)))
        problem = problem_of(orders, vehicles)
        previous = read_previous(to_bytes(old.problem, old.tour, "json", result=old), problem)
        new = solve(problem, previous=previous if seed % 2 else old, now=now, **QUICK)
        truth.check(old, new)
        old = new


@pytest.mark.parametrize("format", ["json", "xlsx"])
def test_a_new_delivery_is_fetched_from_the_depot(format):
    before = {"a": order(10, 2), "b": order(30, 2), "c": order(20, 2)}
    result = again(before, ["a b c"], before | {"new": order(25, 1)}, 30, format=format)
    assert names_in(result) == ["a b c north new"]
    assert result.routes[0].starts == [15, 45, 65, 95, 125]
    statuses = [result.replanning.statuses.get(node) for node in result.routes[0]]
    assert statuses == ["done", "under way", "on board", None, "new"]


def test_a_drivers_sheet_tells_when_it_was_planned_again():
    result = again(orders := {"a": order(10, 2)}, ["a"], orders, 12)
    content = to_bytes(result.problem, result.tour, "xlsx", result=result)
    sheet = openpyxl.load_workbook(io.BytesIO(content))["van"]
    assert sheet["A2"].value.startswith("Planned again at 12: 1 stop")


def test_goods_stay_on_board_through_a_reload_and_through_the_next_change():
    before = {"a": order(10, 2), "far": order(-50, 3)}
    vehicles = VAN, replace(VAN, name="spare", fixed_cost=500)
    after = before | {"urgent": order(-5, 1, window=(0, 60))}
    first = again(before, ["a far"], after, 20, vehicles)
    assert names_in(first) == ["a north urgent far"] and first.routes[0].loads == [3, 4, 3, 0]
    problem = problem_of(after, [VAN, replace(VAN, name="spare", distance_cost=0)])
    previous = read_previous(to_bytes(first.problem, first.tour, "xlsx", result=first), problem)
    second = solve(problem, previous=previous, now=30, min_gain=0, **QUICK)
    assert "far" in names_in(second)[0] and second.replanning.moves[0].after == "spare"


def test_a_cancelled_orders_goods_still_take_room():
    before = {"a": order(10, 1), "big": order(20, 8), "back": order(15, pickup=6)}
    result = again(before, ["a big back"], {x: before[x] for x in ("a", "back")}, 20)
    assert names_in(result) == ["a north back"] and result.routes[0].loads == [8, 0, 6]
    assert result.replanning.cancelled == ["big"]


def test_finished_stops_may_be_deleted():
    before = {"a": order(10, 1), "b": order(40, 1), "c": order(20, 1)}
    result = again(before, ["a b c"], {"c": before["c"]}, 70)
    (trip,) = result.routes
    assert (trip.start, trip.starts, trip.end, trip.load) == (0, [85], 115, 3)
    assert result.replanning.cancelled == []


def test_a_withdrawn_vehicle_keeps_its_past_and_its_goods_and_gives_up_the_rest():
    orders = {"a": order(10, 1), "b": order(30, 1), "visit": order(20), "later": order(5, 9)}
    lunch = replace(VAN, breaks=[Break(duration=30, windows=[(100, 200)])])
    vehicles = lunch, replace(VAN, name="idle"), replace(VAN, name="spare", fixed_cost=500)
    routes = ["a b visit north later"]
    result = again(orders, routes, orders, 30, vehicles, withdraw=["Van", "idle"])
    assert [(trip.name, len(trip)) for trip in result.routes] == [("van", 1), ("spare", 2)]
    assert reasons_in(result) == {"b": "its vehicle is withdrawn. Its goods are on van"}
    result = again(orders, routes, orders, 20, [VAN], withdraw="van")
    assert names_in(result) == ["a"]
    assert reasons_in(result)["later"] == "only a withdrawn vehicle could serve it"


def test_nothing_is_put_into_the_past():
    """The van waits at b from 35. A pickup beside its way there would cost nothing."""
    before = {"a": order(10, window=(0, 15)), "b": order(20, window=(200, 300))}
    new = {"late": order(15, pickup=1, window=(0, 190)), "missed": order(15, window=(0, 40))}
    result = again(before, ["a b"], before | new, 195)
    assert set(reasons_in(result)) == {"late", "missed"}
    assert reasons_in(result)["missed"] == "its window has closed, at 40"
    assert names_in(again(before, ["a b"], before | new, 30)) == ["a b"]


def test_a_vehicle_that_has_not_set_out_starts_now_and_may_have_had_its_break():
    spare = VehicleType(name="spare", start=0, breaks=[Break(duration=30, windows=[(0, 50)])])
    before = {"a": order(100, 1)}
    after = before | {"new": order(-10, 1, window=(0, 130))}
    result = again(before, ["a"], after, 100, [VAN, spare])
    assert [(trip.name, trip.start) for trip in result.routes] == [("van", 0), ("spare", 100)]


def test_a_break_that_was_taken_stays_and_one_to_come_is_still_taken():
    rests = [Break(duration=20, windows=[x], max_load=99) for x in ((25, 30), (90, 100))]
    before = {"a": order(10, window=(0, 15)), "b": order(30), "c": order(60)}
    result = again(before, ["a b c"], before, 50, [replace(VAN, breaks=rests)])
    assert [(x.index, x.start) for x in result.routes[0].breaks] == [(0, 25), (1, 90)]


@pytest.mark.parametrize(("min_gain", "moves"), [(39, 1), (41, 0)])
def test_a_stop_changes_vehicle_only_for_the_stated_gain(min_gain, moves):
    orders = {"west": order(-10), "east": order(10), "further": order(20), "furthest": order(30)}
    vehicles = VAN, replace(VAN, name="other")
    result = again(
        orders, ["west further", "east furthest"], orders, 10, vehicles, min_gain=min_gain
    )
    assert [move[1:] for move in result.replanning.moves] == [("van", "other")] * moves
    content = json.loads(to_bytes(result.problem, result.tour, "json", result=result))
    assert content["length"] == content["costs"]["distance"] == 120 - 40 * moves
    assert [x["label"] for x in content["replanning"]["moved"]] == ["further"] * moves


def test_a_new_order_displaces_only_a_less_urgent_one_that_is_not_on_board():
    one_trip = [replace(VAN, max_stops=3)]
    before = {"a": order(10), "loaded": order(90, 1), "visit": order(-90)}
    old = problem_of(before, one_trip)
    previous = read_previous(to_bytes(old, [Route(0, [2, 3, 4])], "json"), old)
    problem = problem_of(before | {"x": order(11), "y": order(12)}, one_trip)
    for priority, left_out in (0, {"x", "y"}), (9, {"visit", "y"}):
        urgent = problem.with_fleet(priorities=[0] * 5 + [priority, priority])
        assert set(reasons_in(solve(urgent, previous=previous, now=10, **QUICK))) == left_out


def test_two_orders_of_one_customer_are_told_apart_by_their_numbers():
    def with_ids(*ids):
        problem = Problem.from_coordinates([[0, 0], [9, 0]], labels=["depot", "shop"])
        problem = replace(problem, columns={"Order": ["", *ids]}, roles={"Order": "id"})
        return problem.with_fleet(demands=1)

    previous = read_previous(to_bytes(with_ids("A1"), [0, 1], "xlsx"), with_ids("A2"))
    result = solve(with_ids("A2"), previous=previous, now=50, **QUICK)
    assert result.routes[0].starts == [59]


def test_like_vehicles_keep_their_numbers():
    places = [[50, 8], [50.1, 8], [50, 8.5]]
    old = Problem.from_coordinates(places, metric="great-circle").with_fleet(
        speed=30, demands=1, time_windows=[None, (840, 900), (720, 780)]
    )
    previous = read_previous(to_bytes(old, [[1], [2]], "json"), old)
    problem = Problem.from_coordinates(places[::2], metric="great-circle").with_fleet(speed=30)
    for now in "11:30", time(11, 30), 690:
        result = solve(problem, previous=previous, now=now, **QUICK)
        assert (result.replanning.now, [trip.vehicle for trip in result.routes]) == (690, [1])


def test_what_cannot_be_planned_again_is_refused():
    orders = {"a": order(10, 8), "b": order(20, 1)}
    problem, plan = problem_of(orders, [VAN]), [Route(0, [2, 3])]
    previous = read_previous(to_bytes(problem, plan, "json"), problem)
    edited = replace(previous, steps={0: [previous.steps[0][at] for at in (0, 2, 1, 3)]})
    at_noon = solve(problem, previous=previous, now=100, **QUICK)
    refusals = {
        "done at 45: --now cannot be before": (problem, {"previous": at_noon, "now": 5}),
        "no vehicle is out": (problem, {"previous": previous, "now": 9, "withdraw": "van"}),
        "no vehicles are named 'vn'": (problem, {"previous": previous, "now": 5, "withdraw": "vn"}),
        r"van serves node 4 \('b'\) at 35, outside the window": (
            problem_of(orders | {"b": order(20, 1, window=(300, 400))}, [VAN]),
            {"previous": previous, "now": 60},
        ),
        "rows for 'van' no longer fit their times": (problem, {"previous": edited, "now": 5}),
        "needs --previous": (problem, {"now": 5}),
        "--min-gain needs --now": (problem, {"previous": previous, "min_gain": 1}),
        "must be a number, as the times here are": (problem, {"previous": previous, "now": "9:00"}),
        "with its exact times": (problem, {"previous": plan, "now": 5}),
        "'van' has set out, and the fleet lacks it": (
            problem_of(orders, [replace(VAN, name="truck")]),
            {"previous": previous, "now": 5},
        ),
        "what van has done by 5 breaks a rule: .* carries 8": (
            problem_of(orders, [replace(VAN, capacity=7)]),
            {"previous": previous, "now": 5},
        ),
    }
    for fault, (today, options) in refusals.items():
        with pytest.raises(InputError, match=fault):
            solve(today, **options)
