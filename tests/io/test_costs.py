"""Costs in other shapes than a full table: edges, one triangle, and other solvers' plain files."""

import re
from math import inf

import numpy as np
import pytest

from gpu_aco import InputError, NoTourError, read_tour, solve

FULL = [[0, 3, 5, 4], [3, 0, 4, 6], [5, 4, 0, 2], [4, 6, 2, 0]]
NAMES = tuple("abcd")
EDGES = "a,b,3\na,c,5\na,d,4\nb,c,4\nb,d,6\nc,d,2\n"
NUMBERED = EDGES.translate(str.maketrans("abcd", "0123"))


def beside(text, cell):
    return "".join(f"{line},{cell}\n" for line in text.splitlines())


SHAPES = {
    "edges": ("from,to,cost\n" + EDGES, NAMES),
    "edges with no header": (EDGES, NAMES),
    "all pairs of numbers with no header": (NUMBERED, tuple("0123")),
    "edges between spaces": ("u v weight\n" + EDGES.replace(",", " "), NAMES),
    "edges under a title": ("Roads, 2024\n\nSource;Target;Km\n" + EDGES.replace(",", ";"), NAMES),
    "numbered ends": ("node1,node2,distance\n" + EDGES, NAMES),
    "unknown headings": ("de,vers,km\n" + EDGES, NAMES),
    "an empty column of costs": ("from,to,length,cost\n" + beside(EDGES, ""), NAMES),
    "edges, loosely": (EDGES.replace(",", ", "), NAMES),
    "QGIS": ("INPUTID,TARGETID,DISTANCE\n" + EDGES, NAMES),
    "ArcGIS": ("OriginID,DestinationID,Total_Length,DestinationRank\n" + beside(EDGES, 1), NAMES),
    "QNEAT": ("origin_id,destination_id,total_cost,entry_cost\n" + beside(EDGES, 1), NAMES),
    "edges with positions": ("from,to,dist,from_lat,to_lat\n" + beside(EDGES, "1,2"), NAMES),
    "edges as records": (
        str(
            [dict(zip(["from", "to", "w"], e.split(","), strict=True)) for e in EDGES.split()]
        ).replace("'", '"'),
        NAMES,
    ),
    "lower, ragged": ("0\n3,0\n5,4,0\n4,6,2,0", None),
    "lower, no diagonal": ("3\n5 4\n4 6 2", None),
    "lower, labelled": (",a,b,c,d\na,0\nb,3,0\nc,5,4,0\nd,4,6,2,0", NAMES),
    "lower, any diagonal": (",a,b,c,d\na,1\nb,3,2\nc,5,4,0\nd,4,6,2,1", NAMES),
    "lower, dashes": (",a,b,c,d\na,-,-,-,-\nb,3,-,-,-\nc,5,4,-,-\nd,4,6,2,-", NAMES),
    "lower, row labels": ("a\nb\t3\nc\t5\t4\nd\t4\t6\t2", NAMES),
    "lower, numbered": (",1,2,3,4\n1,0,,,\n2,3,0,,\n3,5,4,0,\n4,4,6,2,0", tuple("1234")),
    "lower, as R prints it": ("  a b c\nb 3\nc 5 4\nd 4 6 2", NAMES),
    "lower, titled": ("Distances\n3\n5 4\n4 6 2", None),
    "lower, inf": ("0,inf,inf,inf\n3,0,inf,inf\n5,4,0,inf\n4,6,2,0", None),
    "upper, ragged": ("0 3 5 4\n0 4 6\n0 2\n0", None),
    "upper, no diagonal": ("3 5 4\n4 6\n2", None),
    "upper, in place": (",a,b,c,d\na,,3,5,4\nb,,,4,6\nc,,,,2\nd,,,,", NAMES),
    "upper, no last row": (",b,c,d\na,3,5,4\nb,,4,6\nc,,,2", NAMES),
    "lists": ("[[0],[3,0],[5,4,0],[4,6,2,0]]", None),
    "lists, no diagonal": ("[[],[3],[5,4],[4,6,2]]", None),
    "lists with null": ("[[0,3,5,4],[null,0,4,6],[null,null,0,2],[null,null,null,0]]", None),
    "lists in an object": (f'{{"distance_matrix": {FULL}}}', None),
    "Concorde's triangle": ("4\n0\n3 0\n5 4 0\n4 6 2 0\n", None),
    "Concorde's triangle on a line": ("4\n0 3 0 5 4 0 4 6 2 0\n", None),
    "Concorde's edges": ("4 6\n" + NUMBERED.replace(",", " "), None),
    "a count and a matrix": ("4\n" + "\n".join(" ".join(map(str, row)) for row in FULL), None),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_is_the_same_problem(read, shape):
    text, labels = SHAPES[shape]
    problem = read(text)
    assert (problem.matrix.tolist(), problem.labels, problem.kind) == (FULL, labels, "tsp")


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize("diagonal", [0, 1])
def test_a_triangle_longer_than_the_rows_that_are_examined(read, upper, diagonal):
    half = np.triu(np.random.default_rng(0).integers(1, 999, (130, 130)), 1)
    full = half + half.T
    rows = [row[i + 1 - diagonal :] if upper else row[: i + diagonal] for i, row in enumerate(full)]
    assert np.array_equal(read("\n".join(",".join(map(str, row)) for row in rows)).matrix, full)


def test_options_choose_among_edges(read):
    assert read(NUMBERED, table="edges").matrix.tolist() == FULL
    assert (
        read("p,q,r,s\n" + beside(EDGES, 1), table="edges", columns="p,q,r").matrix.tolist() == FULL
    )
    both = "from,to,distance,duration\n" + beside(EDGES, 7)
    assert read(both, cost="distances").matrix.tolist() == FULL
    assert read(both).matrix[0, 1] == 7 and "--cost" in read(both).notes[0]
    assert read(EDGES, symmetric=False).matrix[:2, :2].tolist() == [[0, 3], [inf, 0]]
    parallel = read(EDGES.replace("c,d,2", "b,a,9"), symmetric=True)
    assert parallel.matrix[0].tolist() == FULL[0] and "cheapest" in parallel.notes[0]
    assert read(EDGES, missing=3).matrix[0, 1] == inf


@pytest.mark.parametrize(
    ("text", "there", "back", "note"),
    [
        ("from,to,cost\na,b,1\nb,a,2\nb,c,3", 1, 2, "1 of 3 rows .* --symmetric"),
        ("from,to,cost\na,b,4\na,b,1\nb,a,NULL", 1, inf, "the cheapest counts"),
        ("from,to,cost\na,b,1\nb,a,", 1, inf, "1 rows have no cost"),
        ("from\tto\tmetres\tpeople\na\tb\t1.200\t2.000.000", 1200, 1200, ""),
        ("from,to\na,b\nb,a", 1, 1, "each edge costs 1"),
        ("u,v,length,oneway\na,b,2,True\nb,c,3,False", 2, inf, "^$"),
        ("u,v,length,oneway\na,b,2,no\nb,c,3,yes", 2, 2, "^$"),
        ("id,source,target,cost,reverse_cost\n1,5,7,-1,2\n2,7,9,3,3", inf, 2, "^$"),
    ],
)
def test_the_direction_of_edges(read, text, there, back, note):
    problem = read(text)
    assert (problem.matrix[0, 1], problem.matrix[1, 0]) == (there, back)
    assert re.search(note, " ".join(problem.notes))


def test_nodes_that_are_numbers_keep_them(read):
    problem = read("from,to,cost\n30,7,1\n7,12,2\n12,30,4\n")
    assert problem.numbers.tolist() == [7, 12, 30] and problem.matrix[0].tolist() == [0, 2, 1]


@pytest.mark.parametrize("title", ["2024", "4"])
def test_a_number_above_a_matrix_is_a_title(read, title):
    rows = (",".join(str(cost or "") for cost in row) for row in FULL)
    assert read("\n".join([title, *rows])).matrix.tolist() == FULL


def test_what_only_looks_like_edges_stays_what_it_is(read):
    rows = "\n".join(",".join(map(str, row)) for row in FULL)
    assert read("Start,A,B,End\n" + rows).matrix.tolist() == FULL
    assert read("x,y,start,end\n1,2,8,9\n3,4,8,9\n").coordinates.tolist() == [[1, 2], [3, 4]]
    assert read("1 1.25 2.5 ;\n2 0.5 1.75 ;\n").coordinates.tolist() == [[1.25, 2.5], [0.5, 1.75]]
    for text in "".join(f"{i} {(i + 2) % 7}\n" for i in range(7)), "1,2,5\n2,3,4\n3,4,7\n4,1,2\n":
        with pytest.raises(InputError, match="--table points or --table edges"):
            read(text)
        assert read(text, table="points").matrix is None


@pytest.mark.parametrize("word", ["n/a", "-", "NaN", "-1", "9999"])
def test_any_stand_in_for_no_arc(read, word):
    text = f",a,b,c,d\na,0,{word},2,3\nb,1,0,2,3\nc,1,2,0,3\nd,1,2,3,0"
    assert read(text, missing=word).matrix[0].tolist() == [0, inf, 2, 3]


def test_concordes_points_and_solution(read, tmp_path):
    assert read("2\n0 0 1\n3 4 1\n", table="points").coordinates.shape == (2, 3)
    assert read("4\n1 0 0\n2 3 4\n3 3 0\n4 0 4\n").coordinates[1].tolist() == [3, 4]
    problem = read("4\n0 0 3 4 3 0 0 4\n")
    (tmp_path / "sol").write_text("4\n0 2 1 3 \n")
    assert problem.length(read_tour(tmp_path / "sol", problem)) == 14


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("from,to,cost\na,b,1\na,,2", {}, "line 3, column 2: the node is missing"),
        ("from,to,cost\na,b,far", {}, "line 2, column 3: 'far' is not a number"),
        ("from,to,cost\na,b,n/a", {}, "add --missing n/a"),
        ("from,to,cost\na,b,1,5", {}, "line 2 has 4 cells"),
        ("from,to,p,q\na,b,1,5", {}, "'p', 'q' could all be the cost"),
        (",a,b\na,0,1\nb,2,0", {"symmetric": True}, "node 'a' to node 'b' costs 1"),
        ("from,to,time,km\na,b,1 h,5", {}, "line 2, column 3"),
        ("from,to,cost\na,b,-2\nb,c,2", {"revisit": True}, "'a' to node 'b' is -2"),
        (NUMBERED[:-6], {}, "--table edges"),
        ("2\n0 0 1\n3 4 1\n", {}, "--table points, or choose two with --columns"),
        ("4 7\n" + NUMBERED.replace(",", " "), {}, "says 7 edges, but 6 follow"),
        ("5\n0 0\n3 4\n3 0\n0 4\n", {}, "line 1 says that there are 5 nodes"),
        ("[[0,1,2,3],[1,0,2],[1,2,0,3],[1,2,3,0]]", {}, "row 2 of the list has 3 numbers"),
        ('[{"from": "a", "to": "b", "cost": [1, 2]}]', {}, "row 1, column 3"),
        ('[["n/a",5,1,8],[5,0,4,2],[1,4,0,3],[8,2,3,0]]', {}, "row 1 of the list is not"),
        ("x,y\n1,2\n3,4", {"revisit": True}, "--revisit does not apply to points"),
        ("x,y\n1,2\n3,4", {"symmetric": False}, "--directed does not apply to points"),
    ],
)
def test_faults_are_placed(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_two_parts_are_named(read):
    text = "from,to,cost\na,b,1\nb,c,1\nc,a,1\nx,y,1\n"
    for revisit in False, True:
        with pytest.raises(NoTourError, match=r"nothing links nodes 'x', 'y' with nodes 'a'"):
            solve(read(text, revisit=revisit))


TSPLIB = "TYPE: {}\nDIMENSION: 4\n{}\nEOF\n"
SQUARE = "NODE_COORD_SECTION\n1 0 0\n2 3.3 0\n3 3.3 4.4\n4 0 4.4"
LISTED, ADJACENT = (
    f"EDGE_DATA_FORMAT: {form}_LIST\nEDGE_DATA_SECTION\n" for form in ("EDGE", "ADJ")
)


@pytest.mark.parametrize(
    ("kind", "body", "costs"),
    [
        ("TSP", f"EDGE_WEIGHT_TYPE: EXACT_2D\n{SQUARE}", [3.3, 5.5, 4.4]),
        ("TSP", f"EDGE_WEIGHT_TYPE: FLOOR_2D\n{SQUARE}", [3, 5, 4]),
        ("TSP", f"EDGE_WEIGHT_TYPE: EUC_2D\nSCALE: 100\n{SQUARE}", [3.3, 5.5, 4.4]),
        ("TSP", f"EDGE_WEIGHT_TYPE: TOR_2D\nGRID_SIZE: 5\n{SQUARE}", [2, 2, 1]),
        ("TSP", f"EDGE_WEIGHT_TYPE: EUC_2D\n{SQUARE}\n{LISTED}1 2\n4 1\n-1", [3, inf, 4]),
        ("TSP", f"{LISTED}1 2 7\n3 1 8.5\n-1", [7, 8.5, inf]),
        ("ATSP", f"{LISTED}1 2 7\n3 1 8.5\n-1", [7, inf, inf]),
        ("HCP", f"{LISTED}1 2\n4 1\n-1", [1, inf, 1]),
        ("HCP", f"{ADJACENT}1 2 -1\n3 1 4 -1\n-1", [1, 1, inf]),
    ],
)
def test_lkhs_extensions(read, kind, body, costs):
    assert read(TSPLIB.format(kind, body)).costs(0, [1, 2, 3]).tolist() == pytest.approx(costs)
