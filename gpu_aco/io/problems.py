"""Reads a problem from a file, whose format is told by its content."""

from pathlib import Path

from gpu_aco.io import source, tsplib
from gpu_aco.problem import Problem


def load(path: source.FilePath, *, encoding: str | None = None) -> Problem:
    """Read a TSPLIB file."""
    with source.reading(path):
        text = source.decode(source.read_bytes(path), encoding)
        return tsplib.read_problem(text, Path(path).stem)
