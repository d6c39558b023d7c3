"""The public formats for vehicle routing that have no keywords."""

import pytest

from gpu_aco import InputError

TSPTW = "3\n2 5 7.5\n6 2 4\n7 4 2\n0    99\n10   20\n0    30\n# Sum of service times: 6\n"
LI_LIM = """25\t200\t1
0\t40\t50\t0\t0\t1236\t0\t0\t0
1\t43\t54\t-10\t912\t967\t90\t2\t0
2\t45\t70\t10\t825\t870\t80\t0\t1
"""
DEPOTS = """6 4 2 2
500 200
0 150
1 -2.5 4 2 12 1 2 1 2 399 525
2  3.5 4 7  8 1 1 2   121 299
3  0.5 0 0  0 0 0       0 1000
4  9   9 0  0 0 0      10 900
"""
SITES = "3 2 2 3\n0 10\n0 20\n0 30\n0 0 0 0 0 0 0\n1 3 4 0 5 1 2 1 2\n2 6 8 0 7 1 1 4\n"


def allowed(fleet):
    classes, table = fleet.eligibility
    return table[classes[fleet.is_stop]].tolist()


def test_li_and_lim(read):
    problem = read(LI_LIM)
    fleet = problem.fleet
    assert (fleet.vehicles, fleet.capacity, fleet.objective) == (25, 200, "vehicles")
    assert (fleet.pairs.tolist(), fleet.collections.ravel().tolist()) == ([[2, 1]], [0, -10, 10])
    assert (fleet.time_windows[2].tolist(), fleet.service_times[2]) == ([825, 870], 80)
    assert (problem.metric, problem.costs(0, 1), problem.notes) == ("euclidean", 5, ())


def test_cordeaus_depots(read):
    problem = read(DEPOTS)
    fleet = problem.fleet
    types = [(x.count, x.start, x.end, x.max_duration, x.capacity) for x in fleet.types]
    assert types == [(4, 2, 2, 500, (200,)), (4, 3, 3, None, (150,))]
    assert allowed(fleet) == [[True, True], [True, False]]
    assert fleet.time_windows.tolist() == [[399, 525], [121, 299], [0, 1000], [10, 900]]
    assert (fleet.demands[0], fleet.service_times[0], problem.costs(0, 2)) == (12, 2, 5)


def test_cordeaus_vehicle_types(read):
    fleet = read(SITES).fleet
    assert [(x.start, x.capacity) for x in fleet.types] == [(0, (10,)), (0, (20,)), (0, (30,))]
    assert allowed(fleet) == [[False, True, True], [True, False, False]]
    assert read("0 2 1 1\n0 10\n0 0 0 0 0 0 0\n1 3 4 0 5 1 1 1\n").fleet.is_plain


@pytest.mark.parametrize("text", [TSPTW, LI_LIM, DEPOTS])
def test_titles_comments_and_blank_lines_change_nothing(read, text):
    saved = f"pr01\n# from 2001\n{text}# the end\nEOF\n".replace("\n", " \r\n\r\n")
    assert read(saved).fingerprint == read(text).fingerprint


def test_tsptw(read):
    problem = read(TSPTW)
    assert problem.matrix.tolist() == [[0, 5, 7.5], [6, 0, 4], [7, 4, 0]]
    assert problem.fleet.time_windows.tolist() == [[0, 99], [10, 20], [0, 30]]
    assert (problem.fleet.vehicles, problem.notes) == (1, ())


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (LI_LIM.replace("90\t2\t0", "90\t0\t0"), "nodes 2 and 1 do not name each other"),
        (LI_LIM.replace("90\t2\t0", "90\t0\t2"), "nodes 1 and 2 do not name each other"),
        (LI_LIM[: LI_LIM.index("2\t45")], "names node 2, which is not among"),
        (LI_LIM.replace("-10", "-9"), "node 1 has the load -9, and node 2 does not have 9"),
        (LI_LIM + "3 1 1 5 0 9 0 0 0", "node 3 has the load 5, but is in no pair"),
        (DEPOTS.replace("6 4", "5 4"), "several days"),
        (DEPOTS[: DEPOTS.index("4  9")], "2 customers and 2 depots, but 3 nodes"),
        (DEPOTS.replace("6 4", "2 4"), "node 1 needs 7 numbers"),
        (DEPOTS.replace("8 1 1", "8 2 1"), "several visits to a stop"),
        (TSPTW.replace("0    30\n", ""), "and then 3 windows"),
        (TSPTW.replace("10   20", "30   20"), "window of node 2 closes at 20"),
        (TSPTW.replace("6 2 4", "6 2 x"), "line 3: 'x' is not a number"),
    ],
)
def test_refusals_name_their_cause(read, text, fault):
    with pytest.raises(InputError, match=fault):
        read(text)
