"""Matrices and edges that could be misread. Each is read rightly, or refused with its options."""

import json
from math import inf

import numpy as np
import pytest

from gpu_aco import InputError, NoTourError, Problem, load, solve

POINTS = np.random.default_rng(3).random((9, 2)) * 100
FULL = np.linalg.norm(POINTS[:, None] - POINTS, axis=2).round()
ONE_WAY = FULL + np.tri(9, k=-1) * 3
GAPS = np.zeros((9, 9), bool)
GAPS[[0, 4], [4, 0]] = True
LAST_NODE = np.add.outer(*[np.arange(9) == 8] * 2) & ~np.eye(9, dtype=bool)


def csv(matrix):
    return "\n".join(",".join(f"{cost:.17g}" for cost in row) for row in matrix)


@pytest.mark.parametrize(
    ("matrix", "meant", "options"),
    [
        (np.triu(FULL), FULL, "--symmetric .* --directed"),
        (np.tril(FULL), FULL, "--symmetric .* --directed"),
        *(
            (
                np.where(cells, x, FULL),
                np.where(cells, inf, FULL),
                f"--missing {x} .* --missing inf",
            )
            for cells, x in ((GAPS, 0), (GAPS, -1), (GAPS, -999), (LAST_NODE, 99999))
        ),
        (FULL > 50, np.where(FULL > 50, 1, inf), "--missing 0 .* --missing inf"),
    ],
)
def test_a_file_with_two_readings_is_refused_and_an_array_is_not(read, matrix, meant, options):
    for text in csv(matrix), json.dumps((matrix * 1).tolist()):
        with pytest.raises(InputError, match=options):
            read(text)
    if options.startswith("--symmetric"):
        first, second = {"symmetric": True}, {"symmetric": False}
    else:
        first, second = {"missing": options.split()[1]}, {"missing": inf}
    np.fill_diagonal(meant, 0)
    assert np.array_equal(read(csv(matrix), **first).matrix, meant)
    assert np.array_equal(read(csv(matrix), **second).matrix, matrix)
    array = Problem.from_matrix(matrix)
    assert np.array_equal(array.matrix, matrix) and len(array.notes) == 1


SHADES = np.array([3, 40, 11, 25, 11, 70, 58])
TWINS = [0, 1, 1, 2, 3, 3, 4, 5, 5]
ORDINARY = {
    "changeovers": np.subtract.outer(SHADES, SHADES).clip(0),
    "changeovers from light to dark": np.subtract.outer(*[np.sort(SHADES[:4])] * 2).clip(0),
    "shared addresses": ONE_WAY[np.ix_(TWINS, TWINS)],
    "close stops in whole units": (np.abs(np.subtract.outer(*[SHADES / 24] * 2))).round(),
    "a dummy node": np.where(LAST_NODE, 0, FULL),
    "a free way back": FULL * (np.arange(9) > 0),
    "random costs from 0": np.random.default_rng(0).integers(0, 50, (60, 60)) * (1 - np.eye(60)),
    "a penalty that can be avoided": np.where(GAPS, 99999, FULL),
    "negative costs": np.where(GAPS, -1, FULL) - 2 * np.eye(9, k=1) * 99,
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_costs_that_agree_with_the_others_are_ordinary(read, kind):
    problem = read(csv(ORDINARY[kind]))
    assert np.array_equal(problem.matrix, ORDINARY[kind]) and problem.notes == ()


def test_a_triangle_of_minus_one_is_empty(read):
    assert np.array_equal(read(csv(np.triu(FULL) - np.tri(9, k=-1))).matrix, FULL)


@pytest.mark.parametrize("most", [2**31 - 1, 2**32 - 1, 2**63 - 1, 214748364.7, 3.40282e38])
@pytest.mark.parametrize("form", ["list", "engine", "csv"])
def test_the_greatest_number_of_a_type_is_no_arc(read, most, form):
    rows = np.where(LAST_NODE, None, FULL.astype(int)).tolist()
    rows = [[most if cost is None else cost for cost in row] for row in rows]
    content = {"code": "Ok", "durations": rows} if form == "engine" else rows
    text = "\n".join(",".join(map(str, r)) for r in rows) if form == "csv" else json.dumps(content)
    problem = read(text)
    assert np.array_equal(problem.matrix, np.where(LAST_NODE, inf, FULL))
    assert "read as no arc" in problem.notes[0]
    with pytest.raises(NoTourError):
        solve(problem)
    assert read(text, missing=inf).matrix[0, 8] == most


@pytest.mark.parametrize(
    ("flat", "meant"),
    [
        (ONE_WAY.ravel(), ONE_WAY),
        (ONE_WAY[:6, :6].ravel(), ONE_WAY[:6, :6]),  # as many costs as pdist gives for 9 nodes
        ((ONE_WAY + 999 * np.eye(9))[:6, :6].ravel(), ONE_WAY[:6, :6]),
        (FULL[np.triu_indices(9, 1)], FULL),
        (FULL[np.triu_indices(9)], FULL),
        (FULL[np.tril_indices(8)], FULL[:8, :8]),
    ],
)
def test_a_flat_matrix(read, flat, meant):
    assert np.array_equal(read(json.dumps(flat.tolist()), table="matrix").matrix, meant)


def test_a_flat_list_needs_the_option_unless_it_is_plainly_square(read):
    assert np.array_equal(read(json.dumps(ONE_WAY.ravel().tolist())).matrix, ONE_WAY)
    with pytest.raises(InputError, match="--table points or --table matrix"):
        read("[1, 2, 3, 4, 5, 6]")
    with pytest.raises(InputError, match="neither a square matrix nor one triangle"):
        read("[1, 2, 3, 4, 5]", table="matrix")


def test_points_in_an_array(read, tmp_path):
    np.save(tmp_path / "a.npy", np.column_stack((np.arange(9), POINTS)))
    assert np.array_equal(load(tmp_path / "a.npy").coordinates, POINTS)
    assert load(tmp_path / "a.npy", table="points").coordinates.shape == (9, 3)
    town = POINTS / 1000 + (-87.6, 41.8)
    with pytest.raises(InputError, match=r"--metric great-circle .* --metric euclidean"):
        read(json.dumps(town.tolist()))
    with pytest.raises(InputError, match="latitude comes first"):
        read(json.dumps(town.tolist()), metric="great-circle")
    assert read(json.dumps(town[:, ::-1].tolist()), metric="great-circle").unit == "km"


RING = "from,to,cost\na,b,1\nb,c,2\nc,d,3\nd,a,4\n"
ALL_PAIRS = RING + "a,c,5\nb,d,6\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RING, "no pair is listed both ways, .* --symmetric .* --directed"),
        (RING + "b,a,1", "3 of 5 rows have no row for the way back: .* --symmetric .* --directed"),
        (ALL_PAIRS + "c,d,9", "'c' to 'd' is listed at 3 and at 9"),
        ("u,v,mode,time\na,b,car,1\na,b,foot,9\nb,c,car,2\nb,c,foot,8", "one row for each pair"),
        (ALL_PAIRS.replace("d,a", "d,A"), "'a' and 'A' could be one node or two"),
        (ALL_PAIRS.replace("6", "-1"), "--missing -1"),
        ("from,to,far\na,b,12 km\nb,c,3 km", "line 2, column 3: '12 km' is not a number"),
    ],
)
def test_edges_with_two_readings_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_edges_with_one_reading_are_read(read):
    assert read(RING, symmetric=True).matrix[0].tolist() == [0, 1, inf, 4]
    assert read(RING, symmetric=False).matrix[0].tolist() == [0, 1, inf, inf]
    assert read(ALL_PAIRS).matrix[0].tolist() == [0, 1, 5, 4]
    loose = read("from,to,cost\nOld Mill,7,1\n7.0,Port,2\nold  mill,PORT,3\nPort.,Port,0")
    assert loose.labels == ("Old Mill", "7", "Port") and loose.matrix[0].tolist() == [0, 1, 3]
    assert read("from,to,cost\na,A,1\nA,b,2").labels == ("a", "A", "b")
    assert read("edge_id,from,to\n17,a,b\n18,b,c").matrix[1].tolist() == [1, 0, 1]
    assert read("edge_id,from,to,toll\n17,a,b,4\n18,b,c,5").matrix[1].tolist() == [4, 0, 5]
