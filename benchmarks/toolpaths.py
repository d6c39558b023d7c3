"""Drill files and drawings: travel beside vpype's, and the time and memory of large files."""

from __future__ import annotations

import json
import subprocess
import sys
import time
from collections import Counter
from itertools import product
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

import gpu_aco
from benchmarks.bench import Bench, command, solve, table
from gpu_aco import Problem
from gpu_aco.problem.travel import travel_of

_BOARDS = "limesdr", "fritzing", "zxinet"
_DRAWINGS = "multi_skull", "500_circles", "voronoi"
_MESH = 70  # squares along a side
_LARGE, _TOOLS, _LARGE_SECONDS = 200_000, 10, 10
_GERBONARA = "import gerbonara, sys; gerbonara.ExcellonFile.open(sys.argv[1]).save(sys.argv[2])"
_VPYPE = "import vpype_cli; vpype_cli.cli()"


def _sorted_file(bench: Bench, path: Path, seed: int) -> tuple[gpu_aco.Result, Path]:
    result = solve(gpu_aco.load(path), seed, threads=1, time_limit=1)
    gpu_aco.write_tour(
        output := bench.scratch / f"sorted{path.suffix}", result.problem, result.tour
    )
    return result, output


def _holes(path: Path) -> Counter[tuple[Any, ...]]:
    from gerbonara import ExcellonFile

    return Counter(
        (x.x, x.y, x.tool.diameter, x.tool.plated) for x in ExcellonFile.open(path).objects
    )


def drills(bench: Bench) -> str:
    rows = []
    for name in _BOARDS:
        after = []
        for seed in bench.seeds:
            result, output = _sorted_file(bench, bench.path(name), seed)
            assert _holes(output) == _holes(bench.path(name))
            after.append(travel_of(result.problem, result.tour).within_groups)
        strokes = result.problem.strokes
        before = travel_of(result.problem, strokes.given_tour).within_groups
        sizes = strokes.count, len(strokes.group_names), before, mean(after)
        rows.append([name, *(f"{size:,.0f}" for size in sizes), f"{mean(after) / before:.2f}"])
    return table(["board", "holes", "tools", "in the file's order", "sorted", "share"], rows)


def _drawing(bench: Bench, name: str, lines: Any, size: int) -> Path:
    strokes = (f'<line x1="{a}" y1="{b}" x2="{c}" y2="{d}"/>' for a, b, c, d in lines.tolist())
    root = f'<svg xmlns="http://www.w3.org/2000/svg" width="{size}" height="{size}">'
    (path := bench.scratch / f"{name}.svg").write_text("\n".join([root, *strokes, "</svg>"]))
    return path


def _mesh(bench: Bench) -> Path:
    lines = np.array([(x, y, x, y + 1) for x, y in product(range(_MESH + 1), range(_MESH))])
    lines = np.vstack([lines, lines[:, [1, 0, 3, 2]]])
    return _drawing(bench, "mesh", np.random.default_rng(1).permutation(lines), _MESH)


def _vpype(path: Path, commands: str = "") -> Any:
    from vpype_cli import execute

    return execute(f"read '{path}' {commands}")


def drawings(bench: Bench) -> str:
    """vpype measures every travel but the last column's."""
    rows = []
    for path in [*map(bench.path, _DRAWINGS), _mesh(bench)]:
        given, after, fixed = _vpype(path), [], []
        for seed in bench.seeds:
            result, output = _sorted_file(bench, path, seed)
            found, strokes = _vpype(output), result.problem.strokes
            assert np.allclose(
                [found.length(), *found.bounds()], [given.length(), *given.bounds()], atol=1e-3
            )
            after.append(found.pen_up_length())
            if strokes.closed.any():
                ends = strokes.points[strokes.bounds[:-1]], strokes.points[strokes.bounds[1:] - 1]
                fixed.append(
                    solve(Problem.from_strokes(*ends), seed, threads=1, time_limit=1).length
                )
        theirs = [_vpype(path, x).pen_up_length() for x in ("", "linesort", "linesort --two-opt")]
        figures = (f"{x:,.0f}" for x in (strokes.count, *theirs, mean(after)))
        rows.append([path.stem, *figures, f"{mean(fixed):,.0f}" if fixed else ""])
    header = ["drawing", "strokes", "in the file's order", "`linesort`", "with `--two-opt`"]
    return table([*header, "gpu-aco", "with entries as given"], rows)


def _wall(code: str, *arguments: object) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", code, *map(str, arguments)], check=True)
    return time.perf_counter() - started


def toolpath_sizes(bench: Bench) -> str:
    random, board = np.random.default_rng(1), bench.scratch / "large.drl"
    lines = [
        "M48",
        "METRIC",
        *(f"T{tool + 1}C{0.3 + tool / 10:.1f}" for tool in range(_TOOLS)),
        "%",
    ]
    for tool, holes in enumerate(500 * random.random((_TOOLS, _LARGE // _TOOLS, 2))):
        lines += [f"T{tool + 1}", *(f"X{x:.3f}Y{y:.3f}" for x, y in holes)]
    board.write_text("\n".join([*lines, "M30", ""]))
    starts = 10 + 980 * random.random((_LARGE, 2))
    strokes = np.hstack([starts, starts + random.uniform(-5, 5, starts.shape)]).round(3)
    art, rows = _drawing(bench, "large", strokes, 1000), []
    for name, path in (f"{_LARGE:,} holes, {_TOOLS} tools", board), (f"{_LARGE:,} strokes", art):
        output = path.with_stem("sorted")
        theirs = (
            _wall(_VPYPE, "read", path, "write", output)
            if path == art
            else _wall(_GERBONARA, path, output)
        )
        options = "--threads", 1, "--seed", 1, "--time-limit", _LARGE_SECONDS, "--json"
        text, wall, megabytes = command("solve", path, "--output", output, *options)
        share = json.loads(text)["length"] / json.loads(text)["travel_before"]["length"]
        rows.append(
            [name, f"{share:.4f}", f"{wall:.1f} s", f"{theirs:.1f} s", f"{megabytes:.0f} MB"]
        )
    return table(["file", "share of travel", "file to file", "the library alone", "memory"], rows)
