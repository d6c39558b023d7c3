"""Checks launch arguments against a kernel's parameters, as the C++ compiler reports them."""

import ctypes
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np


class Field(NamedTuple):
    dtype: np.dtype  # of the value, or of what it points to
    is_pointer: bool


class Parameter(NamedTuple):
    fields: list[Field]
    sample: bytes  # in which every byte of field i is i + 1


@cache
def parameters(module: ctypes.CDLL, kernel: str) -> list[Parameter]:
    found, fields = [], []

    @ctypes.CFUNCTYPE(None, ctypes.c_char, ctypes.c_int, ctypes.c_bool)
    def on_field(kind, size, is_pointer):
        fields.append(Field(np.dtype(f"{kind.decode()}{size}"), is_pointer))

    @ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int)
    def on_parameter(sample, size):
        found.append(Parameter(fields.copy(), ctypes.string_at(sample, size)))
        fields.clear()

    module[f"describe_{kernel}"](on_field, on_parameter)
    return found


def _leaves(value: np.ndarray, name: str) -> Iterator[tuple[str, np.ndarray]]:
    if value.dtype.names is None:
        yield name, value
    for field in value.dtype.names or ():
        yield from _leaves(value[field], f"{name}.{field}")


def checked_pointers(
    declared: list[Parameter], arguments: Sequence[np.ndarray]
) -> Iterator[tuple[str, int, np.dtype]]:
    """Raises TypeError on any mismatch. Yields the name, address and pointee of each pointer."""
    if len(declared) != len(arguments):
        raise TypeError(f"{len(arguments)} arguments for {len(declared)} parameters")
    for index, (parameter, argument) in enumerate(zip(declared, arguments, strict=True)):
        leaves = list(_leaves(argument, f"argument {index}"))
        if (argument.nbytes, len(leaves)) != (len(parameter.sample), len(parameter.fields)):
            raise TypeError(
                f"argument {index} has {argument.nbytes} bytes in {len(leaves)} fields, where the "
                f"kernel takes {len(parameter.sample)} in {len(parameter.fields)}"
            )
        samples = _leaves(np.frombuffer(parameter.sample, argument.dtype), "")
        rows = zip(leaves, parameter.fields, samples, strict=True)
        for number, ((name, leaf), field, (_, sample)) in enumerate(rows, start=1):
            expected = np.dtype(np.uint64) if field.is_pointer else field.dtype
            if leaf.dtype != expected:
                raise TypeError(f"{name} is {leaf.dtype}, where the kernel takes {expected}")
            if set(sample.tobytes()) != {number}:
                raise TypeError(f"{name} lies at another offset than the kernel's")
            if field.is_pointer and leaf.item():
                yield name, leaf.item(), field.dtype
