"""Under a limit on stops, as the service sets it, readers refuse before their slow steps."""

import io
import json
from itertools import combinations

import openpyxl
import pytest

from gpu_aco import load
from gpu_aco.io import limits
from gpu_aco.io.tables import workbook

MOST = 30
POINTS = [[i, i * i] for i in range(200)]
FAULTY = [*POINTS, [1, "?"]]  # a reader that gets to the last row gives another error
EDGES = [["from", "to", "distance", "duration"]]
EDGES += [[f"n{a}", f"n{b}", a + b, b] for a, b in combinations(range(MOST), 2)]


def as_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def as_xlsx(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def as_json(content):
    return json.dumps(content).encode()


@pytest.fixture(autouse=True)
def limited():
    with limits.stops_at_most(MOST):
        yield


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (as_csv(FAULTY), "more rows"),
        (as_csv([["x", "y", "tool"], *([*row, "T1"] for row in FAULTY)]), "more rows"),
        (as_json([{"x": x, "y": y} for x, y in FAULTY]), "more rows"),
        (b"DIMENSION: 31\nNODE_COORD_SECTION\n1 ?", "31 stops"),
        (as_json({"vehicles": [0], "jobs": [0], "shipments": [0] * 15}), "31 tasks"),
        (as_json({"vehicles": [0] * 31, "jobs": [0]}), "31 vehicles"),
    ],
    ids=["points", "holes", "records", "tsplib", "tasks", "vehicles"],
)
def test_too_many_stops_are_refused_before_they_are_parsed(content, words):
    with pytest.raises(limits.TooLargeError, match=f"{words} .*the limit of 30"):
        load(content)


@pytest.mark.parametrize("rows", [POINTS, [["x", "y", "kg"], *([*row, 1] for row in POINTS)]])
def test_a_long_sheet_of_stops_is_not_read(monkeypatch, rows):
    monkeypatch.delattr(workbook.Workbook, "table")
    with pytest.raises(limits.TooLargeError, match="more rows than the limit of 30 stops"):
        load(as_xlsx(rows))


def test_a_sheet_with_more_rows_than_its_format_allows_is_not_read(monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 150)
    with pytest.raises(limits.TooLargeError, match="more rows in a sheet than the limit of 150"):
        load(as_xlsx(POINTS))


@pytest.mark.parametrize("written", [as_csv, as_xlsx])
@pytest.mark.parametrize("rows", [EDGES, [["x", "y"], *POINTS[:MOST], *[["", ""]] * 200]])
def test_edges_and_empty_rows_are_no_stops(written, rows):
    assert load(written(rows)).dimension == MOST


def test_a_cell_of_many_lines_is_one_row():
    rows = [[*point, '"Mill\nStreet\n1\nby\nthe\nbridge"'] for point in POINTS[:MOST]]
    assert load(as_csv([["x", "y", "address"], *rows])).dimension == MOST
