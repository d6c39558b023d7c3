"""Series and frames are matched to the stops by their labels."""

import numpy as np
import pandas as pd
import pytest

from gpu_aco import InputError, LiveTour, Problem

NAMES, SHUFFLE = [*"dabc"], [2, 0, 3, 1]
STOPS = pd.DataFrame({"name": NAMES, "x": [0, 1, 2, 4], "y": [0, 3, 1, 2], "n": [0, 5, 6, 7]})
TIMES = np.arange(16.0).reshape(4, 4) * (1 - np.eye(4))
POINTS = STOPS[["x", "y"]].to_numpy()


@pytest.mark.parametrize(
    ("problem", "index"),
    [
        (Problem.from_coordinates(STOPS), NAMES),
        (Problem.from_coordinates(STOPS), [*"DABC"]),
        (Problem.from_coordinates(STOPS), range(4)),
        (Problem.from_coordinates(STOPS.set_axis([9, 3, 7, 5])), [9, 3, 7, 5]),
        (Problem.from_coordinates(STOPS.assign(name=[*"aabb"])), range(4)),
        (Problem.from_coordinates(STOPS.assign(name=SHUFFLE)), pd.Index(SHUFFLE, name="name")),
        (Problem.from_coordinates(POINTS, labels=NAMES).as_path(), NAMES),
        (Problem.from_matrix(pd.DataFrame(TIMES, NAMES, NAMES)), NAMES),
        (Problem.from_matrix(pd.DataFrame(TIMES)), range(4)),
        (Problem.from_coordinates(POINTS, labels=pd.Series(NAMES, [9, 3, 7, 5])), [9, 3, 7, 5]),
        (Problem.from_matrix(TIMES, labels=pd.Series(NAMES, [*"wxyz"])), [*"wxyz"]),
    ],
)
@pytest.mark.parametrize("order", [SHUFFLE, range(4)])
def test_every_part_of_a_fleet_follows_its_labels(problem, index, order):
    index = pd.Index(index)
    windows = pd.DataFrame({"from": [0, 1, 2, 3], "to": [99, 91, 92, 93]}, index)
    numbers = pd.Series([0, 5, 6, 7], index).iloc[order]
    fleet = problem.with_fleet(
        demands=numbers,
        service_times=numbers,
        time_windows=windows.iloc[order],
        durations=pd.DataFrame(TIMES, index, index).iloc[order, ::-1],
    ).fleet
    assert fleet.demands.tolist() == fleet.service_times.tolist() == [0, 5, 6, 7]
    assert np.array_equal(fleet.time_windows, windows) and np.array_equal(fleet.durations, TIMES)


@pytest.mark.parametrize(
    ("problem", "index"),
    [
        (Problem.from_coordinates(POINTS, labels=NAMES), None),
        (Problem.from_coordinates(POINTS, labels=[1, 2, 3, 4]), None),
        (Problem.from_coordinates(STOPS.assign(name=SHUFFLE)), None),
        (Problem.from_coordinates(POINTS, labels=[*"aabb"]), [*"aabb"]),
        (Problem.from_coordinates(POINTS), NAMES),
        (Problem.from_coordinates(POINTS), [2, 5, 6, 9]),
        (Problem.from_coordinates(POINTS), [0, 1, 0, 1]),
        (Problem.from_coordinates(POINTS, labels=NAMES), [2, 5, 6, 9]),
        (Problem.from_matrix(pd.DataFrame(TIMES, NAMES, NAMES)), [2, 5, 6, 9]),
    ],
)
def test_the_order_counts_where_labels_say_nothing_else(problem, index):
    fleet = problem.with_fleet(demands=pd.Series([0, 5, 6, 7], index)).fleet
    assert fleet.demands.tolist() == [0, 5, 6, 7]


@pytest.mark.parametrize(
    ("problem", "index", "fault"),
    [
        (Problem.from_coordinates(STOPS), [*"dabz"], "no entry for the stop 'c'"),
        (Problem.from_coordinates(POINTS, labels=NAMES), SHUFFLE, "no entry for the stop 'd'"),
        (Problem.from_coordinates(POINTS, labels=[*"aabb"]), [*"abab"], "'a' is repeated"),
        (Problem.from_coordinates(POINTS), SHUFFLE, "by label or by position"),
        (Problem.from_coordinates(STOPS.iloc[SHUFFLE]), None, "by label or by position"),
        (Problem.from_coordinates(STOPS.assign(name=SHUFFLE)), [3, 2, 1, 0], "index or the labels"),
    ],
)
def test_labels_that_do_not_match_or_are_ambiguous_are_refused(problem, index, fault):
    with pytest.raises(InputError, match=f"demands.*{fault}"):
        problem.with_fleet(demands=pd.Series([0, 5, 6, 7], index))


def test_a_series_of_labels_follows_the_frames_index():
    names = STOPS["name"].iloc[SHUFFLE]
    assert Problem.from_coordinates(STOPS[["x", "y"]], labels=names).labels == tuple(NAMES)
    by_id = names.rename_axis("id")
    assert Problem.from_matrix(pd.DataFrame(TIMES), labels=by_id).labels == tuple(NAMES)
    live = LiveTour(Problem.from_coordinates(POINTS + 9))
    live.add(STOPS[["x", "y"]], labels=names)
    assert live.result().problem.labels[4:] == tuple(NAMES)
    live.add(STOPS[["x", "y"]].set_axis([*"wxyz"]))
    assert live.result().problem.labels[8:] == tuple("wxyz")


@pytest.mark.parametrize("rows", [SHUFFLE, [0, 2, 3]], ids=["sorted", "filtered"])
def test_a_matrix_that_only_counts_its_rows_takes_a_tables_columns_in_order(rows):
    stops, matrix = STOPS.iloc[rows], pd.DataFrame(TIMES[np.ix_(rows, rows)])
    problem = Problem.from_matrix(matrix, labels=stops["name"])
    assert problem.labels == tuple(stops["name"])
    fleet = problem.with_fleet(depot=rows.index(0), demands=stops["n"]).fleet
    assert fleet.demands.tolist() == stops["n"].tolist()


@pytest.mark.parametrize("new", [1, 2])
def test_a_live_tours_new_costs_follow_their_labels(new):
    costs, old = pd.DataFrame(TIMES, NAMES, NAMES), 4 - new
    live = LiveTour(Problem.from_matrix(costs.iloc[:old, :old]))
    out, into = (x.iloc[old:, SHUFFLE] for x in (costs, costs.T))
    if new == 1:
        out, into = out.iloc[0].drop("c"), into.iloc[0]
    live.add(labels=NAMES[old:], costs_out=out, costs_in=into[::-1])
    assert np.array_equal(live.result().problem.matrix, TIMES)
