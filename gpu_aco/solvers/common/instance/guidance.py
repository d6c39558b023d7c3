"""What a user knows of good arcs: heat maps for the heuristic and the trails, and candidates.

A dense map that is on the GPU is worked on there, by CuPy. The lists of candidates are made on
the host, so a sparse map and each row's hottest entries go there.
"""

from __future__ import annotations

import zlib
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import as_nodes, is_sparse, on_host

Nodes = NDArray[Any]
NO_NODE = -1


class Numbering(Protocol):
    """The part of an `Instance` that says what its nodes stand for."""

    @property
    def n(self) -> int: ...
    @property
    def number_of(self) -> NDArray[np.int32]: ...
    @property
    def originals(self) -> NDArray[np.int32]: ...


def as_lists(lists: Any, n: int) -> Nodes:
    """(n, longest): a user's lists of candidates, of which the short ones end in NO_NODE."""
    lists = on_host(lists)
    if len(lists) != n:
        raise InputError(f"candidates must be a number or {n:,} lists, not {len(lists):,} of them")
    rows = [as_nodes(row, n, "candidates") for row in lists]
    if any(row.ndim != 1 for row in rows) or not (longest := max(map(len, rows))):
        raise InputError("candidates must be a number, or a list of neighbours for each node")
    padded = np.full((n, longest), NO_NODE)
    padded[np.arange(longest) < np.array([*map(len, rows)])[:, None]] = np.concatenate(rows)
    return padded


class HeatMap:
    """A weight for each arc, in the problem's own numbers. The diagonal is ignored.

    Where direction does not matter, an arc of weight 0 takes the weight of its reverse.
    """

    def __init__(self, name: str, given: Any, problem: Problem, on_gpu: bool) -> None:
        self._problem, n = problem, problem.dimension
        self._xp: Any = np  # the library that holds the map
        if hasattr(given, "detach"):  # PyTorch
            given = given.detach()
            given = given.float() if "bfloat16" in str(given.dtype) else given
        self._sparse = is_sparse(given) or "sparse" in str(getattr(given, "layout", ""))
        if on_gpu and not self._sparse and hasattr(given, "__cuda_array_interface__"):
            self._xp = import_module("cupy")
            given = self._xp.asarray(self._xp.from_dlpack(given))
        elif not self._sparse:
            try:
                given = np.asarray(np.ma.filled(on_host(given), 0))
            except ValueError:
                raise InputError(f"{name} must be rows of numbers, all of one length") from None
        if tuple(given.shape) != (n, n):
            raise InputError(f"{name} must have the shape {n, n}, not {tuple(given.shape)}")
        if getattr(given.dtype, "kind", "f") not in "biuf":
            raise InputError(f"{name} must hold real numbers, not {given.dtype}")

        if self._sparse:
            heat = _without_diagonal(given)
            values = heat.data
        else:
            heat = values = given.astype(np.float64, order="C")
            self._xp.fill_diagonal(heat, 0)
        if not (fine := (values >= 0) & (values < np.inf)).all():
            first = int(fine.argmin())
            i, j = (x[first] for x in heat.tocoo().coords) if self._sparse else divmod(first, n)
            fault = f"{name}[{i}, {j}] is {float(heat[i, j])}"
            raise InputError(f"{fault}: give finite weights of at least 0, not logits or costs")
        if n > 1 and not values.any():
            raise InputError(f"{name} has only zeros")
        if problem.kind == "tsp" and not (problem.fleet and problem.fleet.timed):
            heat = heat + (heat.T - heat.T * (heat > 0))
        self._heat = heat.tocsr() if self._sparse else heat

    def table(self, instance: Numbering, targets: Nodes | None, axis: int | None) -> Any:
        """The weights from each node to its `targets` or to all, over the greatest along `axis`.

        The nodes are the instance's, whose hubs have no heat.
        """
        xp, real = self._xp, len(instance.originals)
        nodes = xp.arange(instance.n)
        heads = nodes if targets is None else xp.asarray(targets)
        tails, heads = xp.broadcast_arrays(nodes[:, None], heads)
        is_real, numbers = (tails < real) & (heads < real), xp.asarray(instance.originals)
        table = xp.zeros(heads.shape)
        table[is_real] = self._heat[numbers[tails[is_real]], numbers[heads[is_real]]]
        greatest = table.max(axis=axis, keepdims=True)
        return table / xp.where(greatest > 0, greatest, 1)

    def hottest(self, count: int) -> Nodes:
        """(n, count), or NO_NODE once only zeros are left. Of equal arcs the shorter is first."""
        heat, n = self._heat, self._problem.dimension
        if not self._sparse:
            least = self._xp.partition(heat, place := max(0, n - count), axis=1)[:, place, None]
            heat = heat * (heat >= least)
        arcs = heat.nonzero()
        tails, heads, values = map(on_host, (*arcs, heat[arcs]))
        order = np.lexsort((self._problem.costs(tails, heads), -values, tails))
        tails, heads = tails[order], heads[order]
        places = np.arange(len(tails)) - np.searchsorted(tails, tails)
        lists, kept = np.full((n, count), NO_NODE), places < count
        lists[tails[kept], places[kept]] = heads[kept]
        return lists

    def arrays(self) -> list[NDArray[Any]]:
        heat = self._heat
        return [heat.indptr, heat.indices, heat.data] if self._sparse else [on_host(heat)]


def _without_diagonal(given: Any) -> Any:
    """A sparse array of SciPy, CuPy or PyTorch as a new one of SciPy."""
    from scipy.sparse import csr_array

    if is_sparse(given):
        given = given.tocoo()
        entries = given.data, given.row, given.col
    else:
        given = given.to_sparse_coo().coalesce()
        entries = given.values(), *given.indices()
    values, tails, heads = map(on_host, entries)
    kept = tails != heads
    return csr_array((values[kept].astype(np.float64), (tails[kept], heads[kept])), given.shape)


class Given(NamedTuple):
    """As `solve` got them, but for the lists, which are checked."""

    heuristic: Any
    initial_trails: Any
    lists: Nodes | None

    def arguments(self) -> dict[str, Any]:
        arrays = {"heuristic": self.heuristic, "initial_trails": self.initial_trails}
        if self.lists is None:
            return arrays
        return arrays | {"candidates": [row[row != NO_NODE] for row in self.lists]}


class Guidance:
    def __init__(self, given: Given, problem: Problem, on_gpu: bool) -> None:
        self.heuristic, self.initial_trails = (
            None if values is None else HeatMap(name, values, problem, on_gpu)
            for name, values in zip(given._fields[:2], given, strict=False)
        )
        self._lists = given.lists

    def _wanted(self, instance: Numbering, count: int) -> NDArray[np.int32]:
        """(n, count), in the instance's numbers: the user's lists, or else the hottest arcs."""
        if (lists := self._lists) is None:
            heat = self.heuristic or self.initial_trails
            assert heat is not None
            lists = heat.hottest(count)
        return _renumbered(lists[:, :count], instance)

    def hottest(self, instance: Numbering, count: int) -> tuple[Nodes, NDArray[np.float32]]:
        """The heuristic's hottest arcs, and costs for them that fall as their heat rises."""
        assert self.heuristic is not None
        nodes = _renumbered(self.heuristic.hottest(count), instance)
        heat = on_host(self.heuristic.table(instance, nodes, None))
        return nodes, (1 / np.maximum(heat, 1e-30)).astype(np.float32)

    def candidates(
        self, instance: Numbering, usual: Nodes, hub: int = NO_NODE
    ) -> NDArray[np.int32]:
        """The hub and the wanted nodes, without repeats, and then the `usual` to fill a row."""
        n, count = usual.shape
        rows = np.hstack([np.full((n, 1), hub), self._wanted(instance, count), usual])
        order = rows.argsort(kind="stable")
        ordered, dropped = np.take_along_axis(rows, order, 1), np.empty(rows.shape, bool)
        is_repeat = np.diff(ordered, prepend=NO_NODE) == 0  # as is each NO_NODE
        np.put_along_axis(dropped, order, is_repeat | (ordered == np.arange(n)[:, None]), 1)
        kept = dropped.argsort(kind="stable")[:, :count]
        return np.take_along_axis(rows, kept, 1).astype(np.int32)

    @cached_property
    def digest(self) -> list[int]:
        """Tells a checkpoint whether it is given the same guidance again."""
        parts = [heat.arrays() if heat else [] for heat in (self.heuristic, self.initial_trails)]
        parts.append([] if self._lists is None else [self._lists])
        return [zlib.crc32(b"".join(array.tobytes() for array in part)) for part in parts]


def _renumbered(lists: Nodes, instance: Numbering) -> NDArray[np.int32]:
    rows = np.full((instance.n, lists.shape[1]), NO_NODE, np.int32)
    rows[: len(instance.originals)] = np.append(instance.number_of, [NO_NODE])[
        lists[instance.originals]
    ]
    rows[rows == np.arange(instance.n)[:, None]] = NO_NODE  # such as a twin
    return rows
