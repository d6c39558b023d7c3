"""The first plan, by Clarke and Wright's savings: the host's side of kernels/vrp/savings.cu."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gpu_aco.backends.declared import struct
from gpu_aco.backends.launch import Program, Shapes
from gpu_aco.backends.pacer import Pacer
from gpu_aco.errors import InputError
from gpu_aco.solvers.common.instance.fleet import FleetInstance
from gpu_aco.solvers.common.instance.next_fit import next_fit
from gpu_aco.solvers.common.instance.plain_fleet import values_at
from gpu_aco.solvers.common.instance.scaling import LONGEST_TOUR
from gpu_aco.solvers.common.preprocess.candidates import find_neighbours
from gpu_aco.solvers.vrp.plan import Plan

FILE = "vrp/savings.cu"
_CHAIN = struct(FILE, "Chain")
_EDGES = 16  # candidate edges of each chain's end in one pass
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
        "included": ((n,), np.uint8),
        "tails": ((n,), np.int32),
        "firsts": ((n + 1,), np.int32),
        "stops": ((n,), np.int32),
    }


def first_plan(program: Program, instance: FleetInstance, check: Callable[[], None]) -> Plan:
    plan, fleet = _by_savings(program, instance, check), instance.fleet
    if len(plan.unassigned) and fleet.time_windows is not None:  # savings ignore waiting
        order = fleet.time_windows.sum(axis=1).argsort(kind="stable")
        in_turn = Plan.from_tour(instance, instance.encode(next_fit(instance.problem, order)))
        plan = min(plan, in_turn, key=lambda one: one.objective)
    return _split_among_vehicles(plan) if fleet.objective == "longest" and len(plan.sizes) else plan


def _by_savings(program: Program, instance: FleetInstance, check: Callable[[], None]) -> Plan:
    """If vehicles are too few, it keeps the light stops, and the chains with the most stops."""
    own = program.allocate(buffers(instance.n))
    fleet, nodes = instance.fleet, np.arange(instance.n)
    is_light = (
        values_at(fleet.demands, instance.originals.astype(np.int64)) <= instance.heaviest_served
    )
    program.write(own["included"], is_light & (nodes != instance.depot))
    # The direction of an open route may decide whether it is feasible.
    is_constrained = fleet.timed or instance.scale.barred < LONGEST_TOUR
    reversible = instance.is_reversible and not (instance.problem.open and is_constrained)
    used = own["ends_near"].shape[1]
    scope = own | {"reversible": reversible, "neighbours": own["ends_near"], "used": used}
    scope |= {"candidates": used, "first": 0, "end": 0}
    compute, join = (program.kernel(name, **scope) for name in ("compute_savings", "join_chains"))
    program.kernel("begin_chains", **scope)(instance.n)
    eligible = {"links": own["links"], "stamps": own["stamps"], "stage": 0}
    for _ in range(_MOST_PASSES):  # each pass joins ends that are still free
        tails = np.flatnonzero(program.read(own["links"])[:, int(reversible)] < 0)
        program.write(own["tails"], tails)
        find_neighbours(
            program, own["ends_near"], len(tails), check, queries=own["tails"], eligible=eligible
        )
        compute(len(tails) * used)
        keys = program.read(own["keys"].head(len(tails) * used))
        if not len(keys := np.sort(keys[keys != _NO_KEY])):
            break
        program.write(own["keys"], keys)
        for first, end in Pacer(program.device, check, _FIRST_SLICE).slices(0, len(keys)):
            join(1, first=first, end=end)

    chains = program.read(own["chains"]).view(_CHAIN)
    is_head = program.read(own["links"])[:, 1] < 0
    heads = nodes[is_head & (nodes <= chains["other_end"]) if reversible else is_head]
    heads = heads[(-chains["size"][heads]).argsort(kind="stable")[: instance.vehicles]]
    sizes = chains["size"][heads]
    program.write(own["tails"], heads)
    program.write(own["firsts"], np.append(0, sizes.cumsum()))
    program.kernel("trace_chains", heads=own["tails"], **own)(len(heads))
    return Plan(instance, program.read(own["stops"])[: sizes.sum()], sizes)


def _split_among_vehicles(plan: Plan) -> Plan:
    """Cut the routes into pieces of about equal length, so that every vehicle gets one."""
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
