"""What the readers of toolpaths share."""

from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from types import ModuleType

from gpu_aco.errors import GpuAcoError, InputError
from gpu_aco.io.options import FOR_COSTS, Options
from gpu_aco.problem import Problem
from gpu_aco.problem.stroke_definition import Strokes
from gpu_aco.problem.stroke_input import definition_of


def library(name: str, what: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f'{what} needs {name}: pip install "gpu-aco[toolpaths]"') from None


def problem_of(
    strokes: Strokes, name: str, options: Options, unit: str, notes: Iterable[str]
) -> Problem:
    options.refuse("strokes or holes", *FOR_COSTS, "rounding", "fleet", "shift", "column", "ignore")
    parts = definition_of(strokes, name, options.metric, options.flip is not False, options.home)
    return Problem(**vars(replace(parts, unit=unit, notes=tuple(notes))))


def differs(what: str) -> GpuAcoError:
    return GpuAcoError(f"nothing was written, since the output, read back, has other {what}")
