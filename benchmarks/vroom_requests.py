"""Seeded requests in VROOM's format: a day's work in a town, with any choice of features."""

from __future__ import annotations

import math
import random
from collections.abc import Collection
from typing import Any

import numpy as np

FEATURES = (
    "loads", "two loads", "pickups", "shipments", "windows", "two windows", "shifts", "breaks",
    "light breaks", "skills", "priorities", "setups", "types", "depots", "open ends", "costs",
    "distances", "limits", "speeds", "profiles", "cost matrix", "timestamps", "few vehicles",
)  # fmt: skip
_HOUR, _DAY = 3600, 9 * 3600
_SIDE, _DEPOTS = 30_000, 3  # the town's side in metres. Its first places are the depots
_TASKS_A_VEHICLE = 12


def request(tasks: int, seed: int, features: Collection[str]) -> dict[str, Any]:
    """It has its own matrices, so no solver needs a routing engine for it."""
    assert set(features) <= set(FEATURES)
    return _Town(tasks, seed, features).request()


class _Town:
    def __init__(self, tasks: int, seed: int, features: Collection[str]) -> None:
        self.tasks, self.has, self.random = tasks, set(features).__contains__, random.Random(seed)
        self.places = _DEPOTS + (math.ceil(0.7 * tasks) if self.has("setups") else tasks)
        self.loads = 2 if self.has("two loads") else int(self.has("loads"))
        self.dawn = 1_800_000_000 if self.has("timestamps") else 8 * _HOUR

    def request(self) -> dict[str, Any]:
        pairs = self.tasks // 4 if self.has("shipments") else 0
        share = _TASKS_A_VEHICLE * (3 if self.has("few vehicles") else 1)
        return {
            "vehicles": [self.vehicle(at) for at in range(max(2, math.ceil(self.tasks / share)))],
            "jobs": [self.job(at) for at in range(2 * pairs, self.tasks)],
            "shipments": [self.shipment(at) for at in range(0, 2 * pairs, 2)],
            "matrices": self.matrices(),
        }

    def some(self, feature: str, share: float) -> bool:
        return self.random.random() < share and self.has(feature)

    def amount(self, most: int) -> list[int]:
        return [self.random.randint(1, most) for _ in range(self.loads)]

    def window(self, start: float, end: float) -> list[int]:
        """From hours into the day."""
        return [self.dawn + round(start * _HOUR), self.dawn + round(end * _HOUR)]

    def matrices(self) -> dict[str, Any]:
        """Half of the places are in clusters, and each way has a detour of its own."""
        rng, n = np.random.default_rng(self.random.getrandbits(32)), self.places
        points = rng.uniform(0, _SIDE, (n, 2))
        points[:_DEPOTS] = rng.uniform(_SIDE / 4, 3 * _SIDE / 4, (_DEPOTS, 2))
        clustered = points[_DEPOTS::2]
        clustered[:] = points[rng.integers(0, min(n, 8), len(clustered))]
        clustered += rng.normal(0, _SIDE / 25, clustered.shape)
        straight = np.linalg.norm(points[:, None] - points, axis=2)
        metres = straight * rng.uniform(1.25, 1.35, (n, n))
        seconds = {"car": metres / 14 + 3 * np.sqrt(metres)}
        seconds |= {"bike": metres / 6} if self.has("profiles") else {}
        found = {profile: {"durations": times} for profile, times in seconds.items()}
        for given in found.values():
            given |= {"distances": metres} if self.has("distances") else {}
        if self.has("cost matrix"):
            found["car"]["costs"] = seconds["car"] * rng.uniform(1, 2, (n, n))
        return {
            profile: {key: cells.round().astype(int).tolist() for key, cells in given.items()}
            for profile, given in found.items()
        }

    def task(self, at: int, earliest: float, latest: float) -> dict[str, Any]:
        pick = self.random.randint
        row = _DEPOTS + at % (self.places - _DEPOTS)
        task: dict[str, Any] = {"id": at + 1, "service": 60 * pick(2, 10)}
        task["location_index"] = 0 if self.some("setups", 0.05) else row
        opens = self.random.uniform(earliest, latest)
        if self.some("two windows", 0.3):
            task["time_windows"] = [
                self.window(opens + 3, opens + 4),
                self.window(opens, opens + 1),
            ]
        elif self.some("windows", 0.8):
            task["time_windows"] = [self.window(opens, opens + pick(1, 3))]
        if self.some("setups", 0.8):
            task["setup"] = pick(30, 300)
        for key in "service_per_type", "setup_per_type":
            if self.some("types", 0.5):
                task[key] = {"crew": pick(0, 120)}
        return task

    def order(self) -> dict[str, Any]:
        skills = {"skills": [self.random.randint(1, 2)]} if self.some("skills", 0.3) else {}
        urgent = self.some("priorities", 0.3)
        return skills | ({"priority": self.random.randint(1, 100)} if urgent else {})

    def job(self, at: int) -> dict[str, Any]:
        ways = ["delivery"]
        if self.some("pickups", 0.4):
            ways = self.random.choice([["pickup"], ["pickup", "delivery"]])
        amounts = {way: self.amount(12) for way in ways if self.loads}
        return self.task(at, 0.5, 7) | self.order() | amounts

    def shipment(self, at: int) -> dict[str, Any]:
        halves = {"pickup": self.task(at, 0.5, 3.5), "delivery": self.task(at + 1, 3.5, 7)}
        return halves | self.order() | ({"amount": self.amount(20)} if self.loads else {})

    def vehicle(self, at: int) -> dict[str, Any]:
        """There are four models of vehicle."""
        has, model = self.has, at % 4
        depot = at % _DEPOTS if has("depots") else 0
        vehicle: dict[str, Any] = {"id": 100 + at, "start_index": depot, "end_index": depot}
        if has("open ends") and model < 3:
            vehicle["end_index"] = 1
            vehicle.pop(["end_index", "start_index", ""][model], None)
        if self.loads:
            vehicle["capacity"] = [100 + 40 * (model % 2) * has("costs")] * self.loads
        if has("shifts"):
            vehicle["time_window"] = [self.dawn + _HOUR * (model == 1), self.dawn + _DAY]
        if has("breaks"):
            vehicle["breaks"] = [{"id": 1, "service": 1800, "time_windows": [self.window(4, 5)]}]
        if has("light breaks") and model != 2:
            rest = {
                "id": 2,
                "service": 600,
                "time_windows": [self.window(6, 6.5), self.window(7, 8)],
            }
            rest |= {"max_load": [50] * self.loads} if self.loads else {}
            vehicle["breaks"] = [rest, *vehicle.get("breaks", [])]
        by_bike = has("profiles") and model == 3
        chosen = {
            "skills": has("skills") and [[1], [2], [1, 2], []][model],
            "type": has("types") and model % 2 and "crew",
            "profile": by_bike and "bike",
            "speed_factor": has("speeds") and [1, 0.7, 1.33, 1.1][model],
            "max_tasks": has("limits") and model == 0 and 14,
            "max_travel_time": has("limits") and model == 1 and 3 * _HOUR,
        }
        costs = {"fixed": 3000 + 1000 * (model % 2), "per_task_hour": 500 * model}
        if by_bike or not has("cost matrix"):
            chosen["max_distance"] = has("limits") and has("distances") and model > 1 and 110_000
            costs["per_hour"] = 2500 + 700 * (model % 2)
            costs["per_km"] = (30 + 7 * model) * has("distances")
        chosen["costs"] = has("costs") and costs
        return vehicle | {key: value for key, value in chosen.items() if value}
