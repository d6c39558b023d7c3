"""Checkpoints, results and plans that earlier releases wrote.

Each checkpoint was saved after 10 iterations. `resumed.json` holds how the ant colonies went on
from there in those releases, which they must still do. The other solvers must take up their
state exactly, and may then search differently. No sample ever changes: a new version adds its own.
"""

import json
import shutil
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from gpu_aco import load, read_tour, solve
from gpu_aco.io.output import tour_object
from tests.toolchain import need_compiler

STORED = Path(__file__).parent / "stored"
SAMPLES = sorted(path.stem for path in STORED.glob("*.ckpt"))


def resume(sample, path, iterations=16):
    """The result's seed, tour and history, and what each further iteration showed."""
    shutil.copy(STORED / f"{sample}.ckpt", path)
    problem = load(STORED / ("twelve.sop" if "sop" in sample else "twelve.tsp"))
    problem = problem.with_fleet(capacity=4, demands=1) if "fleet" in sample else problem
    steps, trails = [], []

    def watch(progress):
        lengths = int(progress.ant_lengths.sum())
        steps.append([progress.iteration, progress.tours_built, lengths, progress.smoothed])
        if "fleet" not in sample:
            trails.append(float(np.square(progress.trails()).sum()))

    backend = "numpy" if "numpy" in sample else "cpu"
    result = solve(
        problem,
        backend=backend,
        checkpoint=path,
        resume=True,
        iterations=iterations,
        callback=watch,
    )
    history = [[step.iteration, step.tours_built, step.length] for step in result.history]
    found = {"seed": result.seed, "tour": result.tour, "history": history}
    return found | {"steps": steps, "trails": trails}


@pytest.mark.parametrize("sample", ["v1-full", "v1-numpy", "v2-full", "v2-numpy"])
def test_an_ant_colony_goes_on_as_it_did(tmp_path, sample):
    need_compiler()
    expected = json.loads((STORED / "resumed.json").read_text())[sample]
    found = resume(sample, tmp_path / "run.ckpt")
    assert found.pop("trails") == pytest.approx(expected.pop("trails"), rel=1e-6, abs=0)
    assert found == expected


@pytest.mark.parametrize("sample", SAMPLES)
def test_the_count_and_the_history_go_on(tmp_path, sample):
    need_compiler()
    with np.load(STORED / f"{sample}.ckpt") as old:
        header, tours_built = json.loads(old["header"].tobytes()), old["tours_built"].sum()
    history = [[iteration, tours, length] for iteration, tours, _, length in header["histories"][0]]
    found = resume(sample, tmp_path / "run.ckpt")
    assert found["seed"] == header["parameters"]["seed"]
    assert found["history"][: len(history)] == history
    assert [step[0] for step in found["steps"]] == list(range(11, 17))
    assert found["steps"][0][1] > tours_built


@pytest.mark.parametrize("sample", ["v1-patch", "v1-patch-sop"])
def test_a_solver_that_replaced_another_begins_with_its_tour(tmp_path, sample):
    need_compiler()
    resume(sample, path := tmp_path / "run.ckpt", iterations=10)
    with np.load(STORED / f"{sample}.ckpt") as old, np.load(path) as new:
        edges = [{*map(frozenset, pairwise([*x, x[0]]))} for (x,) in (old["tours"], new["tours"])]
    assert edges[0] == edges[1]


@pytest.mark.parametrize("sample", [name for name in SAMPLES if name.startswith("v2")])
def test_the_stored_state_is_taken_up_exactly(tmp_path, sample):
    """Resumed with no iteration left, a solver saves what it was given.

    A change to what it saves needs a new version and its migration.
    """
    need_compiler()
    resume(sample, path := tmp_path / "run.ckpt", iterations=10)
    with np.load(STORED / f"{sample}.ckpt") as old, np.load(path) as new:
        assert set(old) - set(new) <= ({"trails"} if "fleet" in sample else set())
        for name in set(new) - {"header"}:
            assert np.array_equal(new[name], old[name]), name
        before, after = (json.loads(archive["header"].tobytes()) for archive in (old, new))
    assert after.pop("options").items() <= before.pop("options").items()
    assert after | {"seconds": 0} == before | {"seconds": 0}


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tour"])
@pytest.mark.parametrize("release", ["1.0", "1.1"])
def test_a_result_is_read_back(release, suffix):
    problem = load(STORED / "twelve.tsp")
    tour = read_tour(STORED / f"result-{release}{suffix}", problem)
    stated = json.loads((STORED / f"result-{release}.json").read_text())
    assert ([node + 1 for node in tour], problem.length(tour)) == (stated["tour"], 3597718)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".sol"])
def test_a_plan_is_read_back_and_written_with_the_same_keys(suffix):
    problem = load(STORED / "twelve.tsp").with_fleet(vehicles=3, objective="longest")
    written = tour_object(problem, read_tour(STORED / f"plan-1.1{suffix}", problem))
    stored = json.loads((STORED / "plan-1.1.json").read_text())
    assert {"fleet", "routes", "left_out", "tour"} <= written.keys()
    assert_keeps({key: stored[key] for key in stored.keys() & written.keys()}, written)


def assert_keeps(stored, written):
    """Keys may have been added since."""
    if isinstance(stored, dict):
        for key in stored:
            assert_keeps(stored[key], written[key])
    elif isinstance(stored, list):
        for old, new in zip(stored, written, strict=True):
            assert_keeps(old, new)
    else:
        assert stored == written
