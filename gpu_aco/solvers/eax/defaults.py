"""The parameters of EAX that the user has not given."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from gpu_aco.backends.device import Device
from gpu_aco.solvers.common import choices
from gpu_aco.solvers.common.instance.model import Instance
from gpu_aco.solvers.common.preprocess import prepare
from gpu_aco.solvers.common.preprocess.candidates import MOST_CANDIDATES
from gpu_aco.solvers.common.settings.options import Options, given_or
from gpu_aco.solvers.common.settings.parameters import Parameters

_AB_CYCLES = 32  # the option `ants`, for each pair of parents: one for each lane of a warp
_MOST_AB_CYCLES = 32_768
_CANDIDATES = 7  # of a node: more seldom find a better edge, and slow every move
_DIRECTED_CANDIDATES = 12  # where no move reverses a stretch, so that few of them fit
_BETA = 2.0  # higher gives local search less to repair, and the individuals less variety
_RHO = 0.5  # of a trail that each visit replaces: less remembers more passes, and learns later
_STAGNATION = 1.0  # the share of equal individuals at which a population has converged
_MOST_INDIVIDUALS = 512  # of a region: more take longer than a second pass that gains as much
_NODES_PER_INDIVIDUAL, _INDIVIDUALS_OF_THE_SMALLEST = (
    2,
    16,
)  # in a small problem more are mostly alike
_SIDE_BY_SIDE = 32  # individuals in a round, at least: more share the host's work, and report later
_PER_THREAD, _PER_MULTIPROCESSOR = 16, 16  # individuals that keep each busy
# A search that must not depend on the threads is sized for so many, if it has the nodes for them.
_USUAL_THREADS, _NODES_PER_THREAD = 16, 8000
# With no limit, a run's effort is the least of these many individuals for each node:
_SMALL_EFFORT = 1.5  # times the number of nodes, as small problems are solved sooner
_USUAL_EFFORT = 500
_LARGE_EFFORT, _LARGE_EFFORT_BESIDE = 12, 1_000_000  # so that a million nodes take a minute
_LEAST_EFFORT = 50
_GPU_EFFORT = 8  # times as much where a run has a GPU to itself, which takes it no longer
# The search for the order of clusters gets about twice the time of the ascent, or of a short one.
_CLUSTER_EFFORT_PER_STEP, _SHORT_ASCENT = 0.2, 10  # individuals for each node, and steps
_LEAST_CLUSTER_EFFORT = 4  # individuals for each cluster: with fewer, that search is left out


def _population(n: int) -> int:
    return min(max(_INDIVIDUALS_OF_THE_SMALLEST, n // _NODES_PER_INDIVIDUAL), _MOST_INDIVIDUALS)


def _effort(n: int) -> float:
    return n * min(
        max(_LEAST_EFFORT, _SMALL_EFFORT * n),
        _USUAL_EFFORT,
        _LARGE_EFFORT + _LARGE_EFFORT_BESIDE / n,
    )


def choose(instance: Instance, options: Options, device: Device | None) -> dict[str, Any]:
    n, multiprocessors = instance.n, choices.multiprocessors_for_a_run(options, device)
    seconds = None if options.iterations else options.time_limit
    threads = device.threads if device and seconds else 0  # which change no repeatable search
    candidates = _CANDIDATES if instance.is_nearly_symmetric else _DIRECTED_CANDIDATES
    return {
        "local_search": choices.local_search(instance, options, "lk"),
        "ants": choices.checked_ants(options, _AB_CYCLES, _MOST_AB_CYCLES),
        "candidates": min(given_or(options.candidates, candidates), MOST_CANDIDATES, n - 1),
        "beta": given_or(options.beta, _BETA),
        "rho": given_or(options.rho, _RHO),
        "stagnation": given_or(options.stagnation, _STAGNATION),
        "population": _population(n),
        "side_by_side": max(
            _SIDE_BY_SIDE,
            int(_PER_THREAD * (threads or min(n / _NODES_PER_THREAD, _USUAL_THREADS))),
            int(_PER_MULTIPROCESSOR * multiprocessors * options.runs),
        ),
        "ascent_steps": prepare.ascent_steps(instance, seconds, device if seconds else None),
        "effort": int(_effort(n) * (_GPU_EFFORT if multiprocessors else 1)),
    }


def most_clusters(n: int, parameters: Parameters) -> int:
    return int(_cluster_effort(n, parameters) / _LEAST_CLUSTER_EFFORT)


def for_clusters(n: int, clusters: int, parameters: Parameters) -> Parameters:
    """Those of the search that orders the clusters of a problem with `n` nodes."""
    return replace(
        parameters,
        candidates=min(parameters.candidates, clusters - 1),
        population=_population(clusters),
        effort=int(min(_cluster_effort(n, parameters), _effort(clusters))),
    )


def _cluster_effort(n: int, parameters: Parameters) -> float:
    return _CLUSTER_EFFORT_PER_STEP * max(parameters.ascent_steps, _SHORT_ASCENT) * n
