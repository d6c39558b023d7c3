"""The tools that some tests need. A test skips where its tool is missing.

Each tool that `make test` does not install is a fixture here, and a test that uses one gets the
marker `tools`. With GPU_ACO_EXPECT_TOOLS=1 a missing tool is a failure.
"""

import os
import shutil
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

import pytest

from gpu_aco.backends.compiler import compiler_command, find_zig
from gpu_aco.errors import BackendError

TOOLS = {
    "chromium",
    "clang",
    "cupy",
    "gerbonara",
    "nvrtc",
    "osrm",
    "pyvroom",
    "qemu",
    "vpype",
    "zig",
}
ARM_ROOT = Path("/usr/aarch64-linux-gnu")


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if TOOLS.intersection(item.fixturenames):
            item.add_marker("tools")


def missing(reason: str) -> NoReturn:
    if os.environ.get("GPU_ACO_EXPECT_TOOLS"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def need_compiler() -> list[str]:
    try:
        return compiler_command()
    except BackendError as error:
        missing(str(error))


def hide_compilers(monkeypatch) -> None:
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setitem(sys.modules, "ziglang", None)


@pytest.fixture(scope="session")
def chromium() -> str:
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    found = next(filter(None, map(shutil.which, names)), None)
    return found or missing("Chromium is not installed: install chromium-headless-shell")


@pytest.fixture(scope="session")
def clang() -> str:
    return shutil.which("clang++") or missing("clang++ is not installed")


@pytest.fixture(scope="session")
def zig() -> list[str]:
    return find_zig() or missing('ziglang is not installed: run pip install ".[compiler]"')


@pytest.fixture(scope="session")
def osrm() -> Path:
    """The folder of OSRM's package, with its programs."""
    if (package := find_spec("osrm")) is None:
        missing('OSRM is not installed: run pip install ".[roads]" with Python 3.12 or later')
    return Path(package.origin).parent


@pytest.fixture(scope="session")
def pyvroom() -> None:
    if find_spec("vroom") is None:
        missing("VROOM is not installed: run pip install pyvroom")


@pytest.fixture(scope="session")
def qemu() -> None:
    if not (shutil.which("qemu-aarch64") and (ARM_ROOT / "lib/libc.so.6").exists()):
        missing("needs the packages qemu-user and libc6-arm64-cross")


@pytest.fixture(scope="session")
def nvrtc():
    from benchmarks.kernel_report import load_nvrtc

    try:
        return load_nvrtc()
    except BackendError as error:
        missing(str(error))


@pytest.fixture(scope="session")
def cupy(nvrtc):
    need_compiler()
    if find_spec("cupy") is None:
        missing('CuPy is not installed: run pip install ".[toolchain]"')
    return import_module("cupy")


def _of_toolpaths(name: str):
    if find_spec(name) is None:
        missing(f'{name} is not installed: run pip install ".[toolpaths]"')
    return import_module(name)


@pytest.fixture(scope="session")
def gerbonara():
    return _of_toolpaths("gerbonara")


@pytest.fixture(scope="session")
def vpype():
    return _of_toolpaths("vpype")
