"""The public formats for vehicle routing that have no keywords."""

import pytest

from gpu_aco import InputError

TSPTW = "3\n2 5 7.5\n6 2 4\n7 4 2\n0    99\n10   20\n0    30\n# Sum of service times: 6\n"


@pytest.mark.parametrize("text", [TSPTW, f"# n3w20\n\n{TSPTW}".replace("\n", " \r\n")])
def test_tsptw(read, text):
    problem = read(text)
    assert problem.matrix.tolist() == [[0, 5, 7.5], [6, 0, 4], [7, 4, 0]]
    assert problem.fleet.time_windows.tolist() == [[0, 99], [10, 20], [0, 30]]
    assert (problem.fleet.vehicles, problem.notes) == (1, ())


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (TSPTW.replace("0    30\n", ""), "and then 3 windows"),
        (TSPTW.replace("10   20", "30   20"), "window of node 2 closes at 20"),
        (TSPTW.replace("6 2 4", "6 2 x"), "line 3: 'x' is not a number"),
    ],
)
def test_refusals_name_their_cause(read, text, fault):
    with pytest.raises(InputError, match=fault):
        read(text)
