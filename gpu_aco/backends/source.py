"""Kernel files as text for a compiler, and the parameter lists that they declare."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

_PACKAGE = Path(__file__).resolve().parent.parent
# A checkout keeps the kernels beside the package, and a wheel keeps them inside it.
_IN_CHECKOUT = (_PACKAGE.parent / "kernels/target/gpu.cuh").exists()
KERNELS = (_PACKAGE.parent if _IN_CHECKOUT else _PACKAGE) / "kernels"

_INCLUDE = re.compile(r'^#include "(.+)"$')
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_KERNEL = re.compile(r"KERNEL void (\w+)\(([^)]*)\)")
_STRUCT = re.compile(r"struct (?:alignas\((?P<alignment>\d+)\) )?(?P<name>\w+) \{")
_END_OF_FIELDS = re.compile(r"\b(?:DEVICE|OUTLINE|static|template)\b|\}")
_GPU_ONLY = re.compile(r"#if ON_GPU.*?#endif", re.DOTALL)
_CPU_ONLY = re.compile(r"#if !ON_GPU.*?#endif", re.DOTALL)


class Declaration(NamedTuple):
    """A parameter or a field. `kind` is its type without `const`, such as `double*` or `int[4]`."""

    kind: str
    name: str


@dataclass(frozen=True)
class Source:
    """One build of a `.cu` file, with its includes written out."""

    path: str  # relative to kernels/
    build: str | None  # a build of common/costs.cuh, where the file reads costs
    body: str

    @cached_property
    def code(self) -> str:
        """The body without its comments."""
        return _COMMENT.sub("", self.body)

    def text(self, target: str) -> str:
        """The whole translation unit, on the primitives of `gpu.cuh` or `cpu.h`."""
        define = f"#define COSTS {self.build}\n" if self.build else ""
        return define + _expand(KERNELS / "target" / target, set()) + self.body

    def kernels(self, on_gpu: bool = True) -> dict[str, list[Declaration]]:
        return _kernels(self.body, on_gpu)

    def fields(self, struct: str) -> list[Declaration]:
        """The fields of a struct that a kernel takes. They stand first, one to a line."""
        return _fields(self.code, struct)


@cache
def read_source(path: str, build: str, **defines: int) -> Source:
    body = "".join(f"#define {name} {value}\n" for name, value in defines.items())
    body += _expand(KERNELS / path, set())
    return Source(path, build if re.search(r"\bCOSTS\b", body) else None, body)


def all_sources() -> list[Source]:
    """Every build of every kernel file."""
    builds = sorted(set(re.findall(r"\w+_COSTS", (KERNELS / "common/costs.cuh").read_text())))
    paths = sorted(path.relative_to(KERNELS).as_posix() for path in KERNELS.rglob("*.cu"))
    return list(dict.fromkeys(read_source(path, build) for path in paths for build in builds))


def _expand(path: Path, seen: set[Path]) -> str:
    """Includes are written out here, so that a cache keyed by the text notices their changes."""
    if path in seen:
        return ""
    seen.add(path)
    return "\n".join(x if isinstance(x, str) else _expand(x, seen) for x in _parts(path)) + "\n"


@cache
def _parts(path: Path) -> list[str | Path]:
    """A file's text, cut at the files that it includes. Many sources share it."""
    name = path.relative_to(KERNELS).as_posix()
    parts: list[str | Path] = []
    lines = [f'#line 1 "{name}"']
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
        if include := line.startswith("#") and _INCLUDE.match(line):
            parts += ["\n".join(lines), Path(os.path.normpath(path.parent / include[1]))]
            lines = [f'#line {number + 1} "{name}"']
        else:
            lines.append("" if line == "#pragma once" else line)
    return [*parts, "\n".join(lines)]


@cache
def _kernels(body: str, on_gpu: bool) -> dict[str, list[Declaration]]:
    code = _COMMENT.sub("", (_CPU_ONLY if on_gpu else _GPU_ONLY).sub("", body))
    return {
        name: [_declaration(parameter) for parameter in parameters.split(",")]
        for name, parameters in _KERNEL.findall(code)
    }


@cache
def structs(code: str) -> dict[str, re.Match[str]]:
    """Where each struct is first opened, by name."""
    return {match["name"]: match for match in reversed(list(_STRUCT.finditer(code)))}


@cache
def _fields(code: str, struct: str) -> list[Declaration]:
    head = _END_OF_FIELDS.split(code[structs(code)[struct].end() :], maxsplit=1)[0]
    return [_declaration(line) for line in head.split(";")[:-1]]


def _declaration(text: str) -> Declaration:
    head, bracket, sizes = text.partition("[")
    kind, name = (word for word in head.split() if word not in ("const", "RESTRICT"))
    return Declaration(kind + bracket + sizes.strip(), name)
