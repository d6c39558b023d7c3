"""The engines, and which of them takes a search."""

from __future__ import annotations

from gpu_aco.engines.colony.engine import ColonyEngine
from gpu_aco.engines.fleet.engine import FleetEngine
from gpu_aco.engines.interface import Engine, Size
from gpu_aco.engines.ordering.engine import OrderingEngine
from gpu_aco.engines.regions.engine import RegionEngine
from gpu_aco.instance.model import Instance
from gpu_aco.problem import Problem
from gpu_aco.settings.options import Options

# The first that suits a search takes it.
ENGINES: list[type[Engine]] = [
    FleetEngine,
    OrderingEngine,
    RegionEngine,
    ColonyEngine,
]


def engine_for(instance: Instance, construction: str) -> type[Engine]:
    return next(engine for engine in ENGINES if engine.suits(instance, construction))


def rough_size(problem: Problem, options: Options, construction: str) -> Size | None:
    sizes = (engine.rough_size(problem, options, construction) for engine in ENGINES)
    return next(filter(None, sizes), None)
