"""Tables of points give the same problem however they were saved, or a message that says why."""

import gzip
import io
import sys

import numpy as np
import pytest

from gpu_aco import InputError, load
from gpu_aco.problem.tables.table import Table

POINTS = [[1200.5, 3.0], [15.0, -4.25], [12000.0, 2500.0], [0.5, 7.0]]
NAMES = ("Zürich", "São Paulo", "C", "D")
CLEAN = "name,x,y\nZürich,1200.5,3\nSão Paulo,15,-4.25\nC,12000,2500\nD,0.5,7\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
BARE = "1200.5,3\n15,-4.25\n12000,2500\n0.5,7\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "points.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path, **options)

    return read


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


SAVED = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "semicolons": EUROPEAN,
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "spaces and decimal commas": EUROPEAN.replace(";", " "),
    "quoted decimal commas": each_line(EUROPEAN, lambda s: '"' + s.replace(";", '","') + '"'),
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "thousands": CLEAN.replace("1200.5", '"1,200.5"').replace("12000", '"12,000"'),
    "european thousands": EUROPEAN.replace("1200,5", "1.200,5").replace("12000", "12\u00a0000"),
    "minus sign": CLEAN.replace("-", "−"),
    "upper case": CLEAN.replace("name,x,y", "NAME,X,Y"),
    "units": CLEAN.replace("name,x,y", "City name,X (m),y_coord"),
    "stray spaces": CLEAN.replace(",", " , "),
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "title": "Depots in 2024, by x and y\n\n" + CLEAN,
    "padded title": "Depots,,\nYear,2024,\n" + CLEAN,
    "margins": each_line(CLEAN, lambda line: f",{line},"),
    "extra columns": each_line(CLEAN, lambda s: f"id,{s},w" if "name" in s else f"9,{s},5"),
    "other order": each_line(CLEAN, lambda line: ",".join(line.split(",")[::-1])),
    "no header": CLEAN.removeprefix("name,x,y\n"),
    "no header, spaces": CLEAN.removeprefix("name,x,y\n").replace(",", " "),
    "no last newline": CLEAN.strip(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_resaved_table_is_the_same_problem(read, form):
    problem = read(SAVED[form])
    assert (problem.coordinates.tolist(), problem.labels) == (POINTS, NAMES)
    assert (problem.metric, problem.name) == ("euclidean", "points")


@pytest.mark.parametrize(
    "content",
    [
        BARE,
        "My points\n" + BARE,
        "# x y\n" + BARE.replace(",", " "),
        "Points of 2024\n" + BARE.replace(",", " "),
        "1 1200.5 3\n2 15 -4.25\n3 12000 2500\n4 0.5 7\n",
        "     x  y\n0 1200.5 3\n1 15 -4.25\n2 12000 2500\n3 0.5 7\n",
        ",x,y\n0,1200.5,3\n1,15,-4.25\n2,12000,2500\n3,0.5,7\n",
    ],
)
def test_points_without_names(read, content):
    assert read(content).coordinates.tolist() == POINTS


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon\n48.137,11.575\n52.521,13.405",
        "Longitude,Latitude\n11.575,48.137\n13.405,52.521",
        "stop_lng,altitude,stop_lat\n11.575,520,48.137\n13.405,34,52.521",
        "Länge (°);Breite (°)\n11,575;48,137\n13,405;52,521",
        "lat;long\n48.137;11.575\n52.521;13.405",
        "decimalLatitude\tdecimalLongitude\n48,137\t11,575\n52,521\t13,405",
        "latitude,longitude of two cities\nlat,lon\n48.137°,11.575°\n52.521°,13.405°",
    ],
)
def test_places_in_either_order_use_kilometres(read, content):
    problem = read(content)
    assert problem.coordinates.tolist() == [[48.137, 11.575], [52.521, 13.405]]
    assert problem.costs(0, 1) == pytest.approx(504.5, abs=0.5)


def test_options_settle_what_is_unclear(read):
    content = "who,a,b,c\nP,1,2,3\nQ,4,5,6\n"
    assert read(content, columns="c,A").coordinates.tolist() == [[3, 1], [6, 4]]
    assert read(content, columns=[2, 3, 4]).coordinates.tolist() == [[1, 2, 3], [4, 5, 6]]
    assert read(content, columns="a,b", label="c").labels == ("3", "6")
    assert read("x,y\n10,50\n11,51", metric="great-circle").coordinates[0].tolist() == [50, 10]
    assert read("50,10\n51,11\n9,9", metric="great-circle").coordinates[0].tolist() == [50, 10]
    assert read("x;y\n1.234;5\n", decimal="comma").coordinates.tolist() == [[1234, 5]]
    assert read("x;y\n1.234;5\n", decimal="point").coordinates.tolist() == [[1.234, 5]]
    assert read("name,x,y\nŁódź,1,2".encode("cp1250"), encoding="cp1250").labels == ("Łódź",)


def test_utf8_with_a_symbol_is_not_taken_for_a_code_page(read):
    assert read("name,x,y\n€ shop,0,0\nB,1,1\n".encode()).labels == ("€ shop", "B")


def test_decimal_commas_between_spaces_are_not_delimiters(read):
    points = read("21,05 68,61\n85,50 32,24\n25,88 84,31\n").coordinates
    assert points.tolist() == [[21.05, 68.61], [85.5, 32.24], [25.88, 84.31]]
    assert read("0,1\n2,0\n", table="points").coordinates.tolist() == [[0, 1], [2, 0]]


def test_a_third_coordinate_and_ids(read):
    problem = read("id,x,y,z\n007,1,2,3\n12,4,5,6\n")
    assert (problem.coordinates.shape, problem.labels) == ((2, 3), ("007", "12"))
    assert problem.numbers.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("15,", ","), "line 3, column 2: the coordinate is missing"),
        (CLEAN.replace("15,", "NaN,"), "line 3, column 2: 'NaN' is not a number"),
        (CLEAN.replace("15,", "inf,"), "line 3, column 2: 'inf' is not a finite number"),
        (CLEAN.replace("15,", "1_5,"), "line 3, column 2: '1_5' is not a number"),
        (CLEAN.replace("-4.25", "-4,25"), "line 3 has 4 cells"),
        (CLEAN.replace("São", '"São'), "line 3: a quote is not closed"),
        (CLEAN + "Source: survey\n", "line 6, column 2"),
        (CLEAN + "Total,13216,2505.75\n", "line 6 sums up the rows"),
        (EUROPEAN.replace("0,5;7", "0.5;7"), "line 5, column 2: '0.5' is not a number with ','"),
        ("E,1,2\n" + CLEAN, "line 1 could be a point, but stands above the header"),
        ("oops,3\n" + BARE, "line 1 could be a point, but lacks a coordinate"),
        ("A,,\nB,1,2\nC,3,4\nD,5,7\n", "line 1 could be a point"),
        ("A,n/a,n/a\nB,1,2\nC,3,4\nD,5,7\n", "line 1: the headings .* --columns"),
        ("0,1\n0.5,0.25\n0.75,0.5\n", "line 1: the headings '0', '1' .* --columns"),
        ("A 1 2\nGate 7 3 4\nC 5 6\nD 7 8\n", "line 2 has 4 cells"),
        ("5,1,2\n3,4,5\n9,7,8\n1,1,1\n", "3 of its columns hold numbers.*--columns"),
        ("x,y,lat,lon\n1,2,3,4\n", "could all be coordinates.*--columns"),
        ("x\ty\n1,234\t5\n", "'1,234' could have decimals or thousands.*--decimal"),
        ("lat,lon\n1,2\n\n91,0\n", r"node 2 \(line 4\) has the latitude 91"),
        ("0,1\n2,0\n", "--table points or --table matrix"),
        ("x,y\n", "no rows"),
        (" \n", "is empty"),
        ("hello\n", "neither TSPLIB keywords nor a table"),
        (CLEAN.encode() + b"\xe9,1,2\n", "at byte .*--encoding"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "gzip file is damaged"),
    ],
)
def test_no_row_is_dropped_or_guessed_at(read, content, message):
    with pytest.raises(InputError, match=rf"points\.csv: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "x,w"}, "--columns|no columns are headed 'w'"),
        ({"columns": "2,9"}, "no column 9"),
        ({"columns": "x,x"}, "different columns"),
        ({"metric": "taxi"}, "metric must be one of"),
        ({"encoding": "klingon"}, "not a known text encoding"),
        ({"sheet": "one"}, "--sheet does not apply"),
        ({"table": "graph"}, "--table must be"),
        ({"decimal": ";"}, "--decimal must be"),
    ],
)
def test_wrong_options_are_named(read, options, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN, **options)


def test_a_place_may_be_called_total(read):
    assert read(CLEAN + "Total,5,5\n").labels[-1] == "Total"


def test_a_long_table_keeps_every_row_and_line_number(read):
    points = np.random.default_rng(0).random((5000, 2))
    content = "".join(f"{x!r},{y!r}\n" for x, y in points.tolist())
    assert np.array_equal(read(content).coordinates, points)
    with pytest.raises(InputError, match="line 5001, column 2"):
        read(content + "1,?\n")


LONG = {
    "plain": ("x,y", "{x},{y}", None),
    "named": ("id,name,y,x", "{i}, é {i}. ,{y},{x}", "é {i}."),
    "quoted": ("name,x,y,", '"a, b""{i}""",{x},{y},', 'a, b"{i}"'),
    "european": ("name;x;y", "St. {i}, b;{X};{Y}", "St. {i}, b"),
    "spaces": ("Title\n\nname x y", "  p{i}   {x} {y}\n", "p{i}"),
}


@pytest.mark.parametrize("form", LONG)
def test_a_long_table_is_read_in_bulk(read, form, monkeypatch):
    header, row, label = LONG[form]
    values = np.random.default_rng(0).normal(size=(1200, 2)).tolist()
    rows = [
        row.format(i=i, x=x, y=y, X=str(x).replace(".", ","), Y=str(y).replace(".", ","))
        for i, (x, y) in enumerate(values)
    ]
    monkeypatch.delattr(Table, "columns")  # the reader of single rows
    problem = read("\n".join([header, *rows]))
    assert problem.coordinates.tolist() == values
    assert problem.labels == (label and tuple(label.format(i=i) for i in range(1200)))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,1,5,2", "line 602 has 4 cells"),
        ("a,nan,2", "line 602, column 2"),
        ('"a,1,2\nb,1,2\nc",1,2', "line 602: a quote is not closed"),
        ("a,91,2", r"node 601 \(line 602\)"),
        ("Total,900,1200", "line 602 sums up"),
    ],
)
def test_a_fault_far_down_is_still_found(read, row, message):
    with pytest.raises(InputError, match=message):
        read("name,lat,lon\n" + "a,1.5,2\n" * 600 + row)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAVED["gzip"])))
    assert load("-").coordinates.tolist() == POINTS


@pytest.mark.parametrize(
    "form", ["```csv\n{}```\n", "\n```\n{}```", "~~~\n{}~~~\n\n", "The stops:\n\n``` csv\n{}```\n"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_table_in_a_markdown_fence(tmp_path, form, end):
    (path := tmp_path / "p.csv").write_text(form.format("name,x,y\na,1,2\nb,3,5\n"), newline=end)
    problem = load(path)
    assert (problem.coordinates.tolist(), problem.labels) == ([[1, 2], [3, 5]], ("a", "b"))


def test_json_in_a_fence_and_text_after_one(tmp_path):
    (path := tmp_path / "p").write_text("```json\n[[1, 2], [3, 5], [0, 9]]\n```\n")
    assert load(path).coordinates.tolist() == [[1, 2], [3, 5], [0, 9]]
    path.write_text("```\nx,y\n1,2\n```\n3,5\n")
    with pytest.raises(InputError, match="line 4 closes a Markdown fence, and more follows"):
        load(path)
