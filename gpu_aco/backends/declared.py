"""The constants and structs of the kernels, for the host, so that each is written once."""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from gpu_aco.backends.source import Source, read_source, structs

SCALARS = {
    "u8": "u1", "u16": "u2", "int": "i4", "u32": "u4", "i64": "i8", "u64": "u8",
    "float": "f4", "double": "f8",
}  # fmt: skip
TEAMS = ("Thread", "Warp", "SoloWarp", "HalfBlock", "Block")

_CONSTANTS = re.compile(r"constexpr \w+ (\w+ = [^;]+);")
_ENUM = re.compile(r"enum (\w+) \{([^}]*)\}")
_SUFFIX = re.compile(r"(?<=\d)(?:U?LL|u|f)\b")
_OPERATORS: dict[type[ast.operator], Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda a, b: a // b if isinstance(a + b, int) else a / b,
    ast.LShift: operator.lshift,
}


def constant(path: str, name: str) -> Any:
    """A `constexpr` or an enumerator, as the file at `path` in kernels/ sees it."""
    return _evaluate(name, _file(path))


def enumeration(path: str, name: str) -> dict[str, int]:
    return _enumerations(_file(path))[name]


def struct(path: str, name: str) -> np.dtype[Any]:
    return dtype_of(name, _file(path))


@cache
def dtype_of(kind: str, source: Source) -> np.dtype[Any]:
    """The layout of a C++ type: a number, a pointer, a team, or a struct of those and of arrays."""
    if kind.endswith("*"):
        return np.dtype(np.uint64)
    if kind.endswith("]"):
        element, *sizes = kind.replace("]", "").split("[")
        return np.dtype((dtype_of(element, source), tuple(_evaluate(x, source) for x in sizes)))
    if kind in TEAMS:
        return np.dtype([("first", "i8"), ("end", "i8")], align=True)
    if kind in SCALARS:
        return np.dtype(SCALARS[kind])
    fields = [(field.name, dtype_of(field.kind, source)) for field in source.fields(kind)]
    packed = np.dtype(fields, align=True)
    if not (alignment := structs(source.code)[kind]["alignment"]):
        return packed
    size = packed.itemsize + -packed.itemsize % int(alignment)
    names, formats = zip(*fields, strict=True)
    return np.dtype({"names": names, "formats": formats, "itemsize": size}, align=True)


def _file(path: str) -> Source:
    return read_source(path, "GENERAL_COSTS")


@cache
def _enumerations(source: Source) -> dict[str, dict[str, int]]:
    return {
        name: {member: value for value, member in enumerate(re.findall(r"\w+", members))}
        for name, members in _ENUM.findall(source.code)
    }


@cache
def _definitions(source: Source) -> dict[str, str]:
    pairs = (
        pair.split("=") for line in _CONSTANTS.findall(source.code) for pair in line.split(",")
    )
    found = {pair[0].strip(): pair[-1] for pair in pairs}
    for members in _enumerations(source).values():
        found |= {name: str(value) for name, value in members.items()}
    return found


def _evaluate(expression: str, source: Source) -> Any:
    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(number):
                return number
            case ast.Name(name):
                return _evaluate(_definitions(source)[name], source)
            case ast.UnaryOp(ast.USub(), operand):
                return -value(operand)
            case ast.BinOp(left, operation, right):
                return _OPERATORS[type(operation)](value(left), value(right))
        raise ValueError(f"{source.path}: the host cannot work out {expression}")

    return value(ast.parse(_SUFFIX.sub("", expression).strip(), mode="eval").body)
