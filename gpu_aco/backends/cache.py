"""Keeps compiled libraries between runs.

Loading a library runs its code. So only a folder that no other user can write to is used, and an
entry is loaded only if it matches the checksum beside it.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import platformdirs

from gpu_aco.atomic import write_atomically
from gpu_aco.backends import status
from gpu_aco.errors import BackendError, GpuAcoError

_LOCK_TIMEOUT = 60.0  # seconds to wait for another process, before doing its work again


def preferred_folder() -> Path:
    """GPU_ACO_CACHE, or else the platform's folder for the user's caches."""
    given = os.environ.get("GPU_ACO_CACHE")
    folder = Path(given).absolute() if given else platformdirs.user_cache_path("gpu-aco")
    with suppress(OSError):
        if folder.stat().st_mode & stat.S_ISVTX:  # shared like /tmp, as a Docker volume may be
            return _own_part(folder)
    return folder


def cache_folder() -> Path | None:
    """The preferred folder if it is usable, or else one under TMPDIR, or else None.

    The second serves a container's user who has no home.
    """
    if _make_usable(folder := preferred_folder()):
        return folder.resolve()
    with suppress(FileNotFoundError):  # there is no temporary folder
        if _make_usable(folder := _own_part(Path(tempfile.gettempdir()))):
            return folder
    return None


def cached_library(key: str, build: Callable[[Path], None]) -> ctypes.CDLL:
    """The library that `key` names. If it is not cached, `build` must write it to a given path."""
    if library := _find(key):
        return library
    with status.doing(status.COMPILING), _lock(key):
        return _find(key) or _add(key, build)


@contextmanager
def _lock(key: str) -> Iterator[None]:
    """Let one process fill an entry while others wait. Without the lock, work is only repeated."""
    from filelock import FileLock

    with ExitStack() as held:
        with suppress(OSError):  # the wait timed out, or the file system has no locks
            if folder := cache_folder():
                held.enter_context(FileLock(folder / f"{key}.lock", _LOCK_TIMEOUT))
        yield


def _own_part(shared: Path) -> Path:
    return shared / ("gpu-aco" if sys.platform == "win32" else f"gpu-aco-{os.geteuid()}")


def _make_usable(folder: Path) -> bool:
    """Make the folder, and tell whether it is private, writable and allowed to hold code."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        target, link = folder.stat(), folder.lstat()
    except OSError:
        return False
    if sys.platform == "linux" and os.statvfs(folder).f_flag & os.ST_NOEXEC:
        return False
    if sys.platform == "win32":  # a user's folders are private there
        return True
    ours = target.st_uid == os.geteuid() and link.st_uid in (target.st_uid, 0)
    shared = target.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return ours and not shared and os.access(folder, os.W_OK)


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def _find(key: str) -> ctypes.CDLL | None:
    if folder := cache_folder():
        entry = folder / f"{key}.so"
        with suppress(OSError):  # the entry is missing
            # The loader would crash on a truncated file, rather than refuse it.
            if _checksum(entry.read_bytes()) == entry.with_suffix(".sha256").read_bytes():
                return ctypes.CDLL(str(entry))
    return None


def _add(key: str, build: Callable[[Path], None]) -> ctypes.CDLL:
    try:
        with tempfile.TemporaryDirectory(prefix="gpu-aco-", ignore_cleanup_errors=True) as scratch:
            draft = Path(scratch, f"{key}.so")
            build(draft)
            content = draft.read_bytes()
            if folder := cache_folder():
                entry = folder / draft.name
                with suppress(OSError, GpuAcoError):  # the disk may be full
                    write_atomically(entry, content)
                    write_atomically(entry.with_suffix(".sha256"), _checksum(content))
                    return ctypes.CDLL(str(entry))
            return ctypes.CDLL(str(draft))
    except OSError as error:
        raise BackendError(
            f"compiled kernels cannot be stored and loaded ({error}): set GPU_ACO_CACHE and "
            "TMPDIR to a folder of your own, on a disk that is not mounted noexec"
        ) from error
