"""Problems of strokes in the library."""

import math
import pickle
import threading
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpu_aco
from gpu_aco import InputError, Problem
from gpu_aco.search.request import checked_request
from gpu_aco.search.strokes import solve as groups
from gpu_aco.search.strokes.job import Job
from gpu_aco.search.strokes.lifts import remove_lifts

spots = st.tuples(st.integers(0, 3), st.integers(0, 2))
NORMS = {"euclidean": math.hypot, "chebyshev": lambda *v: max(map(abs, v))}


def solve(problem, **options):
    return gpu_aco.solve(problem, **{"seed": 1, "threads": 1} | options)


def measured(lines, home=None, norm=math.hypot):
    ends = [home] * bool(home)
    stops = [[point] for point in ends] + list(lines) + [[point] for point in ends]
    legs = [norm(*np.subtract(a[-1], b[0])) for a, b in pairwise(stops)]
    return round(sum(legs), 9), sum(leg > 0 for leg in legs)


def drawn(result):
    return [stroke.points.tolist() for stroke in result.strokes]


def ring(x, y, radius, corners):
    angles = 2 * np.pi * (np.arange(corners + 1) % corners) / corners
    return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)])


@given(
    st.lists(st.tuples(spots, spots), min_size=1, max_size=4),
    st.booleans(),
    st.none() | spots,
    st.sampled_from(sorted(NORMS)),
)
def test_few_strokes_get_the_least_travel_and_then_the_fewest_lifts(lines, flip, home, metric):
    problem = Problem.from_strokes(*zip(*lines, strict=True), flip=flip, home=home, metric=metric)
    result = solve(problem)
    best = min(
        measured(way, home, NORMS[metric])
        for order in permutations(lines)
        for way in product(*([line, line[::-1]][: 1 + flip] for line in order))
    )
    assert (round(result.length, 9), result.lifts) == best
    assert measured(drawn(result), home, NORMS[metric]) == best
    assert sorted(stroke.number for stroke in result.strokes) == [*range(len(lines))]
    assert flip or not any(stroke.reversed for stroke in result.strokes)


@given(st.lists(st.tuples(spots, spots), min_size=2, max_size=12), st.booleans())
def test_removing_lifts_keeps_the_strokes_and_adds_no_travel(lines, flip):
    problem = Problem.from_strokes(lines, flip=flip)
    job = Job(checked_request(gpu_aco.solve.__kwdefaults__ | {"problem": problem}), solve)
    remove_lifts(job, 0, len(lines))
    result = job.result()
    problem.verify(job.tour)
    assert round(problem.length(job.tour), 9) <= measured(lines)[0]
    assert result.lifts <= measured(lines)[1]


@pytest.mark.parametrize("flip", [True, False])
def test_a_loop_on_the_way_of_a_move_is_drawn_where_it_needs_no_lift(flip):
    loop = [[(1, 0), (1, 5)], [(1, 5), (1, 0)]]
    lines = [[(0, 9), (1, 5)], [(1, 5), (0, 0)], *loop, [(2, 0), (9, 9)]]
    problem = Problem.from_strokes(lines, flip=flip)
    job = Job(checked_request(gpu_aco.solve.__kwdefaults__ | {"problem": problem}), solve)
    remove_lifts(job, 0, len(lines))
    assert (measured(lines), measured(drawn(job.result()))) == ((2, 2), (2, 1))


def test_a_mesh_of_touching_strokes_gets_nearly_its_least_travel():
    side = 20
    starts = np.array(list(product(range(side + 1), range(side))))
    lines = np.stack([starts, np.add(starts, (0, 1))], 1)
    lines = np.random.default_rng(1).permutation(np.vstack([lines, lines[..., ::-1]]))
    # Moves of at least 1 must pair all but two of the 4 × 19 spots at which three strokes meet.
    assert 37 <= solve(Problem.from_strokes(lines), iterations=30).length < 38


def test_a_closed_stroke_is_entered_at_its_best_point():
    lines = [ring(10 * i, 0, 1, 400) for i in (1, 0)]
    result = solve(Problem.from_strokes(lines))
    assert result.length == pytest.approx(8)
    for stroke in result.strokes:
        corners = np.roll(lines[stroke.number][:-1], -stroke.entry, axis=0)
        assert np.array_equal(stroke.points, [*corners, corners[0]])


def test_choosing_entries_shortens_the_travel_among_many_rings():
    lines = [ring(x, y, 0.03, 30) for x, y in np.random.default_rng(1).random((100, 2))]
    fixed = solve(Problem.from_strokes([line[0] for line in lines]), iterations=3)
    assert solve(Problem.from_strokes(lines), iterations=3).length < 0.8 * fixed.length


def test_groups_stay_together_in_their_order_and_each_begins_near_the_last():
    holes = [(5, 0), (0, 1), (9, 0), (9, 1), (0, 0), (5, 1)]
    result = solve(Problem.from_strokes(holes, groups="bababa", home=(0, 0)))
    assert [stroke.number for stroke in result.strokes] == [4, 0, 2, 3, 5, 1]
    assert (result.length, solve(result.problem, open=True).length) == (20, 19)


def test_many_strokes_that_may_not_be_reversed_beat_the_nearest_neighbour_rule(monkeypatch):
    monkeypatch.setattr(groups, "_ONE_WAY_UP_TO", 50)
    monkeypatch.setattr("gpu_aco.search.strokes.one_way._CUTS", 64)
    starts, ends = np.random.default_rng(1).random((2, 200, 2))
    result = solve(Problem.from_strokes(starts, ends, flip=False), iterations=2)
    order = [0]
    while len(order) < len(starts):
        lengths = np.hypot(*(starts - ends[order[-1]]).T)
        lengths[order] = np.inf
        order.append(lengths.argmin())
    assert result.length < 0.9 * result.problem.length(2 * np.array(order))


def test_the_result_is_never_worse_than_the_given_order():
    lines = np.random.default_rng(1).random((400, 2, 2))
    best = solve(Problem.from_strokes(lines), iterations=10)
    again = Problem.from_strokes(drawn(best))
    (stop := threading.Event()).set()
    for options in {"time_limit": 0}, {"stop": stop}, {"iterations": 1}:
        assert solve(again, **options).length <= best.length
    assert solve(best.problem, initial_tour=best.tour, time_limit=0).length <= best.length


def test_with_no_time_to_search_strokes_are_still_drawn_strip_by_strip():
    starts = np.random.default_rng(1).random((2000, 2))
    problem = Problem.from_strokes(starts, starts + 0.01)
    assert solve(problem, time_limit=0).length < 0.1 * problem.length(problem.strokes.given_tour)


def test_a_callback_sees_whole_tours_and_can_stop_the_search():
    lines, seen = np.random.default_rng(1).random((60, 2, 2)), []
    problem = Problem.from_strokes(lines, groups=[0, 1] * 30)
    result = solve(problem, callback=lambda progress: seen.append(progress.tour()) or True)
    assert (len(seen), result.stop_reason) == (1, "callback")
    assert result.length <= problem.length(seen[0]) < problem.length(problem.strokes.given_tour)


def test_a_seed_repeats_the_search_also_after_pickling():
    problem = Problem.from_strokes(np.random.default_rng(1).random((40, 2, 2)))
    result, copy = solve(problem, iterations=2), pickle.loads(pickle.dumps(problem))
    assert gpu_aco.solve(copy, **result.settings).tour == result.tour
    assert copy.fingerprint == problem.fingerprint
    assert Problem.from_strokes(problem.coordinates).fingerprint != problem.fingerprint


LINES = [[(0, 0), (1, 0), (2, 0)], [(0, 1), (1, 1)]]


@pytest.mark.parametrize(
    ("attempt", "fault"),
    [
        (lambda: Problem.from_strokes([]), "no strokes"),
        (lambda: Problem.from_strokes([(0, 0)], [(1, 1), (2, 2)]), "1 starts and 2 ends"),
        (lambda: Problem.from_strokes([(0, 0, 0)]), r"shape \(n, 2\)"),
        (lambda: Problem.from_strokes([(0, 0), (0, math.nan)]), "stroke 1 has a coordinate"),
        (lambda: Problem.from_strokes(LINES, groups="abc"), "3 groups for 2 strokes"),
        (lambda: Problem.from_strokes(LINES, home=(1, 2, 3)), "two numbers"),
        (lambda: Problem.from_strokes(LINES, metric="cosine"), "metric of strokes"),
        (lambda: Problem.from_strokes(LINES).verify([1, 3]), "entered at node 1"),
        (lambda: Problem.from_strokes(LINES, flip=False).verify([2, 3]), "entered at node 2"),
        (lambda: Problem.from_strokes(LINES).verify([0, 2]), "exactly once"),
        (lambda: Problem.from_strokes(LINES, groups="ab").verify([3, 0]), "later group"),
        (lambda: Problem.from_strokes(LINES).with_fleet(vehicles=2), "fleet does not apply"),
        (lambda: solve(Problem.from_strokes(LINES), start=0), "does not apply"),
        (lambda: solve(Problem.from_strokes(LINES), bound=True), "bound does not apply"),
        (lambda: gpu_aco.solve_many([Problem.from_strokes(LINES)]), "batch does not apply"),
        (lambda: gpu_aco.LiveTour(Problem.from_strokes(LINES)), "tour does not apply"),
    ],
)
def test_refusals(attempt, fault):
    with pytest.raises(InputError, match=fault):
        attempt()
