"""Seeded fleets of any size that have every rule. Their density of stops and depots is constant."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gpu_aco import Break, Problem, Profile, VehicleType

_DISTRICT, _STOPS_PER_DISTRICT = 40, 250  # a square of this side has one depot at its middle
_LUNCH = Break(name="lunch", duration=30, windows=[(240, 360)])
_KINDS = (  # with the number of them in a district. Times are minutes from 0 to 600
    (8, VehicleType(name="van", capacity=(60, 40), fixed_cost=60, duration_cost=0.2)),
    (
        5,
        VehicleType(
            name="truck",
            capacity=(140, 90),
            fixed_cost=110,
            distance_cost=1.4,
            driving_cost=0.1,
            service_cost=0.1,
            max_driving=300,
            profile=Profile(speed=0.8),
            skills=["cold", "lift"],
        ),
    ),
    (
        4,
        VehicleType(
            name="courier",
            end=None,
            capacity=(40, 30),
            fixed_cost=30,
            max_distance=150,
            max_stops=12,
            speed_factor=1.25,
            skills=["cold"],
        ),
    ),
)


def every_rule(stops: int, seed: int = 1, single_vehicles: bool = False) -> Problem:
    """With `single_vehicles`, each vehicle is a type of its own, as in a list of drivers."""
    random = np.random.default_rng(seed)
    across = max(1, round(math.sqrt(stops / _STOPS_PER_DISTRICT)))
    depots, n = across**2, across**2 + stops
    middles = np.stack(np.divmod(np.arange(depots), across), axis=1) + 0.5
    points = np.vstack([middles, across * random.random((stops, 2))])
    district = (points.astype(int) @ [across, 1]).tolist()

    vehicles: list[VehicleType] = []
    at_depot: list[range] = []
    for depot in range(depots):
        first = len(vehicles)
        for usual, kind in _KINDS:
            count = math.ceil(usual * stops / depots / _STOPS_PER_DISTRICT)
            kind = replace(kind, start=depot, shift=(0, 600), max_duration=540, breaks=[_LUNCH])
            kind = replace(kind, reloads=[depot], max_reloads=2) if kind.name == "van" else kind
            vehicles += [kind] * count if single_vehicles else [replace(kind, count=count)]
        at_depot.append(range(first, len(vehicles)))

    def some(share: float) -> np.ndarray:
        return (random.random(n) < share) & (np.arange(n) >= depots)

    by_district = depots + np.argsort(district[depots:], kind="stable")
    pairs = by_district[: stops // 2 * 2].reshape(-1, 2)[::10]  # a tenth of the stops
    is_single = ~np.isin(np.arange(n), pairs)
    is_backhaul = some(0.04) & is_single
    loads = random.integers(1, (10, 7), (n, 2))
    collects = is_backhaul | (some(0.1) & is_single) | np.isin(np.arange(n), pairs[:, 0])
    opens = random.integers(30, 330, n).tolist()
    windows = [
        [(a, a + 60), (a + 150, a + 210)] if has_two else (a, a + 180) if has_one else None
        for a, has_two, has_one in zip(
            opens, some(0.15) & is_single, some(0.5) & is_single, strict=True
        )
    ]
    locations = np.arange(n)
    shares_address = np.flatnonzero(some(0.1) & is_single & (np.arange(n) > depots))
    for stop in shares_address.tolist():
        locations[stop], points[stop], district[stop] = (
            locations[stop - 1],
            points[stop - 1],
            district[stop - 1],
        )
    return Problem.from_coordinates(_DISTRICT * points, name=f"every-rule-{stops}").with_fleet(
        vehicles=vehicles,
        demands=loads * (some(1) & is_single & ~is_backhaul)[:, None],
        pickups=loads * collects[:, None],
        pairs=pairs,
        backhauls=np.flatnonzero(is_backhaul),
        time_windows=windows,
        service_times=np.where(some(1), random.integers(3, 9, n), 15),
        setup_times=2,
        locations=locations,
        release_times=some(0.1) * np.minimum(opens, 120) / 2,
        skills=[
            [*["cold"] * cold, *["lift"] * lift]
            for cold, lift in zip(some(0.1).tolist(), some(0.05).tolist(), strict=True)
        ],
        allowed_vehicles=[
            at_depot[d] if own else None for d, own in zip(district, some(0.05), strict=True)
        ],
        priorities=some(0.1) * random.integers(1, 4, n),
        prizes=np.where(some(0.1), random.integers(2, 30, n), np.nan),
    )
