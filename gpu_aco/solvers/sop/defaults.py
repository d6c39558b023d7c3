"""The defaults of the SOP search. `ants` counts its kicks, and `population` its replicas."""

from __future__ import annotations

from typing import Any

from gpu_aco.backends.declared import constant
from gpu_aco.backends.device import Device
from gpu_aco.solvers.common import choices
from gpu_aco.solvers.common.instance.model import Instance
from gpu_aco.solvers.common.settings.options import Options, given_or

_KICKS = 32  # per replica and iteration; more save work on the host, fewer merge gains sooner
_MOST_KICKS = 4096  # since a replica's launch cannot be interrupted
_CANDIDATES = 32  # which fill a warp's lanes
_MOST_CANDIDATES = 64  # further ones are never reached
_BETA = 2.0
_REPLICAS = 8  # where results must not depend on the machine
_REPLICAS_PER_THREAD = 2  # more balance the load, but give each replica less time
_REPLICAS_PER_MULTIPROCESSOR = 2  # more take longer over an iteration, and need narrower beams
_REPLICA_NODES = 2_000_000  # in all the replicas of a run
_GPU_REPLICAS_PER_EFFORT = 32  # the effort is multiplied by the replicas over this
# The work of a run with no limit, in kicks. More finds shorter paths, and takes longer.
_LEAST_EFFORT, _USUAL_EFFORT, _EFFORT_PER_NODE = 2000, 40_000, 300
_MOST_NODE_MOVES = 200_000_000  # since a kick's time grows with the path


def choose(instance: Instance, options: Options, device: Device | None) -> dict[str, Any]:
    n = instance.n
    replicas = _replicas(n, options, device)
    effort = min(10 * n * n, max(_USUAL_EFFORT, _EFFORT_PER_NODE * n), _MOST_NODE_MOVES // n)
    effort = max(effort, _LEAST_EFFORT)
    return {
        "local_search": choices.local_search(instance, options, "lk"),
        "ants": choices.checked_ants(options, _KICKS, _MOST_KICKS),
        "candidates": min(given_or(options.candidates, _CANDIDATES), _MOST_CANDIDATES, n - 1),
        "beta": given_or(options.beta, _BETA),
        "population": replicas,
        "effort": effort * max(1, replicas // _GPU_REPLICAS_PER_EFFORT),
    }


def _replicas(n: int, options: Options, device: Device | None) -> int:
    if multiprocessors := choices.multiprocessors_for_a_run(options, device):
        wanted = max(_REPLICAS, int(_REPLICAS_PER_MULTIPROCESSOR * multiprocessors))
    elif device is not None and options.time_limit is not None and options.iterations is None:
        wanted = _REPLICAS_PER_THREAD * device.threads // options.runs
    else:
        return _REPLICAS
    most = min(2 ** constant("sop/merge.cu", "REPLICA_BITS"), _REPLICA_NODES // n)
    return max(constant("sop/swaps.cu", "TEMPERATURES"), min(wanted, most))
