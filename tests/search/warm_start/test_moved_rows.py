"""A previous route in a file that lists numbers, when the problem's rows have moved."""

from pathlib import Path

import numpy as np
import pytest

from gpu_aco import InputError, Problem, solve, write_tour
from gpu_aco.io.previous import read_previous
from gpu_aco.problem import digests
from gpu_aco.search.warm_start.old_routes import old_routes

STORED = Path(__file__).with_name("stored")
ANGLES = np.arange(12) * 5 % 12 * np.pi / 6
RING = np.rint(100 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]))
COSTS = np.linalg.norm(RING[:, None] - RING, axis=2)
AROUND, LENGTH = np.argsort(ANGLES).tolist(), pytest.approx(622.60253)
MOVED = np.random.default_rng(0).permutation(12)
NO_OPTIONS = dict.fromkeys(["columns", "label", "metric", "decimal", "sheet"])


def again(path, problem, keep_order=True):
    previous = read_previous(path, problem, NO_OPTIONS)
    return solve(problem, previous=previous, keep_order=keep_order, iterations=2, threads=1)


@pytest.mark.parametrize("suffix", ["tour", "json", "html"])
@pytest.mark.parametrize(
    "made",
    [
        lambda rows: Problem.from_coordinates(RING[rows]),
        lambda rows: Problem.from_coordinates(RING[rows], labels=range(1, 13)),
        lambda rows: Problem.from_matrix(COSTS[rows][:, rows], labels=[f"EOF {i}" for i in rows]),
    ],
)
def test_our_files_follow_the_stops(tmp_path, suffix, made):
    write_tour(path := tmp_path / f"day.{suffix}", made(np.arange(12)), AROUND)
    result = again(path, made(MOVED))
    assert (result.length, result.changes.kept, result.notes) == (LENGTH, 12, [])


@pytest.mark.parametrize("suffix", ["sol", "tour", "json"])
@pytest.mark.parametrize("depot_moves", [0, 1])
def test_a_plan_follows_the_stops(tmp_path, suffix, depot_moves):
    old = Problem.from_coordinates(RING).with_fleet(3)
    write_tour(path := tmp_path / f"day.{suffix}", old, [3, 0, 5, 10, 3, 8, 1, 3, 9])
    points = RING[MOVED] + depot_moves * (MOVED[:, None] == 3)
    today = Problem.from_coordinates(points).with_fleet(MOVED.tolist().index(3))
    routes, _ = old_routes(today, read_previous(path, today, NO_OPTIONS))
    assert [MOVED[route.visits].tolist() for route in routes] == [[0, 5, 10], [8, 1], [9]]


def test_rounded_coordinates_leave_the_stops_their_numbers(tmp_path):
    exact = RING + 0.01 * (np.arange(12)[:, None] > 1)
    write_tour(path := tmp_path / "day.tour", Problem.from_coordinates(exact), AROUND)
    assert again(path, Problem.from_coordinates(RING)).changes.kept == 12
    others = np.r_[RING[:2], RING[:1:-1] / 2]
    assert again(path, Problem.from_coordinates(others)).changes.kept == 2


def test_a_tour_that_was_reordered_by_hand_keeps_that_order(tmp_path):
    write_tour(path := tmp_path / "day.tour", Problem.from_coordinates(RING), AROUND)
    path.write_text(path.read_text().replace("\n6\n11\n", "\n11\n6\n"))
    assert MOVED[again(path, Problem.from_coordinates(RING[MOVED])).tour[:3]].tolist() == [0, 10, 5]


@pytest.mark.parametrize("suffix", ["sol", "tour"])
def test_the_digests_of_many_stops_can_be_read(tmp_path, suffix):
    points = np.random.default_rng(0).random((60_000, 2))
    problem = Problem.from_coordinates(points).with_fleet()
    write_tour(path := tmp_path / f"day.{suffix}", problem, range(60_000))
    assert np.array_equal(read_previous(path, problem, NO_OPTIONS).points, points)


def test_digests_keep_their_values():
    problem = Problem.from_coordinates([[1.5, -0.0], [0.1, 3]], labels=["Åby", "7"])
    assert digests.of_stops(problem) == "1:69da45661ccd:811579d7f980,2:7:9929081054a1"


@pytest.mark.parametrize("suffix", ["tour", "json", "html"])
def test_a_file_with_no_digests_is_checked_by_its_length(suffix):
    path = STORED / f"v1-ring.{suffix}"
    same = again(path, Problem.from_coordinates(RING))
    assert (same.length, same.notes) == (LENGTH, [])
    assert again(path, Problem.from_coordinates([*RING, [0, 0]])).changes.kept == 12
    for rows in MOVED, [5, 1, 2, 3, 4, 0, *range(6, 12)], [0, 1, 2, *range(4, 12)]:
        with pytest.raises(InputError, match=r"where it had 622\.6025: rows have moved"):
            again(path, Problem.from_coordinates(RING[rows]))
    free = again(path, Problem.from_coordinates(RING[MOVED]), keep_order=False)
    assert free.length == LENGTH and "matched by number" in free.notes[-1]


@pytest.mark.parametrize("suffix", ["tour", "json", "html"])
def test_a_file_with_no_digests_keeps_its_order_when_a_few_stops_have_new_places(suffix):
    points = RING.copy()
    points[[2, 7]] *= 1.2
    result = again(STORED / f"v1-ring.{suffix}", Problem.from_coordinates(points))
    assert result.changes.kept == 12 and result.tour in (AROUND, [0, *AROUND[:0:-1]])


@pytest.mark.parametrize("suffix", ["tour", "json", "html", "csv"])
def test_the_tour_of_a_matrix_with_no_labels_is_checked_by_its_length(tmp_path, suffix):
    write_tour(path := tmp_path / f"day.{suffix}", Problem.from_matrix(COSTS), AROUND)
    assert again(path, Problem.from_matrix(COSTS)).notes == []
    assert again(path, Problem.from_matrix(COSTS * 1.1)).length / 1.1 == LENGTH
    with pytest.raises(InputError, match="rows have moved"):
        again(path, Problem.from_matrix(COSTS[MOVED][:, MOVED]))


def test_so_is_its_result():
    old, moved = solve(Problem.from_matrix(COSTS)), Problem.from_matrix(COSTS[MOVED][:, MOVED])
    with pytest.raises(InputError, match="rows have moved"):
        solve(moved, previous=old, keep_order=True)
