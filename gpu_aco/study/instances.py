"""Finds and loads a study's instances. A bad one is reported, and the others still run."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from gpu_aco.errors import InputError
from gpu_aco.io import load
from gpu_aco.problem import Problem
from gpu_aco.problem.ends import with_own_fleet
from gpu_aco.problem.travel import refuse_strokes
from gpu_aco.study import paper
from gpu_aco.study.plan import Study

_SUFFIXES = (".tsp", ".atsp", ".sop", ".vrp")
Fail = Callable[[InputError], None]


def load_instances(study: Study, fail: Fail) -> dict[str, Problem]:
    """The problems by unique names. The file's name counts, as linhp318 calls itself lin318."""
    problems: dict[str, Problem] = {}
    seen = set()
    for source in _sources(study, fail):
        identity = id(source) if isinstance(source, Problem) else os.path.realpath(source)
        if identity in seen:
            continue
        seen.add(identity)
        try:
            problem = with_own_fleet(source if isinstance(source, Problem) else load(source))
            refuse_strokes(problem, "a study")
        except InputError as error:
            fail(error)
            continue
        stem = source.name if isinstance(source, Problem) else Path(_plain_name(source)).stem
        name, copies = stem, 1
        while name in problems:
            name = f"{stem} ({(copies := copies + 1)})"
        problems[name] = replace(problem, name=name)
    return problems


def _sources(study: Study, fail: Fail) -> Iterator[Path | Problem]:
    for source in study.instances:
        if isinstance(source, Problem):
            yield source
        elif os.path.isdir(source):  # noqa: PTH112
            yield from _in_folder(Path(source), study.options.get("preset") == "paper", fail)
        elif os.path.exists(source):  # noqa: PTH110
            yield Path(source)
        else:  # a pattern, or a missing file, which `load` then reports
            matches = glob.glob(os.fspath(source), recursive=True)  # noqa: PTH207
            yield from sorted(map(Path, matches or [os.fspath(source)]), key=_natural_order)


def _in_folder(folder: Path, only_papers: bool, fail: Fail) -> list[Path]:
    found = [
        path
        for path in sorted(folder.rglob("*"), key=_natural_order)
        if _plain_name(path).lower().endswith(_SUFFIXES) and not path.name.startswith(".")
    ]
    if not found:
        fail(InputError(f"{folder}: it holds no .tsp, .atsp, .sop or .vrp file"))
    if not found or not only_papers:
        return found
    by_name = {_plain_name(path).lower(): path for path in reversed(found)}
    if missing := [name for name in paper.INSTANCES if name.lower() not in by_name]:
        advice = f"for other instances, name files or a pattern such as '{folder / '*.tsp'}'"
        fail(InputError(f"{folder}: it lacks the paper's {', '.join(missing)} ({advice})"))
    return [by_name[name.lower()] for name in paper.INSTANCES if name not in missing]


def _plain_name(path: Path) -> str:
    return path.name.removesuffix(".gz")


def _natural_order(path: Path) -> list[str]:
    """Puts pr76 before pr107."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]
