"""The system's C++ compiler, and a cache of what it builds."""

import ctypes
import hashlib
import os
import shlex
import shutil
import subprocess

import platformdirs

from gpu_aco.errors import BackendError

# No fused multiply-add, so that every processor and card rounds alike.
FLAGS = "-std=c++17 -O3 -march=native -ffp-contract=off -fno-math-errno -fno-trapping-math -fno-exceptions -fvisibility=hidden -shared -fPIC -pthread".split()


def find_compiler() -> list[str]:
    if not (path := shutil.which(os.environ.get("CXX", "g++"))):
        raise BackendError("the cpu backend needs a C++ compiler: install g++ or clang++")
    return [path, *FLAGS, *shlex.split(os.environ.get("GPU_ACO_CXXFLAGS", ""))]


def load_library(compiler: list[str], text: str) -> ctypes.CDLL:
    key = hashlib.sha256(repr((compiler, text)).encode()).hexdigest()
    path = platformdirs.user_cache_path("gpu-aco", ensure_exists=True) / f"{key}.so"
    if not path.exists():
        draft = path.with_suffix(f".{os.getpid()}")
        subprocess.run([*compiler, "-xc++", "-", "-o", draft], input=text.encode(), check=True)
        draft.replace(path)
    return ctypes.CDLL(str(path))
