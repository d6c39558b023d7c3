"""Reads NumPy's .npy files, without trusting the size in their header and without pickle."""

import io
import math
import warnings
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.options import POINTS_OR_MATRIX, Options
from gpu_aco.problem import Problem
from gpu_aco.problem.numbering import numbered

MAGIC = b"\x93NUMPY"


def read_problem(data: bytes, name: str, options: Options) -> Problem:
    options.refuse("a .npy file", "columns", "label", "decimal")
    array = _array(data)
    rows, columns = array.shape
    if options.form is None and rows == columns and columns in (2, 3):
        raise InputError(POINTS_OR_MATRIX)
    is_matrix = options.form == "matrix" if options.form else rows == columns or columns > 3
    limits.check_dimension(rows, matrix=is_matrix)
    with numbered(lambda node: node + 1):
        if is_matrix:
            options.refuse("a cost matrix", "metric")
            return Problem.from_matrix(array, name=name)
        return Problem.from_coordinates(array, metric=options.metric or "euclidean", name=name)


def _array(data: bytes) -> NDArray[Any]:
    """A view of `data` as a two-dimensional array of real numbers."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):  # about headers from Python 2
            if npy_format.read_magic(stream) == (1, 0):
                shape, fortran, dtype = npy_format.read_array_header_1_0(stream)
            else:
                shape, fortran, dtype = npy_format.read_array_header_2_0(stream)
    except Exception:  # the header is Python source, and fails in all of its parser's ways
        raise InputError("the .npy file's header is damaged") from None
    if dtype.kind not in "biuf" or len(shape) != 2 or min(shape) < 1:
        raise InputError(
            f"the array must be rows of real numbers, not {dtype.name} of shape {shape}"
        )
    expected, found = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if expected != found:
        raise InputError(f"the shape {shape} needs {expected:,} bytes, but the file has {found:,}")
    return np.frombuffer(data, dtype, offset=stream.tell()).reshape(
        shape, order="F" if fortran else "C"
    )
