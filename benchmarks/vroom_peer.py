"""VROOM's own command, which pyvroom installs: as a solver, and as the checker of our replies."""

from __future__ import annotations

import json
import socket
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

_MAIN = "import vroom; vroom.main()"


def run_vroom(request: dict[str, Any], *flags: object) -> dict[str, Any]:
    """The request must have its matrices. VROOM's router is a closed port that we hold."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        host, port = closed.getsockname()
        words = [sys.executable, "-c", _MAIN, "-a", host, "-p", port, *flags]
        done = subprocess.run(
            list(map(str, words)), input=json.dumps(request), capture_output=True, text=True
        )
    if done.returncode:
        raise RuntimeError(f"VROOM fails: {done.stderr}")
    return json.loads(done.stdout)


def disagreements(request: dict[str, Any], reply: dict[str, Any]) -> list[str]:
    """Where a reply differs from VROOM's plan mode, which would report any violation.

    That mode takes only the order of the steps, and chooses their times itself.
    """
    steps = {route["vehicle"]: route["steps"] for route in reply["routes"]}
    vehicles = [
        vehicle | {"steps": steps.get(vehicle["id"], [])} for vehicle in request["vehicles"]
    ]
    checked = run_vroom(request | {"vehicles": vehicles}, "-c", "-t", 1)
    return list(_differences(_comparable(reply), _comparable(checked), "reply"))


def _comparable(reply: dict[str, Any]) -> dict[str, Any]:
    return reply | {
        "summary": reply["summary"]
        | {"computing_times": sorted(reply["summary"]["computing_times"])},
        "unassigned": sorted(reply["unassigned"], key=lambda task: (task["type"], task["id"])),
    }


def _differences(ours: Any, theirs: Any, path: str) -> Iterator[str]:
    if isinstance(ours, dict) and isinstance(theirs, dict):
        for key in ours | theirs:
            yield from _differences(ours.get(key), theirs.get(key), f"{path}.{key}")
    elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        for at, pair in enumerate(zip(ours, theirs, strict=True)):
            yield from _differences(*pair, f"{path}[{at}]")
    elif ours != theirs or type(ours) is not type(theirs):
        yield f"{path} is {ours}, and VROOM's is {theirs}"
