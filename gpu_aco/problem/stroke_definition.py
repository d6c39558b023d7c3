"""What makes a problem one of strokes: the lines that a pen draws, or the holes that are drilled.

The problem's nodes are the points of all strokes, one stroke after another. A tour lists one node
of each stroke: that at which the stroke is entered.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.metrics import METRICS, Floats

_TOUCHING = 1e-10  # of the extent: ends that are so near differ only by rounding


class Stroke(NamedTuple):
    """A stroke as a tour draws it."""

    number: int  # its place in the input, from 0
    reversed: bool
    entry: int  # which of its points comes first
    points: Floats  # in the order of drawing


class MachineFile(Protocol):
    """The drill file or drawing that the strokes come from."""

    @property
    def suffixes(self) -> tuple[str, ...]:
        """Those that ask for this format. The first is the usual one."""

    def rewritten(self, strokes: "Strokes", tour: Nodes) -> bytes:
        """The file in the tour's order. It has been read back and compared."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Strokes:
    points: Floats  # (nodes, 2)
    bounds: Nodes  # stroke i has the nodes from bounds[i] up to bounds[i + 1]
    groups: Nodes  # of each stroke. They are drawn in the order of these numbers
    group_names: Sequence[str] = ()  # empty where the input has no groups
    group_noun: str = "group"
    metric: str = "euclidean"
    flip: bool = True  # whether an open stroke may be reversed
    home: Floats | None = None
    # What the search counts of a move between groups that have different names.
    change_weight: float = 1.0
    y_down: bool = False  # as in SVG
    file: MachineFile | None = None
    # The other columns of the input's table, with a cell for each stroke.
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return len(self.groups)

    @property
    def noun(self) -> str:
        return "hole" if (self.sizes == 1).any() else "stroke"

    @cached_property
    def sizes(self) -> Nodes:
        return np.diff(self.bounds)

    @cached_property
    def owners(self) -> Nodes:
        """The stroke of each node."""
        return np.repeat(np.arange(self.count), self.sizes)

    @cached_property
    def closed(self) -> NDArray[np.bool_]:
        """Whether each stroke ends where it starts. A hole does."""
        firsts, lasts = self.points[self.bounds[:-1]], self.points[self.bounds[1:] - 1]
        return np.asarray((firsts == lasts).all(axis=1))

    @cached_property
    def exits(self) -> Nodes:
        """For each node, where its stroke is left if it is entered there. -1 if it may not be."""
        exits = np.where(self.closed[self.owners], np.arange(len(self.points)), -1)
        firsts, lasts = self.bounds[:-1][~self.closed], self.bounds[1:][~self.closed] - 1
        exits[firsts] = lasts
        if self.flip:
            exits[lasts] = firsts
        return exits

    @cached_property
    def given_tour(self) -> Nodes:
        """The input's own order, with the strokes of each group brought together."""
        return self.bounds[np.argsort(self.groups, kind="stable")]

    @cached_property
    def touching(self) -> float:
        """The distance up to which a move needs no lift."""
        return _TOUCHING * max(float(np.ptp(axis)) for axis in self.points.T)

    def defining_parts(self) -> tuple[object, ...]:
        """What the problem's fingerprint takes in beside the points."""
        return self.bounds, self.groups, self.flip, self.home

    def distance(self, a: Floats, b: Floats) -> Floats:
        return METRICS[self.metric].distance(a, b)

    def drawn(self, tour: ArrayLike) -> list[Stroke]:
        nodes = np.asarray(tour)
        owners = self.owners[nodes]
        columns = nodes, owners, self.bounds[owners], self.bounds[owners + 1], self.closed[owners]
        found = []
        for node, owner, first, end, closed in zip(*(x.tolist() for x in columns), strict=True):
            points, entry = self.points[first:end], node - first
            if entry and closed:
                points = np.concatenate([points[entry:-1], points[: entry + 1]])
            elif entry:
                points = points[::-1]
            found.append(Stroke(owner, bool(entry) and not closed, entry, points))
        return found
