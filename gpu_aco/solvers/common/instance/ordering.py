"""Sorting that gives the same order on every processor, with NumPy's fastest sorts.

Those are vectorised and not stable, so each key is made unique by a tag in its low bits.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.declared import constant
from gpu_aco.problem.metrics import Floats

LEAF_SIZE: int = constant("common/costs.cuh", "LEAF_SIZE")
_CACHED = 1 << 15  # so many points go through all levels together, within the cache
_TAG_BITS = 32
_TAG = (1 << _TAG_BITS) - 1

Ranks = NDArray[np.int32]


def stably_sorted(values: Floats) -> tuple[Floats, NDArray[np.int64]]:
    """The values in order, and where each came from."""
    tag = (1 << len(values).bit_length()) - 1
    keys = (values + 0.0).view(np.int64)
    keys ^= (keys >> 63) & np.iinfo(np.int64).max  # now they rise as the values do
    keys &= ~tag
    keys |= np.arange(len(values))
    keys.sort()
    keys &= tag
    ordered = values.take(keys)
    if (ordered[1:] >= ordered[:-1]).all():
        return ordered, keys
    rest = ordered.argsort(kind="stable")  # sorts by the bits that the tags overwrote
    return ordered.take(rest), keys.take(rest)


def order_of_whole(values: NDArray[np.int32]) -> NDArray[np.int64]:
    """As `argsort(kind="stable")`."""
    return _sorted_tags(values.astype(np.int64), np.arange(len(values)))


def _sorted_tags(keys: NDArray[np.int64], tags: NDArray[Any], at: int = 0) -> NDArray[np.int64]:
    """Each row's tags sorted by key, or only partitioned `at` an index. It overwrites `keys`."""
    keys <<= _TAG_BITS
    keys |= tags
    keys.partition(at) if at else keys.sort()
    keys &= _TAG
    return keys


def tree_order(points: Floats, check: Callable[[], None], threads: int = 1) -> NDArray[np.int32]:
    """An order in which each aligned run of 2^k points is one cell of a k-d tree."""
    if threads == 1 or len(points) <= _CACHED:
        return _tree_order(points, check, map)
    with ThreadPoolExecutor(threads) as pool:  # NumPy's sorts release the interpreter's lock
        return _tree_order(points, check, pool.map)


def _tree_order(
    points: Floats, check: Callable[[], None], each: Callable[..., Iterable[Any]]
) -> NDArray[np.int32]:
    n, axes = points.shape
    ranks = np.empty((axes, n), np.int32)

    def rank(axis: int) -> tuple[Floats, NDArray[np.int64]]:
        check()
        ordered, order = stably_sorted(np.ascontiguousarray(points[:, axis]))
        ranks[axis][order] = np.arange(n, dtype=np.int32)
        return ordered, order

    def split(cells: Ranks, at: int) -> Ranks:
        """Split each cell of [axes][cells][points] across its widest axis."""
        spans = zip(values, cells.min(axis=2), cells.max(axis=2), strict=True)
        widest = np.argmax([value[high] - value[low] for value, low, high in spans], axis=0)
        keys = cells[widest, np.arange(len(widest))].astype(np.int64)
        places = _sorted_tags(keys, np.arange(keys.size).reshape(keys.shape), at)
        return cells.reshape(axes, -1).take(places.ravel(), axis=1, mode="clip")

    def needs_halving(cell: Ranks) -> bool:
        count = cell.shape[1]
        return bool(count > LEAF_SIZE and (count.bit_count() > 1 or count > _CACHED))

    def halves(cell: Ranks) -> list[Ranks]:
        if not needs_halving(cell):
            return [cell]
        check()
        half = 1 << (cell.shape[1] - 1).bit_length() - 1
        return np.split(split(cell[:, None], half), [half], axis=1)

    def arrange(cell: Ranks) -> Ranks:
        check()
        count = size = cell.shape[1]
        while size > LEAF_SIZE:
            cell, size = split(cell.reshape(axes, -1, size), size // 2), size // 2
        return np.sort(cell[0].reshape(-1, min(count, LEAF_SIZE))).ravel()

    (values, orders), cells = zip(*each(rank, range(axes)), strict=True), [ranks]
    while any(map(needs_halving, cells)):
        cells = [half for pair in each(halves, cells) for half in pair]
    order: NDArray[np.int64] = orders[0].take(np.concatenate(list(each(arrange, cells))))
    return order.astype(np.int32)


def maybe_repeated(points: Floats) -> NDArray[np.int64]:
    """The sorted indices of all points that coincide with another, and by chance a few more."""
    hashes = np.zeros(len(points), np.uint64)
    for column in points.T:
        hashes ^= (column + 0.0).view(np.uint64)  # adding 0.0 turns -0.0 into 0.0
        hashes ^= hashes >> np.uint64(_TAG_BITS)
        hashes *= np.uint64(0x9E3779B97F4A7C15)
    keys = np.sort(hashes.view(np.int64) & ~_TAG | np.arange(len(points)))
    tied = (keys[1:] ^ keys[:-1]) >> _TAG_BITS == 0
    return np.sort(keys[np.append(tied, False) | np.append(False, tied)] & _TAG)
