"""make bench-gpu, rehearsed on the CPU with stand-ins for the tools and the peer."""

import json
import os
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchmarks import bench
from benchmarks.gpu import parts, races, records, tables
from benchmarks.gpu.__main__ import main
from benchmarks.gpu.records import Measurement, Record
from benchmarks.gpu.settings import ROOT, Settings
from benchmarks.gpu.variants import checkout_with
from benchmarks.gpu.workloads import BY_NAME, Job
from gpu_aco.backends.host import available_cores
from gpu_aco.result import Improvement
from gpu_aco.search.race import Timing
from tests.toolchain import need_compiler

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the benchmarks need Linux")
STAND_INS = Path(__file__).with_name("stand_ins")


@pytest.fixture(autouse=True)
def page(monkeypatch, tmp_path):
    copy = Path(shutil.copy(bench.PAGE, tmp_path))
    monkeypatch.setattr(bench, "PAGE", copy)
    return copy


@pytest.fixture
def settings(tmp_path):
    return Settings(*[str(tmp_path)] * 4, None, 1, [], False, "a machine")


def rehearse(out, *arguments):
    need_compiler()
    return main([*arguments, "--rehearse", "--seeds", "1", "--out", str(out)])


def test_a_rehearsal_of_every_kind_of_part(monkeypatch, tmp_path, page):
    monkeypatch.setenv("PATH", f"{STAND_INS}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("GPU_MMAS", str(STAND_INS / "mmas"))
    before = page.read_text()
    some = "sanitizer main batch ants peer scaling auto kernels counters".split()  # noqa: SIM905
    only = "memcheck", "batch", "mmas on pr1002", "ch130", "uniform100000 on", "opening"
    assert rehearse(tmp_path, *some, "--only", *only) == 0
    assert rehearse(tmp_path, "main", "tours", "--only", "sra104815") == 0

    assert {record.part for record in records.read(tmp_path)} == {"compile", "tours", *some}
    text = (tmp_path / "tables.md").read_text()
    assert text.startswith("A REHEARSAL")
    assert text.count("\n|---|") == 9  # every table
    assert f"\n| {available_cores()} | 1 |" in text
    assert "| mmas on pr1002 | 1 | 6,012 |" in text  # 3 iterations of 1,002 ants in 0.5 s
    assert "| 2.500 | 1,234 | n/a |" in text and "barrier 75%, wait 25%" in text
    with pytest.raises(SystemExit, match="holds a rehearsal"):
        main(["--publish", str(tmp_path)])
    with pytest.raises(SystemExit, match="both a rehearsal and timings"):
        main(["scaling", "--out", str(tmp_path)])
    assert page.read_text() == before


def test_a_variant_runs_beside_the_checkout_and_a_missing_peer_is_said(monkeypatch, tmp_path):
    monkeypatch.delenv("GPU_MMAS", raising=False)
    edit = "benchmarks/gpu/workloads.py:_TINY_ITERATIONS=5"
    assert rehearse(tmp_path, "kernels", "peer", "--only", "pr2392", "--variant", edit) == 1
    found = {x.variant: x.figures for x in records.read(tmp_path) if x.part == "kernels"}
    assert {variant: x["tours_built"] / 2392 for variant, x in found.items()} == {"": 3, edit: 5}
    assert "not run: GPU-based MMAS is needed" in (tmp_path / "tables.md").read_text()


def test_each_measurement_is_saved_as_it_ends(settings):
    def interrupt():
        raise KeyboardInterrupt

    steps = {
        "good": dict,
        "absent": lambda: Job(settings, BY_NAME["Ghent1"], 1),
        "faulty": lambda: 1 / 0,
        "last": interrupt,
    }
    with pytest.raises(KeyboardInterrupt):
        parts.measure(settings, "compile", [Measurement(x, 1, steps[x]) for x in steps], 1)
    assert [x.error and x.error.splitlines()[0] for x in records.read(settings.out)] == [
        None,
        "not run: Ghent1 is in no subfolder of --tsplib or --instances",
        "FAILED: division by zero",
        "it did not end: the run was cut short, crashed or hung",
    ]


@pytest.mark.parametrize(("better", "sooner", "at_best"), [("cuda", 2, 8), ("cpu", 1 / 2, 1 / 8)])
def test_sooner_is_the_time_to_the_worse_length(settings, better, sooner, at_best):
    def time(backend, time_limit=8, target=None):
        """The better side passes 100 halfway through any limit from 2 s."""
        steps = [(0.1, 200), (8, 100)]
        if backend == better:
            steps = [(0.1, 200), (time_limit / 2, 99), (time_limit, 90)]
            steps = steps if time_limit >= 1.5 else steps[:1]
        return Timing([Improvement(0, 0, *step) for step in steps], 1.0)

    workload = BY_NAME["d15112"]._replace(options={"time_limit": 8})
    job = SimpleNamespace(settings=settings, workload=workload, best_known=None, time=time)
    job.warm_up = lambda *_: None
    figures = races.race(job)
    assert (figures["sooner"], figures["sooner_with_shorter_limits"]) == (sooner, at_best)


def test_auto_pays_for_opening_the_gpu():
    def verdict(backend, opening):
        sides = {"cpu": {"seconds_to_goal": 3, "length": 1}, "gpu": {"seconds_to_goal": 1}}
        sides["gpu"]["length"] = 1
        race = sides | {"by_rate": False, "sooner": 3, "time_limit": None, "best_known": None}
        held = [("auto", "opening", {"seconds": opening}), ("batch", "x", race)]
        held += [("auto", "x", {"backend": backend})]
        text = tables.report([Record("m", "", *x[:2], 1, False, 0, x[2]) for x in held])
        return text.split("|")[-2].strip()

    assert [verdict("cuda", 1), verdict("cpu", 1)] == ["yes", "no: 1.5× as long"]
    assert [verdict("cuda", 5), verdict("cpu", 1.6)] == ["no: 2.0× as long", "yes"]


def test_publishing_takes_the_latest_and_no_variant(tmp_path, page):
    check = Record("A GPU", "", "equality", "doctor", 1, False, figures={})
    folders = [tmp_path / "first", tmp_path / "second"]
    held = [check._replace(figures=None, error="FAILED: no")], [check, check._replace(variant="v")]
    for folder, each in zip(folders, held, strict=True):
        folder.mkdir()
        (folder / records.FILE).write_text(json.dumps([record._asdict() for record in each]))
    assert main(["--publish", *map(str, folders)]) == 0
    section = page.read_text().split("<!-- GPU -->\n")[1].split("<!-- end -->")[0]
    assert section.startswith("A GPU.\n") and section.count("| doctor | 1 of 1 |") == 1
    assert "FAILED" not in section and "Not run: sanitizer, main, tours" in section


def test_edits_of_kernels(tmp_path):
    form = "constexpr int A = 1, B = {};  // B = 2\n#define C {}\nint f() {{ B = 2; }}\n"
    (other := tmp_path / "other.cuh").write_text(form.format(2, 3))
    file = "kernels/target/gpu.cuh"
    copy = checkout_with([f"{file}={other}", f"{file}:B=4 * A", f"{file}:C=5"], tmp_path / "copy")
    assert (copy / file).read_text() == form.format("4 * A", 5) != (ROOT / file).read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("tour", "no part tour.*tours"),
        ("tours --only Ghent1", "no measurement of these parts has Ghent1"),
        ("tours --variant FAST", "neither FILE:CONSTANT=VALUE nor"),
        ("tours --variant kernels/none.cu:A=1", "none.cu is no file of the checkout"),
        ("tours --variant kernels/aco/weigh.cu:ABSENT=1", "does not define ABSENT"),
        ("tours --variant gpu_aco/atomic.py:ABSENT=1", "does not define ABSENT"),
        ("tours --variant kernels/aco/weigh.cu=absent.cu", "absent.cu is no file"),
        ("--publish absent", "absent holds no results.json"),
    ],
)
def test_refusals(tmp_path, arguments, message):
    with pytest.raises(SystemExit, match=message):
        rehearse(tmp_path, *arguments.split())
    assert records.read(tmp_path) == []
