"""Which backend `auto` takes on a machine with a GPU."""

from types import SimpleNamespace

import pytest

import gpu_aco
from gpu_aco.backends.device import Gpu
from gpu_aco.backends.driver import Driver
from gpu_aco.problem import generate
from gpu_aco.search.auto.selector import BackendSelector
from gpu_aco.solvers.common.settings.options import Options
from tests.gpu.stand_in import install_driver

TSP, LARGE_TSP = generate.uniform(2000, 1), generate.uniform(15_000, 1)
SOP, FLEET = generate.sop(200, 1), generate.deliveries(1000, 1)
RICH_FLEET = generate.rich_fleet(500, 1)
H100, SMALL_GPU = Gpu("H100", 132), Gpu("small", 8)


def solve(problem=TSP, time_limit=60, **options):
    """A long search, which ends after one iteration."""
    return gpu_aco.solve(problem, time_limit=time_limit, callback=lambda _: True, **options)


def select(problem, threads=16, gpu=H100, **options):
    selector = BackendSelector(problem, Options(**options))
    return selector(SimpleNamespace(threads=threads), SimpleNamespace(installed=gpu))


@pytest.mark.parametrize(
    ("problem", "options", "for_gpu"),
    [
        (LARGE_TSP, {"time_limit": 4}, True),
        (LARGE_TSP, {"time_limit": 4, "gpu": SMALL_GPU}, False),
        (LARGE_TSP, {"time_limit": 4, "gpu": SMALL_GPU, "threads": 2}, True),
        (LARGE_TSP, {"iterations": 10_000}, False),
        (LARGE_TSP, {"iterations": 10_000, "threads": 2}, True),
        (SOP, {"time_limit": 60}, False),
        (SOP, {"time_limit": 60, "threads": 4}, True),
        (SOP, {"iterations": 10**6, "threads": 1}, False),
        (FLEET, {"time_limit": 5}, True),
        (RICH_FLEET, {"time_limit": 60, "threads": 1}, False),
        (FLEET, {"iterations": 10**6, "threads": 1}, False),
        (TSP, {"preset": "paper"}, True),
        (TSP, {"preset": "paper", "ants": 40, "time_limit": 60}, False),
        (TSP, {"preset": "paper", "ants": 40, "time_limit": 60, "runs": 30}, True),
        (TSP, {"preset": "paper", "ants": 500, "time_limit": 60, "local_search": "3opt"}, False),
    ],
)
def test_the_choice_follows_the_search_and_the_machine(problem, options, for_gpu):
    assert select(problem, **options).for_gpu == for_gpu


def test_the_gpu_must_repay_its_opening_unless_it_is_kept_open():
    assert select(LARGE_TSP, time_limit=2.9) == (
        False,
        "the H100 should have about 1.5 times the speed of 16 threads for 15,000 nodes, "
        "which repays opening it only from 3 s",
    )
    assert select(LARGE_TSP, time_limit=3.1).for_gpu
    with gpu_aco.keep_devices_open():
        assert select(LARGE_TSP, time_limit=2.9).for_gpu


@pytest.mark.parametrize(
    ("count", "multiprocessors", "backend"), [(4, 4, "cpu"), (5, 4, "cuda"), (5, 6, "cpu")]
)
def test_a_batch_of_fleets_must_outnumber_the_threads_and_fill_the_gpu(
    virtual, monkeypatch, count, multiprocessors, backend
):
    monkeypatch.setattr(Driver, "gpu", lambda *_: Gpu("GPU A", multiprocessors))
    fleets = [generate.deliveries(20, seed) for seed in range(count)]
    virtual.slowness = {"cpu": 1000.0, "cuda": 1000.0}
    assert gpu_aco.solve_many(fleets, time_limit=2)[0].backend == backend
    assert virtual.opened["cuda"] == (backend == "cuda")


def test_only_the_chosen_device_stays_open(virtual):
    result = solve(LARGE_TSP)
    assert result.backend == "cuda"
    assert result.notes[0].startswith("using the cuda backend, since the GPU A should have about")
    assert virtual.opened == virtual.closed == {"cpu": 1, "cuda": 1}


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (generate.uniform(50, 1), {}),
        (generate.uniform(1000, 1), {}),
        (TSP, {"time_limit": 0.5}),
        (TSP, {"time_limit": None, "iterations": 2}),
        (TSP, {"algorithm": "acs", "local_search": "none"}),
        (generate.uniform(30, 1), {"preset": "paper", "time_limit": None}),
    ],
)
def test_small_work_does_not_even_start_the_driver(virtual, monkeypatch, problem, options):
    install_driver(monkeypatch, status=999)  # with which starting it would fail
    assert solve(problem, **options).notes == [
        "using the cpu backend, since this search is too small for a GPU to gain on it"
    ]
    assert virtual.opened == {"cpu": 1}


def test_a_search_that_began_on_the_gpu_resumes_there(virtual, tmp_path):
    small = generate.uniform(300, 1)
    solve(small, backend="cuda", checkpoint=tmp_path / "saved")
    assert solve(small, checkpoint=tmp_path / "saved", resume=True).backend == "cuda"
