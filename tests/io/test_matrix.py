"""Cost matrices from tables, workbooks and .npy files."""

import re
import zipfile
from math import inf

import numpy as np
import openpyxl
import pytest

from gpu_aco import InputError, load

COSTS = [[0, 30.5, 1200, 4], [31, 0, inf, 5.25], [1300, 7, 0, 6], [4, 5, 6, 0]]
NAMES = ("Köln", "Bonn", "Bad Ems", "Ulm")
ROWS = ["0,30.5,1200,4", "31,0,inf,5.25", "1300,7,0,6", "4,5,6,0"]
BARE = "\n".join(ROWS)
HEADER = ",".join(NAMES) + "\n"
NAMED_ROWS = "\n".join(f"{name},{row}" for name, row in zip(NAMES, ROWS, strict=True))
NUMBERED_ROWS = "\n".join(f"{i},{row}" for i, row in enumerate(ROWS))
LABELLED = "," + HEADER + NAMED_ROWS
NUMBERS = ("0", "1", "2", "3")


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "costs").write_text(text, encoding="utf-8")
        return load(tmp_path / "costs", **options)

    return read


def each_line(text, change):
    return "\n".join(",".join(change(line.split(","))) for line in text.splitlines())


SAVED = {
    "bare": (BARE, None),
    "spaces": (BARE.replace(",", " "), None),
    "title": ("Distances in 2024\n" + BARE, None),
    "wordy title": ("The distances of 2024 in km\n" + BARE.replace(",", " "), None),
    "separator at the end": (each_line(BARE, lambda cells: [*cells, ""]), None),
    "labelled": (LABELLED, NAMES),
    "empty cell": (LABELLED.replace("inf", ""), NAMES),
    "infinity sign": (LABELLED.replace("inf", "∞"), NAMES),
    "dashes on the diagonal": (LABELLED.replace(",0", ",-"), NAMES),
    "blank diagonal": (LABELLED.replace(",0", ","), NAMES),
    "corner": ("from/to" + LABELLED, NAMES),
    "no corner": (HEADER + NAMED_ROWS, NAMES),
    "header only": (HEADER + BARE, NAMES),
    "nodes called X and Y": ("W,X,Y,Z\n" + BARE, tuple("WXYZ")),
    "row labels only": (NAMED_ROWS, NAMES),
    "european": (LABELLED.replace(",", ";").replace(".", ","), NAMES),
    "padded title": ("Distances,,,,\n,,,,\n" + LABELLED, NAMES),
    "margin": (each_line(LABELLED, lambda cells: ["", *cells]), NAMES),
    "columns reversed": (each_line(LABELLED, lambda cells: cells[::-1]), NAMES),
    "remarks": (each_line(LABELLED, lambda cells: [*cells, "checked"]), NAMES),
    "header in other case": ("," + HEADER.upper().replace("Ö", "O\u0308") + NAMED_ROWS, NAMES),
    "numbered": (",0,1,2,3\n" + NUMBERED_ROWS, NUMBERS),
    "numbered with a corner": ("id,0,1,2,3\n" + NUMBERED_ROWS, NUMBERS),
    "numbered with no corner": (("0,1,2,3\n" + NUMBERED_ROWS).replace(",", " "), NUMBERS),
    "numbered columns": ("0,1,2,3\n" + BARE, NUMBERS),
    "numbered rows": (NUMBERED_ROWS, NUMBERS),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_resaved_matrix_is_the_same_problem(read, form):
    text, labels = SAVED[form]
    problem = read(text)
    assert (problem.matrix.tolist(), problem.labels, problem.kind) == (COSTS, labels, "atsp")


def test_a_symmetric_matrix_with_a_blank_diagonal_has_no_labels(read):
    problem = read(",9,3,5\n9,,2,1\n3,2,,8\n5,1,8,\n")
    assert (problem.kind, problem.labels, problem.matrix[0].tolist()) == ("tsp", None, [0, 9, 3, 5])


def test_small_matrices_need_labels_or_the_option(read):
    assert read(",x,y\nx,0,1\ny,2,0").matrix.tolist() == [[0, 1], [2, 0]]
    assert read("0,1,2\n3,0,4\n5,6,0", table="matrix").matrix[2].tolist() == [5, 6, 0]
    assert read("0,inf,2\n3,0,4\n5,6,0").matrix[0].tolist() == [0, inf, 2]


def test_large_whole_costs_stay_exact(read):
    assert read(f"0,{2**62 - 1}\n-2,0", table="matrix").matrix.tolist() == [[0, 2**62 - 1], [-2, 0]]


@pytest.mark.parametrize("n", [99, 100, 101, 500])
def test_a_matrix_longer_than_the_rows_that_are_examined(read, n):
    costs = np.random.default_rng(n).integers(1, 99, (n, n)) * (1 - np.eye(n, dtype=int))
    rows = [",".join(map(str, row)) for row in costs.tolist()]
    assert np.array_equal(read("\n".join(rows)).matrix, costs)
    numbered = [",".join(["", *map(str, range(n))]), *(f"{i},{r}" for i, r in enumerate(rows))]
    assert np.array_equal(read("\n".join(numbered)).matrix, costs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LABELLED.replace("inf", "nan"), "line 3, column 4: 'nan' is not a number"),
        (LABELLED.replace("inf", "-inf"), "line 3, column 4: '-inf' is not a number"),
        (LABELLED.replace(",5.25", ""), "line 3 has 3 costs, but the matrix has 4"),
        (LABELLED.rpartition("\n")[0], "3 rows of 4 costs"),
        (BARE.rpartition("\n")[0], "3 rows of 4 costs"),
        (LABELLED + "\nTotal,1,2,3,4", "line 6 is one row too many"),
        (LABELLED.replace("\nUlm", "\nUlmen"), "'Ulmen' has no column"),
        ("0,1,2\n3,0,4\n5,6,0", "--table points or --table matrix"),
        ("7,1,2,3\n4,5,6,7\n1,9,8,1\n2,3,4,6", "--table points or --table matrix"),
        (",1,2,3\n1,,4,5\n2,4,,6\n3,5,6,", "could be labels or costs"),
    ],
)
def test_faults_are_placed(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def test_workbook_with_a_matrix_and_a_sheet_of_notes(tmp_path):
    cells = [[None if cost in (0, inf) else cost for cost in row] for row in COSTS]
    rows = [
        ["Distances"],
        [],
        [None, *NAMES],
        *([n, *r] for n, r in zip(NAMES, cells, strict=True)),
    ]
    problem = load(workbook(tmp_path, notes=[["Read me"]], costs=rows))
    assert (problem.matrix.tolist(), problem.labels) == (COSTS, NAMES)


def test_workbook_with_two_tables_needs_a_choice(tmp_path):
    path = workbook(tmp_path, a=[["x", "y"], [1, 2]], b=[["x", "y"], [1.234, "5"]])
    with pytest.raises(InputError, match=r"'a', 'b' .* --sheet"):
        load(path)
    assert load(path, sheet="B").coordinates.tolist() == [[1.234, 5]]
    with pytest.raises(InputError, match="no sheet 'c'"):
        load(path, sheet="c")


def test_a_formula_without_a_value_does_not_forbid_an_arc(tmp_path):
    path = workbook(tmp_path, costs=[[0, 1, "=1+1", 3], [1, 0, 2, 2], *COSTS[2:]])
    with pytest.raises(InputError, match=r"row 1, column 3: '=1\+1' is not a number"):
        load(path)


def test_a_formula_stands_for_its_saved_value(tmp_path):
    path = workbook(tmp_path, points=[["name", "x", "y"], ["A", 1, 2], ["=B", "=1+2", 4]])
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(
                name, re.sub(rb"1\+2</f><v.*?</c>", b"1+2</f><v>3</v></c>", old.read(name))
            )
    problem = load(tmp_path / "saved.xlsx")
    assert (problem.coordinates.tolist(), problem.labels) == ([[1, 2], [3, 4]], ("A", "=B"))


@pytest.mark.parametrize("array", [np.array(COSTS), np.asfortranarray(COSTS, ">f4")])
def test_npy_matrix(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    assert load(tmp_path / "a.npy").matrix.tolist() == COSTS


def test_npy_points(tmp_path):
    path = tmp_path / "a.npy"
    np.save(path, np.arange(8).reshape(4, 2))
    assert load(path).coordinates[3].tolist() == [6, 7]
    np.save(path, np.eye(3))
    with pytest.raises(InputError, match="--table"):
        load(path)
    assert load(path, table="points").metric == "euclidean"
    assert load(path, table="matrix").metric == "EXPLICIT"


def test_npy_is_never_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[1, 2], [3, None]]), allow_pickle=True)
    with pytest.raises(InputError, match="not object"):
        load(tmp_path / "a.npy")
