"""Tables of strokes, and what the user sees of a toolpath."""

import json

import pytest

import gpu_aco
from gpu_aco import InputError, plots
from gpu_aco.cli import main
from gpu_aco.io.output import formats_for

STROKES = "x1,y1,x2,y2,layer,name\n0,0,1,0,a,=first\n9,0,2,0,a,second\n9,1,9,0,b,third\n"


def test_a_table_of_strokes_comes_back_in_its_new_order(sort):
    result, text = sort(STROKES, "csv")
    assert text.splitlines() == [
        "order,stroke,x1,y1,x2,y2,layer,name",
        "1,1,0.0,0.0,1.0,0.0,a,'=first",
        "2,2,2.0,0.0,9.0,0.0,a,second",
        "3,3,9.0,0.0,9.0,1.0,b,third",
    ]
    assert (result.length, result.lifts) == (1, 1)
    assert gpu_aco.read_tour(text.encode(), result.problem) == result.tour
    assert formats_for(result.problem) == ["csv", "tsv", "json", "html"]


def test_holes_keep_to_their_tools_however_the_table_is_written(sort):
    table = "Holes\n\nX (mm);Y (mm);Tool;order\n0,5;0;T2;a\n1;0;T1;b\n2,5;0;T2;c\n"
    _, text = sort(table, "tsv", home="0,0")
    assert [row.split("\t") for row in text.splitlines()] == [
        ["order", "hole", "x", "y", "tool", "order (input)"],
        ["1", "1", "0.5", "0.0", "T2", "a"],
        ["2", "3", "2.5", "0.0", "T2", "c"],
        ["3", "2", "1.0", "0.0", "T1", "b"],
    ]
    assert gpu_aco.load(table.encode(), table="points").strokes is None


@pytest.mark.parametrize(
    ("table", "options", "fault"),
    [
        ("x,y,tool\n0,0,a\n1,1,\n", {}, "line 3, column 'tool' is empty"),
        ("x1,y1,x2,y2\n0,0,1,a\n", {}, "line 2, column 'y2'"),
        ("x1,y1,x2,y2\n0,0,inf,1\n", {}, "line 2, column 'x2': 'inf' is not a finite"),
        ("x,y,tool,layer\n0,0,a,b\n", {}, "say a thing twice"),
        ("x1,y1,x2,y2\n", {}, "no rows"),
        ("x,y\n0,0\n1,1\n", {"home": (0, 0)}, "apply only to strokes"),
        (STROKES, {"rounding": "round"}, "does not apply"),
    ],
)
def test_refusals(table, options, fault):
    with pytest.raises(InputError, match=fault):
        gpu_aco.load(table.encode(), **options)


def test_the_command_tells_travel_and_lifts_before_and_after(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(STROKES)
    assert main(["solve", "a.csv", "-o", "a.json"]) == 0
    assert capsys.readouterr().out.splitlines()[:3] == [
        "problem  a: 3 strokes, 2 layers, euclidean",
        "before   travel 15.071 (8 within layers), 2 lifts",
        "after    travel 1 (1 within layers), 1 lift",
    ]
    found = json.loads((tmp_path / "a.json").read_text())
    assert (found["strokes"], found["reversed"]) == ([1, 2, 3], [False, True, True])
    assert found["travel"] == {"length": 1, "within_groups": 1, "lifts": 1}
    assert main(["check", "a.csv", "a.json"]) == 0
    assert main(["check", "a.csv", "a.json", "--no-flip"]) == 2
    assert [main(["solve", "a.csv", "-o", x]) for x in ("a.drl", "a.tour")] == [2, 2]


def test_the_plot_and_the_page_tell_travel_from_drawing(sort):
    result, page = sort(STROKES, "html")
    before, after = plots.plot_tour(result.problem, result.tour).axes
    travel, drawing = after.collections
    assert [move.tolist() for move in travel.get_segments()] == [[[1, 0], [2, 0]], [[9, 0], [9, 0]]]
    assert (drawing.get_color() != travel.get_color()).any()
    assert before.get_title().startswith("Before: travel 15.071")
    assert page.count('<path class="travel"') == 2
    assert "After: travel 1 (1 within layers), 1 lift" in page
    assert (
        "<b>" not in gpu_aco.solve(gpu_aco.Problem.from_strokes([(0, 0)], name="<b>"))._repr_html_()
    )
