"""Drill files: only the order of the holes may change."""

import pickle
import sys
from collections import Counter
from dataclasses import replace

import pytest

import gpu_aco
from gpu_aco import GpuAcoError, InputError
from gpu_aco.cli import main
from gpu_aco.io.output import to_bytes

pytestmark = pytest.mark.usefixtures("gerbonara")


def drill(body, header="METRIC"):
    return "\n".join(["M48", *header.split(), "T1C0.8", "T2C1.0", "%", *body.split(), "M30", ""])


def body_of(text):
    return " ".join(text.split("%")[1].split()[:-1])


def holes_in(gerbonara, text):
    holes = gerbonara.ExcellonFile.from_string(text).drills()
    return Counter((round(x.x, 9), round(x.y, 9), x.tool.diameter, x.tool.plated) for x in holes)


def test_the_example_keeps_every_line_and_only_holes_move(examples, tmp_path, capsys):
    board, fast = examples / "board.drl", tmp_path / "fast.drl"
    assert main(["solve", str(board), "-o", str(fast), "--iterations", "3"]) == 0
    assert "316 holes, 1 slot, 3 tools" in capsys.readouterr().out
    for old, new in zip(*(x.read_text().split("\nT") for x in (board, fast)), strict=True):
        assert sorted(old.split()) == sorted(new.split())
    assert fast.read_text().endswith("G85X95.000Y43.000\nM30\n")
    before, after = (x.length(x.strokes.given_tour) for x in map(gpu_aco.load, (board, fast)))
    assert after < 0.2 * before
    assert main(["check", str(board), str(fast)]) == 0
    fast.write_text(fast.read_text().replace("X4.000Y4.000", "X4.000Y4.001"))
    assert main(["check", str(board), str(fast)]) == 2
    assert "hole at 4, 4.001 is not in the input" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("header", "body", "expected"),
    [
        ("METRIC", "T1 X3.Y1. X1. X2. T2 Y9.", "T1 X1.Y1. X2.Y1. X3.Y1. T2 X2.Y9."),
        ("METRIC,LZ,000.000", "T1 X09Y0 X01 R2X015", "T1 X01Y0 X025000Y0 X040000Y0 X09Y0"),
        ("INCH,TZ", "T1 X9000Y0 X-5 R1X-10", "T1 X-000015Y0 X-5Y0 X9000Y0"),
        ("METRIC", "T1 X9.Y0. X1.5 R2X0.25", "T1 X1.5Y0. X1.75Y0. X2.00Y0. X9.Y0."),
        ("INCH", "T1 X030000Y000000 X010000", "T1 X010000Y000000 X030000Y000000"),
    ],
)
@pytest.mark.filterwarnings("ignore::SyntaxWarning")
def test_a_hole_that_depends_on_the_last_gets_its_own_line(sort, gerbonara, header, body, expected):
    _, text = sort(drill(body, header), "drl")
    assert sorted(body_of(text).split()) == sorted(expected.split())
    assert holes_in(gerbonara, text) == holes_in(gerbonara, drill(body, header))


@pytest.mark.parametrize(
    ("slot", "expected"),
    [
        ("G00Y1. M15 G01Y2. G02X3.A5. M16 G05", "G00X1.Y1. M15 G01Y2. G02X3.A5. M16 G05"),
        ("Y1.G85Y2.", "X1.Y1.G85Y2."),
    ],
)
def test_a_slot_stays_where_it_is_though_the_hole_before_it_changes(sort, slot, expected):
    _, text = sort(drill(f"T1 X-5.Y0. X0.Y0. X-9.Y0. X1.Y-8. {slot}"), "drl", home="1,-9")
    assert body_of(text) == f"T1 X1.Y-8. X-9.Y0. X-5.Y0. X0.Y0. {expected}"


def test_a_tool_that_is_defined_among_the_holes_is_selected(sort):
    result, text = sort(drill("T1 X1.Y0. T3C2.5 X9. X2. X5."), "drl")
    assert result.problem.strokes.group_names == ("T1 (0.8 mm)", "T3 (2.5 mm)")
    assert body_of(text) == "T1 X1.Y0. T3C2.5 X2.Y0. X5.Y0. X9.Y0."
    with pytest.raises(InputError, match="a tool and a position share the line"):
        gpu_aco.load(drill("T1 X1.Y0. T2X5.Y5. X9.").encode())


def test_line_ends_comments_and_the_encoding_stay(sort):
    text = ";90°\n" + drill("T1 X1.Y0. X3.Y0. X2.Y0. ;second X9.Y0. X8.Y0.")
    _, output = sort(text.replace("\n", "\r\n").encode("cp1252"), "drl")
    expected = ";90°\n" + drill("T1 X1.Y0. X2.Y0. X3.Y0. ;second X8.Y0. X9.Y0.")
    assert output == expected.replace("\n", "\r\n")


def test_inches_are_measured_in_millimetres(sort):
    result, _ = sort(drill("T1 X1.0Y0.0 X2.0Y1.0", "INCH"), "drl", metric="chebyshev")
    assert (result.length, result.problem.unit) == (pytest.approx(25.4), "mm")


def test_the_number_format_may_be_in_a_second_file(tmp_path):
    (path := tmp_path / "a.drl").write_text(drill("T1 X0100000Y0000000 X0200000"))
    (tmp_path / "nc_param.txt").write_text("INTEGER-PLACES 3\nDECIMAL-PLACES 4\n")
    problem = gpu_aco.load(path)
    assert problem.length([0, 1]) == 10
    assert "nc_param.txt" in problem.notes[0]
    assert b"X0200000Y0000000" in to_bytes(pickle.loads(pickle.dumps(problem)), [1, 0], "drl")


@pytest.mark.parametrize(
    ("header", "body", "fault"),
    [
        ("METRIC", "T1 X001000Y002000", "not certain, since nothing says where the point is"),
        ("INCH", "T1 X9250Y14064", "not certain, since nothing says where the point is"),
        ("METRIC,000.000", "T1 X1000Y2000", "not certain, since nothing says which zeros"),
        ("INCH,TZ", "T1 X1234567Y1", "not certain, since '1234567' has more than 6 digits"),
        ("FMAT,2", "T1 X1.Y1.", "neither INCH nor METRIC"),
        ("METRIC ICI,ON", "T1 X1.Y1.", "incremental"),
        ("METRIC", "T1 X1.Y1. M25 X2.Y2.", "'M25' cannot be read"),
        ("METRIC", "T7 X1.Y1.", "undefined tool"),
        ("METRIC", "X1.Y1.", "no tool"),
        ("METRIC", "T1 X1.Y1. M30 X2.Y2.", "after the end"),
        ("METRIC", "T1 X1.Y1. M72 X2.Y2.", "changes its unit"),
        ("METRIC", "T1 Y1. X1.Y1.", "line 7: the first position lacks X or Y"),
        ("METRIC", "T1 X1.Y1. R999999999X1.", "more holes than the limit"),
        ("METRIC", "T1 X1.Y1. G00 M15 G01X2.", "a cut begins at the last hole"),
        ("METRIC", "T1 X1.Y1.G85X2.", "no holes"),
        ("METRIC", "", "no holes"),
    ],
)
def test_refusals(header, body, fault):
    with pytest.raises(InputError, match=fault):
        gpu_aco.load(drill(body, header).encode())


def test_a_file_that_is_cut_short_is_refused():
    with pytest.raises(InputError, match="cut short"):
        gpu_aco.load(drill("T1 X1.Y1. X2.Y2.25").encode()[:-6])


def test_nothing_is_written_if_the_output_reads_back_differently(tmp_path):
    problem = gpu_aco.load(drill("T1 X1.Y1. X2.Y2.").encode())
    file = replace(problem.strokes.file, text=problem.strokes.file.text.replace("C0.8", "C0.9"))
    damaged = replace(problem, strokes=replace(problem.strokes, file=file))
    with pytest.raises(GpuAcoError, match="read back, has other holes"):
        gpu_aco.write_tour(tmp_path / "a.drl", damaged, [1, 0])
    assert not any(tmp_path.iterdir())


def test_the_missing_extra_is_named(monkeypatch, examples):
    monkeypatch.setitem(sys.modules, "gerbonara", None)
    with pytest.raises(InputError, match=r"gpu-aco\[toolpaths\]"):
        gpu_aco.load(examples / "board.drl")
