"""Devices that stay open between solves."""

import numpy as np
import pytest

import gpu_aco
from gpu_aco.backends import choose
from gpu_aco.backends.cpu import CpuDevice
from tests.toolchain import need_compiler

PROBLEM = gpu_aco.Problem.from_coordinates(np.random.default_rng(0).random((30, 2)))
OPTIONS = {"preset": "paper", "iterations": 2, "seed": 1, "backend": "cpu", "threads": 2}


@pytest.fixture
def events(monkeypatch):
    need_compiler()
    events = []

    class Watched(CpuDevice):
        def __init__(self, threads):
            events.append("open")
            super().__init__(threads)

        def close(self):
            events.append("close")
            super().close()

    monkeypatch.setattr(choose, "CpuDevice", Watched)
    return events


def test_solves_share_a_device_and_find_the_same_tour(events):
    with gpu_aco.keep_devices_open():
        tours = [gpu_aco.solve(PROBLEM, **OPTIONS).tour for _ in range(3)]
        assert events == ["open"]
    assert events == ["open", "close"]
    assert tours == [gpu_aco.solve(PROBLEM, **OPTIONS).tour] * 3


def test_a_solve_inside_a_solve_has_its_own_device(events):
    def solve_another(_):
        gpu_aco.solve(PROBLEM, **OPTIONS)

    with gpu_aco.keep_devices_open():
        gpu_aco.solve(PROBLEM, callback=solve_another, **OPTIONS)
    assert events == ["open", "open", "close", "close"]


def test_a_device_in_use_outlives_the_block(events):
    with gpu_aco.keep_devices_open():
        device, _ = choose.open_device("cpu", 0, 1, None)
    assert events == ["open"]
    device.close()
    assert events == ["open", "close"]
