"""Runs OSRM in this process, on an OpenStreetMap file that is prepared once for cars."""

import atexit
import hashlib
import shutil
import subprocess
from dataclasses import dataclass
from functools import lru_cache
from importlib import metadata
from pathlib import Path
from typing import Any

from gpu_aco.backends import status
from gpu_aco.backends.cache import cache_folder
from gpu_aco.errors import InputError, RoadsError
from gpu_aco.io.files import FilePath, reading
from gpu_aco.problem.metrics import Floats

_BASE = "map.osrm"  # the prepared files are named map.osrm.*


@dataclass
class MapFile:
    folder: Path  # of the prepared files
    block: int = 500

    def table(self, points: Floats, sources: range, destinations: range) -> Any:
        asked = {"sources": list(sources), "destinations": list(destinations)}
        return self._ask("Table", points, annotations=["duration", "distance"], **asked)

    def route(self, points: Floats) -> Any:
        shape = {"overview": "full", "geometries": "geojson"}
        return self._ask("Route", points, continue_straight=False, **shape)

    def _ask(self, service: str, points: Floats, **asked: Any) -> Any:
        import osrm

        parameters = getattr(osrm, f"{service}Parameters")(
            coordinates=[*map(tuple, points.tolist())], generate_hints=False, **asked
        )
        try:
            return getattr(_engine(self.folder), service)(parameters)
        except RuntimeError as error:
            raise RoadsError(f"the map gives no {service.lower()}: {error}") from None


@lru_cache(maxsize=2)
def _engine(folder: Path) -> Any:
    import osrm

    return osrm.OSRM(storage_config=str(folder / _BASE), algorithm="CH", use_shared_memory=False)


atexit.register(_engine.cache_clear)  # or the bindings report a leak at exit


def prepared(path: FilePath) -> Path:
    """The folder in the cache that has this map's prepared files. It appears only when whole."""
    from filelock import FileLock

    try:
        import osrm
    except ImportError:
        advice = 'run pip install "gpu-aco[roads]" with Python 3.12 or later'
        raise InputError(f"roads from a map need OSRM: {advice}") from None
    with reading(path):
        try:
            with Path(path).open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()[:24]
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        if (root := cache_folder()) is None:
            raise RoadsError("a map needs a cache: set GPU_ACO_CACHE to a folder of your own")
        folder = root / f"roads-{digest}-{metadata.version('osrm-bindings')}"
        with FileLock(f"{folder}.lock"):
            if not _is_whole(folder):
                with status.doing(status.PREPARING_MAP):
                    _prepare(Path(path).absolute(), folder, Path(osrm.__file__).parent)
    return folder


def _prepare(file: Path, folder: Path, osrm: Path) -> None:
    draft = Path(f"{folder}.tmp")
    for stale in folder, draft:  # a damaged entry, or what a killed process left
        shutil.rmtree(stale, ignore_errors=True)
    try:
        draft.mkdir()
        profile = osrm / "share/profiles/car.lua"
        _run(osrm / "bin/osrm-extract", file, "--profile", profile, "--output", draft / _BASE)
        _run(osrm / "bin/osrm-contract", draft / _BASE)
        (draft / "sizes").write_text(_sizes(draft))
        draft.rename(folder)
    except OSError as error:
        raise RoadsError(f"the map cannot be prepared in {folder.parent}: {error}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _run(*command: FilePath) -> None:
    words = [*map(str, command), "--verbosity", "ERROR"]
    done = subprocess.run(words, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode == -9:  # as the system ends a process when it runs out of memory
        raise RoadsError("OSRM was killed while it prepared the map: try one of a smaller area")
    if done.returncode:
        said = " ".join(done.stderr.rpartition("what():")[2].split())[-200:]
        raise InputError(f"this is not a whole OpenStreetMap file with roads for cars: {said!r}")


def _sizes(folder: Path) -> str:
    return repr(sorted((file.name, file.stat().st_size) for file in folder.glob(f"{_BASE}.*")))


def _is_whole(folder: Path) -> bool:
    """A cleaner of caches may have taken some of the files."""
    return (folder / "sizes").exists() and (folder / "sizes").read_text() == _sizes(folder)
