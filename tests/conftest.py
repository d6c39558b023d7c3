"""Fixtures and settings for all tests."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gpu_aco.spelling import as_flag, spelling_options

pytest_plugins = ["tests.osrm_mock", "tests.toolchain"]

ROOT = Path(__file__).resolve().parents[1]

# The same few examples on every run. For a deeper look: pytest --hypothesis-profile thorough
settings.register_profile(
    "quick",
    max_examples=50,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=2000)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def options_as_flags():
    """Messages are compared as the command shows them. test_spelling.py has the library's."""
    with spelling_options(as_flag):
        yield


@pytest.fixture(scope="session")
def tsplib() -> Path:
    """A copy of TSPLIB: the folders tsp/, atsp/ and sop/, and best-known.csv."""
    folder = Path(os.environ.get("GPU_ACO_TSPLIB") or ROOT.parent / "shared" / "tsplib")
    if not folder.is_dir():
        pytest.skip("needs the TSPLIB instances: set GPU_ACO_TSPLIB to their folder")
    return folder


@pytest.fixture(scope="session")
def instances() -> Path:
    """Public instances beyond TSPLIB: a folder for each kind, and best-known.csv."""
    folder = Path(os.environ.get("GPU_ACO_INSTANCES") or ROOT.parent / "shared" / "instances")
    if not folder.is_dir():
        pytest.skip("needs the public instances: set GPU_ACO_INSTANCES to their folder")
    return folder


@pytest.fixture(scope="session")
def examples() -> Path:
    return ROOT / "examples"


@pytest.fixture
def virtual(monkeypatch):
    """A machine with a GPU and a virtual clock."""
    from tests.toolchain import need_compiler
    from tests.virtual import VirtualMachine

    need_compiler()
    return VirtualMachine(monkeypatch)


@pytest.fixture
def small_regions(monkeypatch):
    """Gives a few dozen nodes what otherwise takes thousands: several regions and rounds."""
    monkeypatch.setattr("gpu_aco.solvers.eax.schedule._SMALLEST_REGION", 16)
    monkeypatch.setattr("gpu_aco.solvers.eax.schedule._NODES_PER_INDIVIDUAL", 2)
    monkeypatch.setattr("gpu_aco.solvers.eax.schedule.MOST_REGION_NODES", 60)
