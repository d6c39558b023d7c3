"""Gets the bytes of an input, within the limits on its size. Every reader starts here."""

import gzip
import io
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import IO

from gpu_aco.errors import InputError
from gpu_aco.io import formats, limits

FilePath = str | os.PathLike[str]
Source = FilePath | bytes  # where an input is, or its content
STDIN = "-"

_only_bytes = ContextVar("only bytes", default=False)


@contextmanager
def refusing_paths() -> Iterator[None]:
    """During the block only bytes are read, so that a stranger's options can name no file."""
    token = _only_bytes.set(True)
    try:
        yield
    finally:
        _only_bytes.reset(token)


def name_of(source: Source) -> str:
    """The name of a problem whose content gives it none."""
    if isinstance(source, bytes):
        return "problem"
    stdin = os.fspath(source) == STDIN
    return "stdin" if stdin else Path(Path(source).name.removesuffix(".gz")).stem


@contextmanager
def reading(path: Source) -> Iterator[None]:
    """Put the file's name before any InputError from the block."""
    try:
        yield
    except InputError as error:
        if isinstance(path, bytes):
            raise type(error)(str(error)) from None
        name = "standard input" if os.fspath(path) == STDIN else os.fspath(path)
        raise InputError(f"{name}: {error}") from None


def read_bytes(path: Source, check_limits: bool = False) -> bytes:
    """The content of a file or of standard input, or the given bytes, unpacked if it is gzipped.

    With `check_limits` the content is a problem, and the limits of its format apply as well.
    """
    try:
        if isinstance(path, bytes):
            data = read_within(io.BytesIO(path), limits.FILE_BYTES, "the input is", check_limits)
        elif _only_bytes.get():
            raise InputError("files cannot be named here")
        elif os.fspath(path) == STDIN:
            if sys.stdin is None:
                raise InputError("it is closed")
            data = read_within(sys.stdin.buffer, limits.FILE_BYTES, "the input is", check_limits)
        else:
            with Path(path).open("rb") as file:
                size = os.fstat(file.fileno()).st_size
                limits.check_size(size, limits.FILE_BYTES, "the file is")
                data = read_within(file, limits.FILE_BYTES, "the file is", check_limits)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if not data.startswith(formats.GZIP):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            return read_within(packed, limits.UNPACKED_BYTES, "unpacked, the file is", check_limits)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip file is damaged or cut short") from None


def read_within(
    stream: IO[bytes] | gzip.GzipFile, limit: int, what: str, check_limits: bool
) -> bytes:
    content, check = io.BytesIO(), formats.LimitCheck()
    while block := stream.read(1 << 20):
        limits.check_size(content.tell() + len(block), limit, what)
        if check_limits:
            check(block)
        content.write(block)
    return content.getvalue()
