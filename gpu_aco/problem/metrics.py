"""Distances between points. TSPLIB's metrics round as its manual says; the other two do not."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError

Floats = NDArray[np.float64]

GEO_RADIUS = 6378.388  # km, TSPLIB's
EARTH_RADIUS = 6371.0088  # km, the mean radius
GEO_PI = 3.141592  # TSPLIB's optima hold only with this value


def geo_radians(coordinates: Floats) -> Floats:
    """Turn TSPLIB's DDD.MM (degrees, then minutes) into radians."""
    degrees = np.trunc(coordinates)
    return np.asarray(GEO_PI * (degrees + 5.0 * (coordinates - degrees) / 3.0) / 180.0)


def _squared(a: Floats, b: Floats) -> Floats:
    # Column by column, since NumPy is slow to reduce an axis of length 2.
    return np.asarray(sum((a[..., axis] - b[..., axis]) ** 2 for axis in range(a.shape[-1])))


def _euclidean(a: Floats, b: Floats) -> Floats:
    return np.sqrt(_squared(a, b))


def _euc(a: Floats, b: Floats) -> Floats:
    return np.floor(_euclidean(a, b) + 0.5)


def _ceil(a: Floats, b: Floats) -> Floats:
    return np.ceil(_euclidean(a, b))


def _man(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.floor(np.abs(a - b).sum(axis=-1) + 0.5))


def _max(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.floor(np.abs(a - b).max(axis=-1) + 0.5))


def _att(a: Floats, b: Floats) -> Floats:
    return np.ceil(np.sqrt(_squared(a, b) / 10.0))


def _geo(a: Floats, b: Floats) -> Floats:
    a, b = geo_radians(a), geo_radians(b)
    q1 = np.cos(a[..., 1] - b[..., 1])
    q2 = np.cos(a[..., 0] - b[..., 0])
    q3 = np.cos(a[..., 0] + b[..., 0])
    cosine = np.clip(0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3), -1.0, 1.0)
    return np.asarray(np.floor(GEO_RADIUS * np.arccos(cosine) + 1.0))


def _great_circle(a: Floats, b: Floats) -> Floats:
    # The haversine form stays accurate for places that are metres apart.
    halves = np.sin(np.radians(np.abs(a - b)) / 2) ** 2
    shrink = np.cos(np.radians(a[..., 0])) * np.cos(np.radians(b[..., 0]))
    haversine = np.clip(halves[..., 0] + shrink * halves[..., 1], 0.0, 1.0)
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine)))


class Metric(NamedTuple):
    distance: Callable[[Floats, Floats], Floats]
    columns: tuple[int, ...]
    rounds: bool


METRICS = {
    "euclidean": Metric(_euclidean, (2, 3), rounds=False),
    "great-circle": Metric(_great_circle, (2,), rounds=False),
    "EUC_2D": Metric(_euc, (2,), rounds=True),
    "EUC_3D": Metric(_euc, (3,), rounds=True),
    "MAN_2D": Metric(_man, (2,), rounds=True),
    "MAN_3D": Metric(_man, (3,), rounds=True),
    "MAX_2D": Metric(_max, (2,), rounds=True),
    "MAX_3D": Metric(_max, (3,), rounds=True),
    "CEIL_2D": Metric(_ceil, (2,), rounds=True),
    "ATT": Metric(_att, (2,), rounds=True),
    "GEO": Metric(_geo, (2,), rounds=True),
}


def metric_named(name: str) -> str:
    """The key of `METRICS` that a name stands for, in any letter case."""
    for key in METRICS:
        if key.lower() == str(name).lower():
            return key
    raise InputError(f"the metric must be one of {', '.join(METRICS)}, not {name!r}")
