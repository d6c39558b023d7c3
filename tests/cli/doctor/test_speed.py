"""`gpu-aco doctor --speed`, on a machine with a virtual clock."""

import json

import pytest

from gpu_aco.backends import driver
from gpu_aco.cli import main
from gpu_aco.cli.doctor import speed
from tests.gpu.stand_in import install_driver

PAPER, DEFAULT = speed.WORKLOADS[0], speed.WORKLOADS[3]


@pytest.fixture
def machine(virtual, monkeypatch):
    """Its GPU is ten times as fast as its CPU."""
    virtual.slowness = {"cpu": 100.0, "cuda": 10.0}
    # Ants are slow until their trails settle, so the CPU too must get past that.
    paper = PAPER._replace(seconds=6.0)
    monkeypatch.setattr(speed, "WORKLOADS", [paper, DEFAULT._replace(seconds=10.0)])
    monkeypatch.setattr(
        "gpu_aco.solvers.common.preprocess.prepare._MOST_STEPS", 20
    )  # which so slow a core can afford
    return virtual


def report(capsys):
    assert main(["doctor", "--speed", "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_gpu_beside_the_cpu(machine, capsys):
    said = report(capsys)
    paper, default = said["workloads"]
    assert (said["gpu"]["name"], said["gpu"]["opening_seconds"]) == ("GPU A", 0.5)
    assert 4 < paper["times_sooner"] < 25
    assert default["gpu"]["length"] <= default["cpu"]["length"]
    assert default["times_sooner"] > 2
    assert machine.opened == machine.closed


def test_the_table_has_a_row_for_each_workload(machine, capsys):
    assert main(["doctor", "--speed"]) == 0
    rows = {line.split()[0]: line for line in capsys.readouterr().out.splitlines() if line}
    assert rows["search-nodes"].split() == ["search-nodes", "cpu", "gpu", "sooner"]
    assert rows[PAPER.name].count("tours/s") == rows[DEFAULT.name].count(" in ") == 2


@pytest.mark.parametrize("has_driver", [False, True])
def test_without_a_gpu_it_times_the_cpu(machine, capsys, monkeypatch, has_driver):
    if has_driver:
        install_driver(monkeypatch, gpus=0)
    else:
        monkeypatch.setattr(driver, "LIBRARY", "libno-such-driver.so")
    said = report(capsys)
    assert said["gpu"] is None
    for row in said["workloads"]:
        assert (row["gpu"], row["times_sooner"]) == (None, None)
        assert row["cpu"]["tours_per_second"] > 0


def test_json_alone_is_refused(capsys):
    assert main(["doctor", "--json"]) == 2
    assert "--json needs --speed" in capsys.readouterr().err
