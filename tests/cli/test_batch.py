"""`gpu-aco batch`."""

import gzip
import json
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import gpu_aco
from gpu_aco.cli import main
from gpu_aco.cli.batch import chunks
from tests.toolchain import need_compiler

HERE = Path(__file__).parent
FIXED = "--seed", 1, "--iterations", 1
POINTS = np.random.default_rng(1).random((9, 25, 2))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    need_compiler()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(chunks, "_FIRST_NODES", 50)
    np.save("points.npy", POINTS)

    def run(*arguments):
        code, (out, err) = main(["batch", *map(str, arguments)]), capsys.readouterr()
        return code, [json.loads(line) for line in out.splitlines()], err

    return run


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-16"),
        lambda text: gzip.compress(text.replace(" output 1 3 2 4 1", "").encode()),
        lambda text: ("# points\n" + text.replace(" ", ",").rstrip()).encode("utf-8-sig"),
    ],
)
def test_one_problem_a_line(run, saved):
    Path("many.txt").write_bytes(saved((HERE / "many.txt").read_text()))
    code, lines, _ = run("many.txt")
    assert (code, [round(line["length"], 6) for line in lines]) == (0, [1.2, 1.232456])
    assert lines[0]["tour"] == [1, 3, 2, 4]


def test_arrays_folders_and_files_in_their_order(run, examples):
    Path("folder/.hidden").mkdir(parents=True)
    shutil.copy(examples / "capitals.csv", "folder")
    shutil.copy(examples / "study.toml", "folder/.hidden")
    np.savetxt("folder/matrix.txt", 1 - np.eye(6))
    code, lines, _ = run("points.npy", "folder", examples / "deliveries20.sop", *FIXED)
    assert (code, [line["index"] for line in lines]) == (0, list(range(12)))
    expected = gpu_aco.solve_many(POINTS, seed=1, iterations=1)
    assert [line["tour"] for line in lines[:9]] == (expected.tours + 1).tolist()
    assert [line["position"] for line in lines] == [*range(1, 10), 1, 1, 1]
    assert [line["name"] for line in lines[9:11]] == ["capitals", "matrix"]
    assert (len(lines[9]["labels"]), lines[10]["length"]) == (lines[9]["dimension"], 6)


def test_paths_and_metrics(run):
    Path("a.txt").write_text("0 0 1 1 3 3\n0 0 5 5 1 1 2 2\n")
    _, lines, _ = run("a.txt", "--open", "--metric", "manhattan", "--time-limit", 5)
    assert [line["length"] for line in lines] == [6, 10]


def test_a_problem_without_a_tour_loses_no_other(run):
    np.save("none.npy", np.where(np.eye(4)[[1, 0, 3, 2]], 1, np.where(np.eye(4), 0, np.inf)))
    code, lines, err = run("none.npy", "points.npy", *FIXED)
    assert (code, len(lines), lines[0]["tour"], lines[0]["length"]) == (3, 10, None, None)
    assert "1 of 10" in err


@pytest.mark.parametrize("cut", [0, 5, 1000, -1])
def test_resume_after_a_kill(run, cut):
    run("points.npy", "-o", "out", "--iterations", 1)
    whole = Path("out").read_bytes()
    Path("out").write_bytes(whole[:cut])
    seed = ["--seed", json.loads(whole.splitlines()[0])["seed"]] * (cut in (0, 5))
    assert run("points.npy", "-o", "out", "--iterations", 1, "--resume", *seed)[0] == 0
    assert Path("out").read_bytes() == whole


def test_stored_lines_are_kept_and_not_solved_again(run):
    stored = (HERE / "batch-v1.jsonl").read_text()
    Path("out").write_text(stored)
    for arguments, fault in [
        ((HERE / "many.txt",), "add --resume"),
        (("points.npy", "--resume"), "line 1 is for another problem"),
        ((HERE / "many.txt", "--resume", "--open"), "line 1 is for another problem"),
        ((HERE / "many.txt", "--resume", "--seed", 2), "begun with --seed 1"),
    ]:
        code, _, err = run(*arguments, "-o", "out")
        assert (code, Path("out").read_text()) == (2, stored)
        assert fault in err
    assert run(HERE / "many.txt", "-o", "out", "--resume")[0] == 0
    assert Path("out").read_text().startswith(stored)
    assert Path("out").read_text().count("\n") == 2


@pytest.mark.parametrize(
    ("last", "options", "fault"),
    [
        ("1 2 3 4 5", [], "a.txt: line 3 has 5 numbers"),
        ("1 2 x 4 5 6", [], "a.txt: line 3: 'x' is not a number"),
        ("#DIV/0! 2 3 4 5 6", [], "a.txt: line 3: '#DIV/0!' is not a number"),
        ("1,,3,4,,6,7,8", [], "a.txt: line 3: '' is not a number"),
        ("1 2 nan 4 5 6", [], "a.txt: line 3: node 2 has the coordinate nan"),
        ("", ["--resume"], "--resume needs --output"),
        ("", ["-o", "a.txt"], "would overwrite the input"),
        ("", ["absent.txt"], "absent.txt: cannot be read"),
        ("", ["--iterations", 0], "iterations must be"),
    ],
)
def test_bad_input_is_named_before_any_search(run, last, options, fault):
    Path("a.txt").write_text(f"0 0 1 1 3 2\n5 4 1 1 3 2\n{last}\n")
    code, lines, err = run("points.npy", "a.txt", *options)
    assert (code, lines) == (2, [])
    assert fault in err


@pytest.mark.parametrize("line", ["0;0;1,5;0;1,5;2;;", '"0","0","1.5","0","1.5","2" # a note'])
def test_lines_as_a_spreadsheet_saves_them(run, line):
    Path("a.csv").write_text(f"{line}\n" * 2)
    assert [one["length"] for one in run("a.csv")[1]] == [6, 6]


def test_a_fault_in_the_first_line_is_named(run):
    Path("a.txt").write_text("0 0 1 n/a 3 2\n5 4 1 1 3 2 7 7\n")
    assert "line 1: 'n/a' is not a number" in run("a.txt")[2]


def test_progress_on_a_terminal(run, monkeypatch):
    monkeypatch.setattr("gpu_aco.cli.progress.is_terminal", lambda _: True)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert "9/9" in run("points.npy", "-o", "out", *FIXED)[2]


DEMANDS = np.random.default_rng(1).integers(1, 10, (9, 24))
SPLIT = {"depot": POINTS[:, 0], "locs": POINTS[:, 1:]}
SHARES = np.float32(DEMANDS / 30)


def cvrp_line(points, demands):
    words = ["depot", *points[0], "customer", *points[1:].ravel(), "capacity", 30.0, "demand"]
    return ",".join(map(str, [*words, *demands, "cost", 1.5, "node_flag", 1, 0])) + "\n"


def plans_of(lines):
    return [(line["tour"], line["length"]) for line in lines]


@pytest.fixture(scope="module")
def plans():
    results = gpu_aco.solve_many(POINTS, demands=DEMANDS, capacity=30, seed=1, iterations=1)
    return [([node + 1 for node in result.tour], result.length) for result in results]


@pytest.mark.parametrize(
    ("arrays", "options"),
    [
        (SPLIT | {"demand": np.float32(DEMANDS), "capacity": np.full(9, 30.0)}, []),
        (SPLIT | {"demand": SHARES, "capacity": np.full((9, 1), 30.0)}, []),
        ({"depot": POINTS[:, :1], "loc": POINTS[:, 1:], "demand": SHARES}, []),
        ({"locs": POINTS, "demands": DEMANDS, "capacity": 30, "cost": np.ones(9)}, []),
        (SPLIT | {"demand": DEMANDS}, ["--capacity", 30]),
    ],
)
def test_fleets_in_an_npz(run, plans, arrays, options):
    np.savez_compressed("a.npz", **arrays)
    code, lines, _ = run("a.npz", *FIXED, *options)
    assert (code, plans_of(lines)) == (0, plans)
    assert [line["position"] for line in lines] == [*range(1, 10)]
    assert all(len(line["routes"]) == line["tour"].count(1) for line in lines)


def test_a_fleet_with_reloads_may_leave_optional_stops_out(run):
    Path("a.vrp").write_text(
        "DIMENSION: 3\nVEHICLES: 1\nEDGE_WEIGHT_TYPE: EUC_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 0 3\n3 40 3\nPRIZE_SECTION\n1 0\n2 0\n3 1\n"
        "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\nEOF\n"
    )
    code, (line,), _ = run("a.vrp", *FIXED)
    assert (code, line["tour"], line["length"]) == (0, [4, 2], 7)
    assert [(stop["node"], stop["optional"]) for stop in line["left_out"]] == [(3, True)]


def test_tours_in_an_npz(run):
    matrices = np.random.default_rng(1).integers(1, 99, (3, 8, 8))
    np.savez("a.npz", POINTS)
    np.savez("b.npz", cost_matrix=matrices)
    np.save("c.npy", matrices)
    assert plans_of(run("a.npz", *FIXED)[1]) == plans_of(run("points.npy", *FIXED)[1])
    lengths = [line["length"] for line in run("b.npz", "c.npy", *FIXED)[1]]
    assert lengths == 2 * gpu_aco.solve_many(matrices).lengths.tolist()


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("demand,", "demand,0,").replace(",", " ").upper().encode(),
        lambda text: text.replace(",", ";").replace(".", ",").replace("\n", ";;\r\n\n").encode(),
    ],
)
def test_one_cvrp_a_line(run, plans, saved):
    Path("a.txt").write_bytes(saved("".join(map(cvrp_line, POINTS, DEMANDS))))
    code, lines, _ = run("a.txt", *FIXED)
    assert (code, plans_of(lines)) == (0, plans)


def test_cvrp_lines_of_several_sizes_resume(run):
    sizes = 9, 9, 12, 9
    text = [cvrp_line(POINTS[i, :n], DEMANDS[i, : n - 1]) for i, n in enumerate(sizes)]
    Path("a.txt").write_text("".join([text[0], "\n", *text[1:]]))
    assert [(x["position"], x["dimension"]) for x in run("a.txt", *FIXED)[1]] == [
        *zip((1, 3, 4, 5), sizes, strict=True)
    ]
    run("a.txt", *FIXED, "-o", "out")
    assert run("a.txt", *FIXED, "-o", "out", "--resume")[0] == 0
    Path("a.txt").write_text("".join(text).replace("capacity,30", "capacity,31"))
    assert "line 1 is for another problem" in run("a.txt", *FIXED, "-o", "out", "--resume")[2]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("capacity,30.0,", "", "line 2 has no capacity"),
        ("demand,", "demand,3,", "line 2: customer has 48 numbers, and needs 50, with 25 demands"),
        ("demand,", "demand,-", "line 2: node 2 has the demand -"),
        ("30.0", "x", "line 2: 'x' is not a number"),
        ("depot,", "", "is not the word depot"),
        ("\n", ",depot,1,1\n", "line 2: 'depot' is not a number"),
    ],
)
def test_a_bad_cvrp_line_is_named(run, old, new, fault):
    line = cvrp_line(POINTS[0], DEMANDS[0])
    Path("a.txt").write_text(line + line.replace(old, new))
    code, lines, err = run("a.txt")
    assert (code, lines, fault in err) == (2, [], True), err


@pytest.mark.parametrize(
    ("arrays", "fault"),
    [
        (SPLIT | {"demand": DEMANDS}, "give --capacity"),
        (SPLIT | {"time_windows": POINTS}, "'time_windows' is not known"),
        (SPLIT | {"loc": POINTS}, "a second time"),
        ({"locs": POINTS, "depot": POINTS[0]}, "do not fit"),
        ({"locs": POINTS[:, 1:], "demand": SHARES}, "must be the depot"),
        ({"demand": DEMANDS, "capacity": 30}, "no array of points"),
        ({"locs": np.array([{}, {}])}, "'locs': the array must be rows of real numbers"),
    ],
)
def test_a_bad_npz_is_named(run, arrays, fault):
    np.savez("a.npz", **arrays)
    code, lines, err = run("a.npz")
    assert (code, lines, fault in err) == (2, [], True), err


def test_a_pickle_is_refused_with_a_conversion_that_works(run, plans):
    rows = [
        (x[0].tolist(), x[1:].tolist(), d.tolist(), 30.0)
        for x, d in zip(POINTS, DEMANDS, strict=True)
    ]
    Path("a.pkl").write_bytes(pickle.dumps(rows))
    code, _, err = run("a.pkl")
    assert (code, "never loaded" in err) == (2, True)
    eval(re.search(r"for tours, or (.*) for fleets", err)[1], {"numpy": np, "rows": rows})
    assert plans_of(run("batch.npz", *FIXED)[1]) == plans


def test_the_papers_preset(run):
    _, lines, _ = run("points.npy", "--preset", "paper", *FIXED)
    expected = gpu_aco.solve_many(POINTS, preset="paper", seed=1, iterations=1)
    assert {line["method"] for line in lines} == {"aco"}
    assert [line["length"] for line in lines] == expected.lengths.tolist()


def test_solve_sends_a_batch_to_this_command(run):
    Path("a.txt").write_text(cvrp_line(POINTS[0], DEMANDS[0]))
    np.savez("a.npz", POINTS)
    for name in "a.txt", "a.npz":
        with pytest.raises(gpu_aco.InputError, match="as one problem: give it to gpu-aco batch"):
            gpu_aco.load(name)
