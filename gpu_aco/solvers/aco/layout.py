"""How a colony's ants map to threads, and the buffers that it needs on a device."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpu_aco.backends.declared import constant, struct
from gpu_aco.backends.device import WARP_SIZE, Device, Gpu
from gpu_aco.backends.launch import Shapes, fits_shared_memory, total_bytes
from gpu_aco.solvers.common.instance.fleet import FleetInstance
from gpu_aco.solvers.common.instance.model import Instance
from gpu_aco.solvers.common.instance.on_device import instance_bytes
from gpu_aco.solvers.common.settings.parameters import Parameters

SPARE_NEIGHBOURS = 64  # listed beyond the candidates, to spare scans when those are used up
# Below this, one ant per thread leaves a multiprocessor too few warps to hide its latencies.
THREAD_MAPPING_FROM = 256  # ants for each multiprocessor
_LARGEST_GROUP: int = constant("aco/group.cuh", "LARGEST_GROUP")
_GROUPS_FROM = 8  # ants; fewer have too little work to overlap
_WORDS_OF_A_GROUP = 1 << 20  # of weights that its ants may scan, so that a launch stays short
_ARCS_OF_A_PART = 1 << 15  # on the CPU, at least: each part reads all tours
_NUMPY_COPIES = 4  # of the kernels' buffers, which NumPy's temporary arrays add up to


@dataclass(frozen=True)
class Layout:
    instance: Instance
    parameters: Parameters
    runs: int
    gpu: Gpu | None

    @property
    def all_ants(self) -> int:
        return self.runs * self.parameters.ants

    @property
    def team(self) -> str:
        """What builds one tour. On the CPU the two are the same thing."""
        if self.gpu is None or self.parameters.pseudorandom:
            return "Warp"
        if self.parameters.mapping != "auto":
            return self.parameters.mapping.title()
        fills_the_gpu = self.all_ants >= THREAD_MAPPING_FROM * self.gpu.multiprocessors
        return "Thread" if fills_the_gpu else "Warp"

    def group(self, threads: int) -> int:
        """How many ants a thread of the CPU moves together. With 0, each builds its tour alone."""
        builds_tours = not (self.instance.problem.fleet or self.parameters.pseudorandom)
        if not builds_tours or self.all_ants < _GROUPS_FROM:
            return 0
        words = self.instance.n * -(-self.columns // 32)
        largest = min(max(1, _WORDS_OF_A_GROUP // words), _LARGEST_GROUP)
        groups = threads * -(-self.all_ants // (threads * largest))  # as many for each thread
        return -(-self.all_ants // groups)

    def counting_parts(self, threads: int) -> int:
        """The blocks that count the arcs of one run's tours."""
        if self.gpu:
            return min(self.parameters.ants, 8 * self.gpu.multiprocessors // self.runs + 1)
        arcs = self.parameters.ants * self.instance.n
        return max(1, min(threads // self.runs, arcs // _ARCS_OF_A_PART))

    @property
    def columns(self) -> int:
        return self.parameters.candidates or self.instance.n

    @property
    def listed(self) -> int:
        candidates = self.parameters.candidates
        return min(candidates + SPARE_NEIGHBOURS, self.instance.n - 1) if candidates else 0

    @property
    def words(self) -> int:
        return -(-self.instance.n // 32)

    @property
    def bits_are_shared(self) -> bool:
        on_gpu = self.gpu is not None and not self.parameters.pseudorandom
        return on_gpu and fits_shared_memory(self.team, self.words | 1)

    @property
    def stride(self) -> int:
        """Words per ant: odd in shared memory, to avoid bank conflicts, else whole cache lines."""
        return self.words | 1 if self.bits_are_shared else -(-self.words // 16) * 16

    def buffers(self) -> Shapes:
        runs, ants, n, columns = self.runs, self.parameters.ants, self.instance.n, self.columns
        padding = -self.all_ants % WARP_SIZE if self.team == "Thread" else 0  # to whole warps
        rows = self.all_ants + padding, self.instance.tour_entries
        shapes: Shapes = {
            "heuristic": ((n, columns), np.float64),
            "trails": ((runs, n, columns), np.float64),
            "weights": ((runs, n, -(-columns // 32) * 32), np.float32),
            "heads": ((runs, n, struct("aco/choice.cuh", "Head").itemsize), np.uint8),
            "entries": (rows, np.int32),
            "best": ((runs, rows[1]), np.int32),
            "chosen": ((runs, rows[1]), np.int32),
            "cells": ((2 * runs * n,), np.int64),
            "values": ((2 * runs * n,), np.float64),
            "scores": ((2, runs, ants), np.int64),
            "depositors": ((runs, ants + 1), np.int32),
            "amounts": ((runs, ants + 1), np.float64),
            "limits": ((runs, 2), np.float64),
            "winners": ((runs,), np.int32),
            "due": ((runs,), np.int32),
            "open": ((rows[0], self.stride), np.uint32),
        }
        if self.instance.precedences is not None:
            shapes["waiting"] = rows, np.int32
        if self.instance.problem.fleet:
            shapes["feasible"] = shapes["open"]
            shapes["routes"] = (rows[0], struct("aco/plan_ant.cuh", "OpenRoute").itemsize), np.uint8
        if self.parameters.originality:
            shapes["counts"] = (runs, n, columns + 1), np.uint64
        if self.parameters.local_search != "none":
            shapes["positions"] = shapes["spares"] = rows, np.int32
        return shapes


def bytes_needed(
    instance: Instance, parameters: Parameters, runs: int, device: Device | None
) -> int:
    """The lists of neighbours are counted at their longest."""
    layout = Layout(instance, parameters, runs, device.gpu if device else None)
    own = total_bytes(layout.buffers()) + instance.n * (4 * layout.listed + 1024)
    own += instance.constraint_bytes if isinstance(instance, FleetInstance) else 0
    own += 16 * instance.n * layout.columns if instance.guidance else 0
    return instance_bytes(instance) + own if device else _NUMPY_COPIES * own


def memory_advice(instance: Instance, parameters: Parameters) -> str:
    """The option that saves the most."""
    if (parameters.candidates or instance.n) * 4 > parameters.ants:
        return "use fewer --candidates (20 is usual), or --construction=patch"
    return "use fewer --ants, or --construction=patch"
