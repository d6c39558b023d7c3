"""TSPLIB files: the library itself, each metric and layout, and damaged files."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import tsplib95

from gpu_aco import InputError, Problem, load, read_tour
from gpu_aco.io.tsplib import format_problem
from gpu_aco.problem.generate import atsp, shuffled, uniform

SQUARE = """NAME: square
TYPE: TSP
COMMENT: Grötschel's TYPE: of NAME
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 2.5 0
3 2.5 4
4 0 4
EOF
"""
SOP = """TYPE: SOP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
4
0 1 2 3
-1 0 -1 5
-1 6 0 7
-1 -1 -1 0
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "file.tsp"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path)

    return read


def test_every_instance_and_optimal_tour_of_the_library(tsplib):
    rows = list(csv.DictReader((tsplib / "best-known.csv").read_text().splitlines()))
    tours = 0
    for row in rows:
        path = tsplib / row["file"]
        problem = load(path)
        found = (problem.kind, problem.dimension, problem.best_known, len(problem.precedences))
        numbers = (int(row[key] or 0) for key in ("dimension", "best_known", "precedence_entries"))
        assert found == (path.suffix[1:], *numbers), path.name
        if row["file_order_length"]:
            length = problem.length(np.arange(problem.dimension))
            assert length == int(row["file_order_length"]), path.name
        if (optimal := path.with_suffix(".opt.tour")).exists():
            assert problem.length(read_tour(optimal, problem)) == problem.best_known, path.name
            tours += 1
    assert (len(rows), tours) == (171, 33)


def test_instances_are_recognised_by_content(tsplib):
    for name in "tsp/linhp318.tsp", "tsp/gr48.tsp", "atsp/br17.atsp", "sop/ESC12.sop":
        problem = load(tsplib / name)
        assert shuffled(problem, 1).best_known == problem.best_known > 0
        assert problem.as_path().best_known is None
    points = load(tsplib / "tsp/eil51.tsp").coordinates.copy()
    assert Problem.from_coordinates(points, metric="EUC_2D").best_known == 426
    assert Problem.from_coordinates(points).best_known is None
    points[7, 0] += 1
    assert Problem.from_coordinates(points, metric="EUC_2D", name="eil51").best_known is None


def assert_costs_as_in_tsplib95(problem, text):
    oracle = tsplib95.parse(text)
    nodes, indices = list(oracle.get_nodes()), np.arange(problem.dimension)
    expected = [[oracle.get_weight(a, b) if a != b else 0 for b in nodes] for a in nodes]
    assert problem.costs(indices[:, None], indices).tolist() == expected


@pytest.mark.parametrize(
    "metric", ["EUC_2D", "EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "CEIL_2D", "ATT"]
)
def test_metrics(read, metric):
    points = np.random.default_rng(0).integers(-40, 40, (20, 3 if "3" in metric else 2)) / 2
    lines = "".join(f"{i} {' '.join(map(str, p))}\n" for i, p in enumerate(points.tolist(), 1))
    text = f"DIMENSION: 20\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{lines}"
    assert_costs_as_in_tsplib95(read(text), text)


def test_geo_uses_the_librarys_own_pi():
    # 174° 37' along the equator is 19438.999 km by TSPLIB's π, and 19439.003 km by the true one.
    assert Problem.from_coordinates([[0, 0], [0, 174.37]], metric="GEO").costs(0, 1) == 19439


@pytest.mark.parametrize("layout", tsplib95.matrix.TYPES)
def test_layouts(read, layout):
    count = 25 if layout == "FULL_MATRIX" else 15 if "DIAG" in layout else 10
    weights = " ".join(map(str, range(1, count + 1))).replace("3 ", "3\n")
    text = (
        f"DIMENSION: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{weights}\n"
    )
    assert_costs_as_in_tsplib95(read(text), text)


@pytest.mark.parametrize("text", [SOP, SOP.replace("SECTION\n4", "SECTION")])
def test_sop_with_or_without_the_repeated_dimension(read, text):
    problem = read(text)
    assert problem.matrix.tolist() == [[0, 1, 2, 3], [0, 0, 0, 5], [0, 6, 0, 7], [0, 0, 0, 0]]
    assert [2, 1] in problem.precedences.tolist()
    assert (problem.name, problem.start, problem.end) == ("file", 0, 3)


def test_huge_weights_stay_exact(read):
    assert read(SOP.replace(" 7", f" {2**62 + 1}")).matrix[2, 3] == 2**62 + 1


@pytest.mark.parametrize(
    "content",
    [
        SQUARE.encode("utf-8-sig"),
        SQUARE.encode("utf-16"),
        SQUARE.encode("cp1252"),
        SQUARE.replace("\n", "\r\n"),
        SQUARE.replace("\n", " \t\n\n  "),
        SQUARE.replace(" ", "\u00a0"),
        SQUARE.lower(),
        SQUARE.replace(":", " :").replace("SECTION", "SECTION:"),
        SQUARE.replace("DIMENSION:", "DIMENSION"),
        SQUARE.replace("DIMENSION", "COMMENT: more\nthat runs on\nDIMENSION"),
        "My instance\n" + SQUARE.replace("EOF\n", ""),
        SQUARE.replace("1 0 0\n", "").replace("EOF", "1 0e0 -0"),
    ],
)
def test_a_resaved_file_is_the_same_problem(read, content):
    problem = read(content)
    assert (problem.name, problem.length([0, 1, 2, 3])) == ("square", 14)
    assert problem.coordinates.tolist() == [[0, 0], [2.5, 0], [2.5, 4], [0, 4]]


def test_the_files_own_numbers_and_fixed_edges(read):
    text = SQUARE.replace("4 0 4\n", "40 0 4\nFIXED_EDGES_SECTION\n40 2\n-1\n")
    problem = read(text)
    assert (problem.numbers.tolist(), problem.fixed_edges.tolist()) == ([1, 2, 3, 40], [[1, 3]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SQUARE[:-10], "DIMENSION is 4, but NODE_COORD_SECTION has 3"),
        (SQUARE[:-7], "line 10: NODE_COORD_SECTION needs 3 numbers on a line, not 2"),
        (SQUARE.replace(": 4", ": 3"), "DIMENSION is 3, but"),
        (SQUARE.replace(": 4", ": four"), "line 4: DIMENSION must be a whole number"),
        (SQUARE.replace(": 4", ": 0"), "at least 1"),
        (SQUARE.replace(": 4", ": 1000000000"), "more than the limit"),
        (SQUARE.replace("DIMENSION: 4\n", ""), "DIMENSION is missing"),
        (SQUARE.replace("TYPE: TSP", "DIMENSION: 5"), "line 4: DIMENSION is given twice"),
        (SQUARE.replace("TYPE: TSP", "COLOURS: 10"), "line 2: 'COLOURS' is not"),
        (SQUARE.replace("2.5 0", "nan 0"), "node 2 has the coordinate nan"),
        (SQUARE.replace("2.5 0", "2,5 0"), "line 8: '2,5' is not a number"),
        (SQUARE.replace("3 2.5", "2 2.5"), "lists node 2 twice"),
        (SQUARE.replace("3 2.5", "C 2.5"), "line 9: 'C' is not a number"),
        (SQUARE.replace("NODE_COORD_SECTION\n", ""), "line 6: these numbers"),
        (SQUARE.replace("EUC_2D", "SPECIAL"), "'SPECIAL' is not supported"),
        (SQUARE.replace("TSP", "CVRP"), "DEMAND_SECTION is missing"),
        (SQUARE.replace("EOF", "COLOUR_SECTION\n1 5"), "line 11: 'COLOUR_SECTION' is not"),
        (SQUARE.replace("EOF", "FIXED_EDGES_SECTION\n1 5"), "names node 5"),
        (SQUARE + SQUARE, "line 12: the file goes on after EOF"),
        (SOP[:-3], "needs 16 weights, but EDGE_WEIGHT_SECTION has 15"),
        (SOP.replace("-1 6", "-1 -1"), "cycle: node [23] before [23]"),
        (SOP.replace("-1 6 0", "9 6 0").replace("1 2 3", "1 -1 3"), "cannot start at node 1"),
        (SOP.replace("SOP", "TSP").replace("\n4", ""), "nodes 1 and 2 differ by direction"),
    ],
)
def test_faults_are_placed(read, text, message):
    with pytest.raises(InputError, match=rf"file\.tsp: .*{message}"):
        read(text)


@pytest.mark.parametrize("make", [uniform, atsp])
def test_a_written_problem_keeps_its_fixed_edges(make, tmp_path):
    problem, path = replace(make(6, 1), fixed_edges=np.array([[1, 4]])), tmp_path / "tied.tsp"
    path.write_text(format_problem(problem, "test"))
    assert load(path).fixed_edges.tolist() == [[1, 4]]
