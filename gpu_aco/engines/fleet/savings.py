"""The first plan: the host's side of kernels/fleet/savings.cu."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gpu_aco.backends.declared import struct
from gpu_aco.backends.launch import Program, Shapes
from gpu_aco.backends.pacer import Pacer
from gpu_aco.engines.fleet.plan import Plan
from gpu_aco.errors import InputError
from gpu_aco.instance.fleet import FleetInstance
from gpu_aco.start.candidates import find_neighbours

FILE = "fleet/savings.cu"
_CHAIN = struct(FILE, "Chain")
_EDGES = 16  # of each loose end in a pass: more leave less to later passes
_MOST_PASSES = 12
_FIRST_SLICE = 4096  # edges
_NO_KEY = np.iinfo(np.uint64).max


def buffers(n: int) -> Shapes:
    return {
        "chains": ((n * _CHAIN.itemsize,), np.uint8),
        "links": ((n, 2), np.int32),
        "ends_near": ((n, min(_EDGES, n - 1)), np.int32),
        "keys": ((n * _EDGES,), np.uint64),
        "stamps": ((n + 8,), np.int32),  # zeros, so that every cell of the tree is searched
        "tails": ((n,), np.int32),
        "firsts": ((n + 1,), np.int32),
        "stops": ((n,), np.int32),
    }


def first_plan(program: Program, instance: FleetInstance, check: Callable[[], None]) -> Plan:
    """With too few vehicles, it has the chains with the most stops."""
    own = program.allocate(buffers(instance.n))
    reversible = instance.is_reversible and not instance.problem.open
    used = own["ends_near"].shape[1]
    scope = own | {"reversible": reversible, "neighbours": own["ends_near"], "used": used}
    scope |= {"candidates": used, "first": 0, "end": 0}
    weigh, join = (program.kernel(name, **scope) for name in ("weigh_savings", "join_chains"))
    program.kernel("begin_chains", **scope)(instance.n)
    eligible = {"links": own["links"], "stamps": own["stamps"], "stage": 0}
    for _ in range(_MOST_PASSES):  # each among the ends that are still loose
        tails = np.flatnonzero(program.read(own["links"])[:, int(reversible)] < 0)
        program.write(own["tails"], tails)
        find_neighbours(
            program, own["ends_near"], len(tails), check, queries=own["tails"], eligible=eligible
        )
        weigh(len(tails) * used)
        keys = program.read(own["keys"].head(len(tails) * used))
        if not len(keys := np.sort(keys[keys != _NO_KEY])):
            break
        program.write(own["keys"], keys)
        for first, end in Pacer(program.device, check, _FIRST_SLICE).slices(0, len(keys)):
            join(1, first=first, end=end)

    chains, nodes = program.read(own["chains"]).view(_CHAIN), np.arange(instance.n)
    is_head = program.read(own["links"])[:, 1] < 0
    heads = nodes[is_head & (nodes <= chains["other_end"]) if reversible else is_head]
    heads = heads[(-chains["size"][heads]).argsort(kind="stable")[: instance.vehicles]]
    sizes = chains["size"][heads]
    program.write(own["tails"], heads)
    program.write(own["firsts"], np.append(0, sizes.cumsum()))
    program.kernel("trace_chains", heads=own["tails"], **own)(len(heads))
    plan = Plan(instance, program.read(own["stops"])[: sizes.sum()], sizes)
    return _shared_out(plan) if instance.fleet.objective == "longest" and len(heads) else plan


def _shared_out(plan: Plan) -> Plan:
    """Cuts the routes into pieces of about one length, for the vehicles that are to spare."""
    instance, lengths = plan.instance, plan.lengths.astype(np.float64) + 1
    spare = (instance.vehicles - len(lengths)) * lengths.cumsum() / lengths.cumsum()[-1]
    pieces = 1 + np.diff(np.rint(spare).astype(np.int64), prepend=0)
    route, driven = np.repeat(np.arange(len(lengths)), plan.sizes), plan.legs.cumsum()
    driven -= (driven - plan.legs)[plan.firsts][route]
    piece = np.minimum(driven * (pieces / lengths)[route], pieces[route] - 1).astype(np.int64)
    sizes = np.bincount(piece + (pieces.cumsum() - pieces)[route])
    shared = Plan(instance, plan.stops, sizes[sizes > 0])
    try:
        instance.problem.verify(instance.decode(shared.tour()))
    except InputError:  # a new arc at the depot is forbidden, or slower than the detour was
        return plan
    return shared
