"""The host's side of kernels/fleet/anneal.cu: the device's memory, and a round on it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_aco.backends.declared import constant, struct
from gpu_aco.backends.device import Device
from gpu_aco.backends.launch import Shapes
from gpu_aco.engines.choices import set_up_check
from gpu_aco.engines.fleet import savings
from gpu_aco.engines.fleet.cooling import Climate
from gpu_aco.engines.fleet.defaults import MOST_THREADS, region_stops, threads_to_fill
from gpu_aco.engines.fleet.division import (
    EXTENT,
    MOST_VEHICLES,
    Divider,
    Division,
    most_regions,
    room_for,
)
from gpu_aco.engines.fleet.plan import Indices, Plan
from gpu_aco.engines.fleet.trails import Advice
from gpu_aco.instance.fleet import FleetInstance
from gpu_aco.instance.on_device import program_for
from gpu_aco.settings.budget import Budget
from gpu_aco.settings.parameters import Parameters
from gpu_aco.start.candidates import find_neighbours

_FILE = "fleet/anneal.cu"
_FILES = [_FILE, "fleet/furnish.cu", savings.FILE, "start/neighbours.cu"]
_TEAMS_FOR_A_THREAD = 4  # in a launch: more even out the threads' loads, and answer a stop later
_TEAMS_FOR_A_MULTIPROCESSOR = 16
_MOST_DRAFTED = 1 << 22  # stops, in the drafts of sources beyond the first


class Outcome(NamedTuple):
    last: Plan
    best: Plan
    ants: int


class _Round(NamedTuple):
    plan: Plan
    division: Division
    sources: int  # of each region
    regions: int  # that are done


def _teams(instance: FleetInstance, parameters: Parameters, device: Device | None) -> int:
    """In one launch."""
    if device and device.card:
        room = _TEAMS_FOR_A_MULTIPROCESSOR * device.card.multiprocessors
    else:
        room = _TEAMS_FOR_A_THREAD * (device.threads if device else 1)
    room = max(room, min(parameters.sources, MOST_THREADS))
    return min(room, _most_items(instance, parameters))


def _most_items(instance: FleetInstance, parameters: Parameters) -> int:
    regions = most_regions(instance.n, region_stops(parameters), threads_to_fill(parameters))
    return max(regions, parameters.side_by_side)


def buffers(instance: FleetInstance, parameters: Parameters, device: Device | None) -> Shapes:
    n, timed, items = instance.n, instance.fleet.timed, _most_items(instance, parameters)
    teams, rows = _teams(instance, parameters, device), constant(_FILE, "ROWS")
    room = min(room_for(region_stops(parameters)), n - 1) + 2
    stride = min(instance.most_stops() + 2, room) + 1 + constant(_FILE, "ROW_BLOCK")
    sources = min(parameters.sources, teams, 1 + _MOST_DRAFTED // n)
    atlas = min(teams, most_regions(n, region_stops(parameters), threads_to_fill(parameters)))

    def structs(name: str, *shape: int) -> tuple[tuple[int, ...], type[np.uint8]]:
        return (*shape, struct(_FILE, name).itemsize), np.uint8

    return {
        "neighbours": ((n, parameters.candidates), np.int32),
        "extents": ((items * EXTENT.itemsize,), np.uint8),
        "stops": ((n,), np.int32),
        "spots": ((n,), np.int32),
        "firsts": ((n + items + 1,), np.int32),
        "numbers": ((n,), np.int32),
        "guides": ((n,), np.int32),
        "appeals": ((n,), np.uint8),
        "nodes": ((sources, 2, n), np.int32),
        "sizes": ((items, 2, MOST_VEHICLES), np.int32),
        "chosen_sizes": ((items, 2, MOST_VEHICLES), np.int32),
        "standings": structs("Standing", items, 2),
        "desks": structs("Desk", teams),
        "local_stops": structs("Stop", atlas, room),
        "local_near": ((atlas, room, constant(_FILE, "MOST_NEIGHBOURS")), np.uint16),
        "tables": ((atlas, 1 + instance.directed, room, room), np.int32),
        "timetables": ((atlas * timed, room, room), np.int64),
        "row_stops": ((teams, rows, stride), np.uint16),
        "row_prices": ((teams, rows, stride), np.int32),
        "row_clocks": ((teams * timed, rows, constant(_FILE, "CLOCKS"), stride), np.int64),
    }


class Workshop:
    def __init__(
        self,
        device: Device,
        instance: FleetInstance,
        parameters: Parameters,
        budget: Budget,
    ) -> None:
        self._instance, self._parameters, self._check = instance, parameters, budget.check
        check = set_up_check(instance.problem, budget)
        self._program = program = program_for(device, _FILES, instance)
        rules = instance.rules()
        for name in "demands", "spans", "durations":
            rules[name] = program.constant(rules[name])
        program.scope.update(rules)
        self.first_plan = savings.first_plan(program, instance, check)

        shapes = buffers(instance, parameters, device)
        self._buffers = {
            name: device.allocate(shape, np.dtype(dtype)) for name, (shape, dtype) in shapes.items()
        }
        find_neighbours(program, self._buffers["neighbours"], instance.n, check)
        program.scope.update(
            vars(parameters) | self._buffers | {"first_region": 0},
            length=instance.n,
            room=shapes["tables"][0][-1],
            stride=shapes["row_stops"][0][-1],
            temperature=0,
            insists=False,
            goal=0,
            weight=0,
        )
        team = "thread" if device.card and parameters.mapping == "thread" else "warp"
        self._anneal = program.kernel(f"anneal_by_{team}")
        self._furnish = program.kernel("furnish_fleet_regions")
        self._choose = program.kernel("choose_sources")
        self._divider = Divider(instance, region_stops(parameters), threads_to_fill(parameters))
        self._price = 2.0 ** -rules["shift"]
        self._round: _Round | None = None

    def nearest(self, count: int) -> Indices:
        """(count, n), or fewer if there are no more."""
        return self._program.read(self._buffers["neighbours"])[:, :count].T.copy()

    def work(
        self, plan: Plan, advice: Advice, rng: np.random.Generator, climate: Callable[[], Climate]
    ) -> Outcome:
        """One round."""
        program, buffers, parameters = self._program, self._buffers, self._parameters
        self._round = None
        self._check()
        division = self._divider.divide(plan, parameters.ants, rng)
        for name, array in (division._asdict() | advice._asdict()).items():
            program.write(buffers[name], array.view(np.uint8) if name == "extents" else array)
        regions, teams = len(division.extents), buffers["desks"].shape[0]
        sources = min(max(1, parameters.side_by_side // regions), buffers["nodes"].shape[0])
        seed = int(rng.integers(2**63))
        for first in range(0, regions, teams // sources):
            self._check()
            end, now = min(first + teams // sources, regions), climate()
            self._furnish(end, first, first_region=first)
            self._anneal(
                end * sources, first * sources, first_region=first, sources=sources, seed=seed,
                temperature=now.temperature * self._price, insists=now.insists,
                goal=int(now.goal * self._price), weight=now.weight,
            )  # fmt: skip
            program.device.wait()
            self._round = _Round(plan, division, sources, end)
        return self.so_far()[0]

    def so_far(self) -> list[Outcome]:
        """Of the last round, if any of its regions is done. The others are as they were."""
        if self._round is None or not self._round.regions:
            return []
        program, (plan, division, sources, regions) = self._program, self._round
        extents = division.extents[:regions]
        self._choose(2 * regions, sources=sources)
        done = division.stops[: extents["end"][-1]]
        nodes = program.read(self._buffers["nodes"][0])[:, : len(done)]
        sizes = program.read(self._buffers["chosen_sizes"].head(regions))
        last, best = (
            Plan(self._instance, stops[stops >= 0], counts[counts > 0])
            for stops, counts in zip(nodes, sizes.swapaxes(0, 1), strict=True)
        )
        if regions < len(division.extents):
            last, best = last.completed_by(plan, done), best.completed_by(plan, done)
        return [Outcome(last, best, sources * int(extents["ants"].sum()))]
