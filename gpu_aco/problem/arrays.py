"""Turns what a caller passes into checked arrays of our own. The caller's are never changed."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem.metrics import METRICS, Floats
from gpu_aco.problem.numbering import NodeError

Nodes = NDArray[np.int64]

LARGEST_TABLE = 10_000  # nodes, whose matrix takes 800 MB
LARGEST_NUMBER = 1e150  # squares and sums of such numbers stay finite
_LARGEST_ROUNDED = 1e15  # distances between such points are exact as whole floats


def check_table_size(nodes: int, what: str, advice: str) -> None:
    """Refuse a small input, such as a sparse array, whose full cost matrix would be too large."""
    if nodes > LARGEST_TABLE:
        fault = f"{nodes:,} {what} are more than the limit of {LARGEST_TABLE:,}"
        raise InputError(f"{fault}, since they need a full matrix: {advice}")


def is_sparse(values: object) -> bool:
    return hasattr(values, "tocsr")


def on_host(values: Any) -> Any:
    """An array of PyTorch, CuPy or JAX as one of NumPy. Anything else stays as it is."""
    if hasattr(values, "detach"):  # PyTorch
        values = values.detach().cpu()
        return (values.float() if "bfloat16" in str(values.dtype) else values).numpy()
    if hasattr(values, "get") and hasattr(values, "__cuda_array_interface__"):  # CuPy
        values = values.get()
    is_bfloat = hasattr(values, "dtype") and getattr(values.dtype, "name", "") == "bfloat16"
    return np.asarray(values, np.float32) if is_bfloat else values


def as_coordinates(values: ArrayLike, metric: str) -> Floats:
    points = np.array(as_numbers(values, "coordinates", np.nan), dtype=np.float64, order="C")
    axes = METRICS[metric].axes
    if points.ndim == 1 and axes is None:
        points = points.reshape(-1, 1)
    if points.ndim != 2 or axes not in (None, points.shape[1]):
        shape = f"(n, {axes or 'axes'})"
        raise InputError(f"{metric} coordinates need the shape {shape}, not {points.shape}")

    largest = _LARGEST_ROUNDED if METRICS[metric].rounds else LARGEST_NUMBER
    limits = [("coordinate", largest)] * points.shape[1]
    if METRICS[metric].angles == "degrees":
        # Longitudes from 0 to 360 are as usual as those from -180 to 180.
        limits = [("latitude", 90.0), ("longitude", 360.0)]
    for column, (what, limit) in zip(points.T, limits, strict=True):
        if len(bad := np.flatnonzero(~(np.abs(column) <= limit))):
            fault = f"node {{}} has the {what} {column[bad[0]]}"
            raise NodeError(f"{fault}, which is not a number from {-limit:g} to {limit:g}", bad[0])
    if metric == "cosine" and not (directed := points.any(axis=1)).all():
        raise NodeError("node {} is all zeros, which has no cosine distance", directed.argmin())
    return points


def as_matrix(values: ArrayLike, missing: float | None = None) -> NDArray[Any]:
    """A square matrix with a zero diagonal: int64 where that loses nothing, else float64."""
    given = _from_sparse(values) if is_sparse(values) else as_numbers(values, "costs", np.inf)
    if given.ndim == 1:
        given = _from_condensed(given)
    if missing is not None and missing != np.inf:
        forbidden = np.isnan(given) if math.isnan(missing) else given == missing
        given = np.where(forbidden, np.inf, given) if forbidden.any() else given
    if given.ndim != 2 or given.shape[0] != given.shape[1]:
        raise InputError(f"a cost matrix must be square, and this one has the shape {given.shape}")
    fits = given.dtype.kind != "f" and given.max() <= np.iinfo(np.int64).max
    matrix = np.array(given, dtype=np.int64 if fits else np.float64, order="C")
    np.fill_diagonal(matrix, 0)
    if fits:
        return matrix

    for i, row in enumerate(matrix):  # by rows, to need no second matrix
        if len(bad := np.flatnonzero(~(np.abs(row) <= LARGEST_NUMBER) & (row != np.inf))):
            raise NodeError(
                f"the cost from node {{}} to node {{}} is {row[bad[0]]}: "
                f"give a number within ±{LARGEST_NUMBER:g}, or inf to forbid the arc, "
                f"or add --missing={row[bad[0]]}",
                i,
                bad[0],
            )
    return matrix.astype(np.int64) if matrix.max() < np.inf and is_whole(matrix) else matrix


def _from_sparse(values: Any) -> NDArray[Any]:
    """An entry that is not stored is no arc, and a stored zero is a free one."""
    check_table_size(max(values.shape), "nodes", "use Problem.from_graph with some `nodes`")
    stored = values.tocsr().tocoo()
    matrix = np.full(stored.shape, np.inf)
    matrix[stored.coords] = as_numbers(stored.data, "costs", np.inf) if stored.nnz else 0
    return matrix


def _from_condensed(costs: NDArray[Any]) -> NDArray[Any]:
    """The upper triangle, row by row, as SciPy's pdist gives it."""
    n = (1 + math.isqrt(1 + 8 * len(costs))) // 2
    if n * (n - 1) // 2 != len(costs):
        fault = f"{len(costs):,} costs in a row are not the n(n − 1)/2 that pdist gives"
        raise InputError(f"a cost matrix must be square, and {fault}")
    return unfolded(costs, n, upper=True, diagonal=False)


def unfolded(costs: NDArray[Any], n: int, *, upper: bool, diagonal: bool) -> NDArray[Any]:
    """The symmetric matrix of a triangle that is listed row by row."""
    triangle = np.tri(n, k=0 if diagonal else -1, dtype=bool)
    if upper:
        triangle = triangle.T
    matrix = np.zeros((n, n), costs.dtype)
    matrix[triangle] = matrix.T[triangle] = costs
    return matrix


def is_whole(matrix: NDArray[Any]) -> bool:
    """Whether every finite cost is a whole number that fits 64 bits."""
    if matrix.dtype.kind == "i":
        return True
    rows = (row[np.isfinite(row)] for row in matrix)
    return all(((row == np.rint(row)) & (np.abs(row) < 2.0**63)).all() for row in rows)


def as_nodes(values: ArrayLike, dimension: int, what: str) -> Nodes:
    try:
        nodes = np.asarray(on_host(values))
    except ValueError:
        raise InputError(f"{what} must be a regular array of nodes") from None
    if nodes.size and nodes.dtype.kind not in "iu":
        raise InputError(f"{what} must name nodes by whole numbers from 0 to {dimension - 1}")
    if (outside := (nodes < 0) | (nodes >= dimension)).any():
        node = nodes[outside][0]
        raise InputError(f"{what} names node {node}, but the nodes are 0 to {dimension - 1}")
    return nodes.astype(np.int64, copy=False)


def as_node(value: ArrayLike, dimension: int, what: str) -> int:
    if (node := as_nodes(value, dimension, what)).ndim:
        raise InputError(f"{what} must be one node")
    return int(node)


def as_pairs(values: ArrayLike | Iterable[Any] | None, dimension: int, what: str) -> Nodes:
    """Distinct pairs of different nodes, in sorted order."""
    if isinstance(values, Iterable) and not hasattr(values, "shape"):
        values = list(values)  # sets and generators too
    pairs = as_nodes(np.empty(0) if values is None else values, dimension, what)  # type: ignore[arg-type]
    if pairs.size == 0:
        return np.empty((0, 2), np.int64)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"{what} must be a list of pairs of nodes")
    if len(loops := pairs[pairs[:, 0] == pairs[:, 1]]):
        raise NodeError(f"{what} pairs node {{}} with itself", loops[0, 0])
    return np.column_stack(np.divmod(np.unique(pairs[:, 0] * dimension + pairs[:, 1]), dimension))


def as_labels(values: Iterable[object] | None, dimension: int) -> tuple[str, ...] | None:
    if values is None:
        return None
    labels = tuple(map(str, on_host(values)))
    if len(labels) != dimension:
        raise InputError(f"there are {len(labels)} labels for {dimension} nodes")
    return labels


def as_numbers(values: ArrayLike, what: str, masked: float) -> NDArray[Any]:
    values = on_host(values)
    try:
        array = np.asarray(values.toarray() if hasattr(values, "toarray") else values)
        if array.dtype == object:  # None, Decimal, or an integer beyond 64 bits
            array = np.where(np.equal(array, np.array(None)), masked, array).astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the {what} must be rows of numbers, all of one length") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"the {what} must be real numbers, not {array.dtype.name}")
    if array.size == 0:
        raise InputError("a problem needs at least one node")
    mask = getattr(values, "mask", None)
    return np.where(mask, masked, array) if isinstance(mask, np.ndarray) and mask.any() else array
