"""The buffers of one run, by the names that the kernels give them."""

from __future__ import annotations

import numpy as np

from gpu_aco.backends.declared import constant, struct
from gpu_aco.backends.device import Device
from gpu_aco.backends.launch import Shapes
from gpu_aco.solvers.common.choices import team_name
from gpu_aco.solvers.common.settings.parameters import Parameters
from gpu_aco.solvers.eax.schedule import Sizes

FILES = [
    f"eax/{name}.cu"
    for name in ("generation", "initialise", "subproblem", "partition", "write_back", "trails")
]
PLAN = struct("eax/whole.cuh", "Plan")
_AB_CYCLES, _SHORT_WALK, _NODES_PER_STEP = (
    constant("eax/ab_cycle.cuh", name) for name in ("AB_CYCLES", "SHORT_WALK", "NODES_PER_STEP")
)


def buffers(n: int, largest: Sizes, parameters: Parameters, device: Device | None) -> Shapes:
    count = parameters.candidates
    tours = "best", "kept", "trial", "order", "position", "local_numbers"
    of_regions = "cell_sizes", "frontiers", "sizes", "last_gains", "winners", "stagnant"
    e_set, workspace = (
        struct("eax/crossover.cuh", name).itemsize for name in ("ESet", "Workspace")
    )
    steps = max(largest.individuals * _SHORT_WALK, largest.slots // _NODES_PER_STEP)
    shapes: Shapes = {
        **dict.fromkeys(tours, ((n,), np.int32)),
        "links": ((n, 2), np.int32),
        "claims": ((n,), np.uint64),
        "visits": ((n,), np.uint32),
        "trails": ((n, count), np.float32),
        "unfinished": ((1,), np.uint32),
        "plan": ((PLAN.itemsize,), np.uint8),
        **dict.fromkeys(of_regions, ((largest.regions,), np.int32)),
        "cell_nodes": ((largest.cell_places,), np.int32),
        "members": ((largest.places,), np.int32),
        "fixed_links": ((largest.places,), np.uint32),
        "own_potentials": ((largest.places, 2), np.int64),
        "own_points": ((largest.places, 2), np.float64),
        "near": ((largest.places, count), np.uint16),
        "near_weights": ((largest.places, count), np.int64),
        "choice_info": ((largest.places, count), np.float32),
        "frequencies": ((largest.places, count), np.uint32),
        "gains": ((largest.individuals,), np.int64),
        # The CPU keeps them on its stack.
        "walks": ((steps if device and device.gpu else 1, _AB_CYCLES), np.uint16),
        "e_sets": ((largest.individuals, e_set), np.uint8),
        **dict.fromkeys(("orders", "positions"), ((largest.slots,), np.uint16)),
        "all_links": ((largest.slots,), np.uint32),
    }
    if team_name(parameters, device) == "thread":
        shapes["workspaces"] = (largest.individuals, workspace), np.uint8
    return shapes
