"""The usual size of a fleet's costs, which sets the temperature and the precision of prices.

A remote stop or a big-M arc costs many decades more than the others, and must set neither.
"""

from __future__ import annotations

import math

import numpy as np

from gpu_aco.backends.declared import constant
from gpu_aco.solvers.common.instance.fleet import FleetInstance, longest_arc, own_distances
from gpu_aco.solvers.vrp.plan import Plan

_NARROW_BITS: int = constant("vrp/constraints.cuh", "NARROW_PRICE_BITS")
_WIDE_BITS: int = constant("vrp/constraints.cuh", "WIDE_PRICE_BITS")
_SAMPLED_STOPS = 64
_BULK = 0.9  # the share of the stops that are taken not to be remote
_REMOTE = 4  # spreads; no ordinary arc is so long
_OUTLYING_LEG = 100  # median legs
_PRICE_CAP_IN_TRIPS = 256  # a matrix's prices are capped at so many usual trips from the depot
# A short arc of the sample should have so many bits in its price. Legs may be 100 times shorter.
_ENOUGH_BITS, _FEWEST_BITS = 12, 8


class Magnitudes:
    def __init__(self, instance: FleetInstance) -> None:
        stops = np.delete(np.arange(instance.n), instance.depots)
        sample = stops[:: len(stops) // _SAMPLED_STOPS + 1]
        costs = instance.costs(sample[:, None], sample)
        is_real = (costs > 0) & (costs < instance.scale.barred) & (sample[:, None] != sample)
        counts = is_real.sum(axis=1)
        rows = np.sort(np.where(is_real, costs, np.inf))[counts > 0]
        short = self._spread = np.inf  # the usual cost to a near stop, and across the stops
        if len(rows):
            medians = rows[np.arange(len(rows)), (counts[counts > 0] - 1) // 2]
            short = float(np.quantile(rows[:, 0], 0.5, method="lower"))
            self._spread = float(np.quantile(medians, _BULK, method="lower"))
        self.remote = _REMOTE * self._spread  # the cost from which an arc is an outlier

        self.costliest = _costliest_price(instance, short)
        bits = self.costliest.bit_length()
        is_coarse = short < 2.0 ** (bits - _NARROW_BITS + _ENOUGH_BITS)
        is_limited = any(kind.max_distance is not None for kind in instance.fleet.types)
        self.has_wide_prices = bits > _NARROW_BITS and (is_coarse or is_limited)
        self.shift = max(0, bits - (_WIDE_BITS if self.has_wide_prices else _NARROW_BITS))

    def usual_leg(self, plan: Plan) -> float:
        """The mean leg between two addresses, without outliers."""
        legs = np.delete(plan.legs, plan.firsts)
        if len(legs := legs[legs > 0]):
            # Where most arcs are big-M, the spread is too. The plan's other legs then tell.
            by_legs = max(_OUTLYING_LEG * np.median(legs), self._spread / 2)
            legs = legs[legs < min(by_legs, self.remote)]
        if not len(legs):
            legs = np.minimum(plan.legs, self._spread)
        return int(legs.sum()) / max(1, len(legs))


def _costliest_price(instance: FleetInstance, short: float) -> int:
    """The greatest cost that prices tell apart from greater ones."""
    nodes = np.arange(instance.n)
    trips = np.append(instance.costs(instance.depot, nodes), instance.costs(nodes, instance.depot))
    trips = trips[(trips > 0) & (trips < instance.scale.barred)]
    across = 2 * int(trips.max(initial=1))
    if instance.matrix is None:
        return across
    if instance.geometry is not None:
        return int(instance.matrix.max())
    if not instance.fleet.is_plain:
        arcs = longest_arc(own_distances(instance.fleet))
        own = instance.matrix.max(where=instance.matrix < instance.scale.barred, initial=1)
        return max(math.ceil(arcs * instance.scale.factor), int(own))
    usual = int(np.median(trips)) if len(trips) else 1
    cap = min(max(_PRICE_CAP_IN_TRIPS * usual, across), short * 2 ** (_WIDE_BITS - _FEWEST_BITS))
    return int(min(instance.matrix.max(), max(cap, 2 * usual)))
