"""Errors and notes name an option as the caller spells it."""

import pickle

import pytest

import gpu_aco
from gpu_aco.cli import main
from gpu_aco.spelling import as_flag, as_keyword, respelled, spelling_options


@pytest.fixture(autouse=True)
def as_in_a_program():
    with spelling_options(as_keyword):
        yield


@pytest.mark.parametrize(
    ("written", "flag", "keyword"),
    [
        ("say --table=points, or", "say --table points, or", 'say `table="points"`, or'),
        ("add --missing=0.5.", "add --missing 0.5.", "add `missing=0.5`."),
        ("(--columns=2,3)", "(--columns 2,3)", '(`columns="2,3"`)'),
        ("--max-duration needs", "--max-duration needs", "`max_duration` needs"),
        ("--symmetric or --directed", None, "`symmetric=True` or `symmetric=False`"),
        ("add --no-flip", None, "add `flip=False`"),
        ("no stop '--table' in --day.csv or a--b (add --gpus all)", None, None),
    ],
)
def test_both_spellings(written, flag, keyword):
    assert respelled(written) == (keyword or written)
    with spelling_options(as_flag):
        assert respelled(written) == (flag or written)


def test_an_error_in_the_library_and_in_the_command(tmp_path, capsys):
    (path := tmp_path / "square.csv").write_text("0,1,2\n1,0,3\n2,3,0\n")
    with pytest.raises(gpu_aco.InputError, match=r"`sheet` does not apply") as caught:
        gpu_aco.load(path, sheet="a")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    assert main(["solve", str(path), "--sheet", "a"]) == 2
    assert "--sheet does not apply" in capsys.readouterr().err


def test_a_note():
    problem = gpu_aco.Problem.from_coordinates(
        [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    )
    assert 'use `table="matrix"`' in problem.notes[0]


def test_a_note_that_a_fleet_settles_is_dropped():
    problem = gpu_aco.load(b"x,y,demand\n0,0,0\n300,0,2\n0,400,3\n")
    assert "add `vehicles`, `capacity` or `depot`" in problem.notes[0]
    assert not [note for note in problem.with_fleet(capacity=9).notes if "one tour" in note]
