"""The tours of LKH and Concorde, and TSPLIB files that other solvers' users write."""

import pytest

from gpu_aco import InputError, read_tour
from gpu_aco.io.previous import read_previous

POINTS = "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: {}\nNODE_COORD_SECTION\n"
YARD = POINTS.format("EUC_2D") + "1 0 0\n2 30 40\n3 30 0\n4 0 40\n"
SALESMEN = "yard, Cost: 0_180\nThe tours traveled by the 3 salesmen are:\n"


def points(metric, *rows):
    return POINTS.format(metric) + "".join(f"{i} {x} {y}\n" for i, (x, y) in enumerate(rows, 1))


@pytest.fixture
def tour(read, tmp_path):
    def tour(text, **fleet):
        (tmp_path / "t").write_text(text)
        return read_tour(tmp_path / "t", read(YARD).with_fleet(**fleet) if fleet else read(YARD))

    return tour


@pytest.mark.parametrize(
    "text",
    [
        "TYPE : TOUR\nOPTIMUM : 140\nDIMENSION : 4\nTOUR_SECTION\n1\n3\n2\n4\n-1\nEOF\n",
        "4 4\n0 2 30 \n2 1 40 \n1 3 30 \n3 0 40 \n",
        "4\n0 2 1 3 \n",
        SALESMEN.replace("3", "1") + "1 3 2 4 1 (#3)  Cost: 140\n",
    ],
)
def test_other_solvers_tours(read, tour, tmp_path, text):
    assert tour(text) == [0, 2, 1, 3]
    assert read_previous(tmp_path / "t", read(YARD), {}).numbers == [1, 3, 2, 4]


@pytest.mark.parametrize(
    "text",
    [
        "TYPE : TOUR\nDIMENSION : 6\nTOUR_SECTION\n1\n3\n2\n6\n5\n4\n-1\nEOF\n",
        "TOUR_SECTION\n4 1 3 2 5 -1",
        SALESMEN + "1 3 2 1 (#2)  Cost: 120\n1 1 (#0)  Cost: 0\n1 4 1 (#1)  Cost: 80\n",
    ],
)
def test_lkhs_plans(tour, text):
    assert tour(text, vehicles=3) == [0, 2, 1, 0, 3]


@pytest.mark.parametrize(
    ("text", "fleet", "fault"),
    [
        ("4 4\n0 2 30\n1 3 30\n2 1 40\n3 0 40\n", {}, "do not follow each other"),
        (SALESMEN + "1 3 2 1 (#2)  Cost: 120\n1 4 1 (#1)  Cost: 80\n", {}, "a plan for a fleet"),
        (SALESMEN + "1 3 2 1 (#2)  Cost: 120\n1 4", {"vehicles": 3}, "line 4: a route is"),
        ("1 3 2 6 4", {"vehicles": 3}, "names node 6"),
        ("1 3 5 4", {"vehicles": 3}, "names node 5"),
    ],
)
def test_faulty_tours(tour, text, fleet, fault):
    with pytest.raises(InputError, match=fault):
        tour(text, **fleet)


def test_points_that_rounding_would_merge_need_a_metric(read):
    text = points("EUC_2D", (0.1, 0.1), (0.4, 0.5), (0.4, 0.1), (0.1, 0.5))
    with pytest.raises(InputError, match=r"euclidean.* not to round, or .*EUC_2D"):
        read(text)
    assert read(text, metric="EUC_2D").costs(0, 2) == 0
    for problem in read(text, metric="euclidean"), read(text, rounding="none"):
        assert problem.costs(0, 1) == pytest.approx(0.5) and not problem.notes


@pytest.mark.parametrize("longitude", [0.75, 0.125])
def test_decimal_degrees_under_geo_need_a_metric(read, longitude):
    text = points("GEO", (0, 0), (0, longitude), (1, longitude), (2, longitude))
    with pytest.raises(InputError, match=r"great-circle.* if they are, or .*GEO"):
        read(text)
    assert read(text, metric="great-circle").costs(0, 1) == pytest.approx(111.195 * longitude, 1e-5)
    assert read(text, metric="GEO").costs(0, 1) == int(111.324 * longitude / 0.6) + 1


def test_minutes_stay_minutes_under_another_metric(read):
    problem = read(points("GEO", (0, 0), (0, 0.3), (1, 0.3), (2, 0.3)), metric="great-circle")
    assert problem.costs(0, 1) == pytest.approx(111.195 / 2, 1e-5)
