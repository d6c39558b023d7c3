"""A request is served whole or not at all. It is one stop, or a pickup and its delivery."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.fleet_definition import Fleet


def requests_in_order(fleet: Fleet, stops: Nodes) -> Iterator[list[int]]:
    """A pair stands where its pickup does."""
    stops = stops[~np.isin(stops, fleet.pairs[:, 1])]
    for stop, partner in zip(stops.tolist(), fleet.partners[stops].tolist(), strict=True):
        yield [stop] if partner < 0 else [stop, partner]


def requests_by_worth(fleet: Fleet, stops: Nodes) -> Iterator[list[int]]:
    """The required come first, by priority, and then the optional, by prize."""
    partners, is_optional = fleet.partners[stops], ~np.isnan(fleet.prizes)
    worth = np.where(is_optional, fleet.prizes, fleet.priorities)
    totals = worth[stops] + np.where(partners < 0, 0, worth[partners])
    return requests_in_order(fleet, stops[np.lexsort((-totals, is_optional[stops]))])
