"""`gpu-aco serve`."""

import os
import secrets
from dataclasses import replace
from typing import Any

from gpu_aco.cli import options as shared
from gpu_aco.cli.console import warn
from gpu_aco.cli.declare import Option, given, switch, takes
from gpu_aco.cli.serve.settings import Settings, is_loopback
from gpu_aco.errors import GpuAcoError, InputError

EXAMPLES = """\b
Examples:
  gpu-aco serve
  gpu-aco serve --roads city.osm.pbf --backend cuda
  GPU_ACO_TOKEN=secret gpu-aco serve --host 0.0.0.0
"""
_ADDRESS = {
    "host": Option(str, "ADDRESS", "Default: 127.0.0.1. Other machines need GPU_ACO_TOKEN."),
    "port": Option(int, "N", "Default: 3000. With 0, any free port."),
}
_NO_TOKEN = {"no_token": switch("Take work from anyone who can reach the address.")}
_SEARCHES = shared.BACKEND | {
    "threads": Option(int, "N", "For each search. Default: the cores, shared among the workers."),
    "workers": Option(int, "N", "Searches at one time. Default: 2."),
    "roads": Option(str, "SOURCE", "An OSRM server's URL, or an .osm.pbf map."),
}
_LIMITS = {
    "max_body": Option(int, "MIB", "The size of a request. Default: 128."),
    "max_stops": Option(int, "N", "The stops of a problem. Default: 1,000,000."),
    "max_time": Option(shared.seconds, "TIME", "The length of a search. Default: 1h."),
    "max_queue": Option(int, "N", "Unfinished requests, and as many jobs. Default: 64."),
    "expiry": Option(shared.seconds, "TIME", "How long a finished job is kept. Default: 1h."),
}


@takes({"Address": _ADDRESS | _NO_TOKEN, "Searches": _SEARCHES, "Limits": _LIMITS})
def serve(**options: Any) -> None:
    """Answer VROOM's requests and solve uploaded files over HTTP, until Ctrl-C or SIGTERM."""
    import gpu_aco
    from gpu_aco.backends import status
    from gpu_aco.backends.host import available_cores
    from gpu_aco.solvers.common.settings.options import Options, Range

    try:
        from gpu_aco.cli.serve.server import run
    except ModuleNotFoundError as error:
        raise GpuAcoError(f'serve needs {error.name}: run pip install ".[server]"') from None

    asked = given(options, _ADDRESS, _SEARCHES, _LIMITS)
    Options.among(asked)  # checks the backend's
    Range(0, 65535, whole=True).checked("--port", asked.get("port", 0))
    for name in asked.keys() & {"workers", *_LIMITS}:
        Range(0, above_low=True).checked(f"--{name.replace('_', '-')}", asked[name])
    if "roads" in asked:
        with status.watching(lambda doing: warn(doing) if doing else None):
            asked["roads"] = gpu_aco.open_roads(asked["roads"])
    settings = Settings(**asked)
    threads = settings.threads or max(1, available_cores() // settings.workers)
    run(replace(settings, threads=threads, token=token_for(settings.host, options["no_token"])))


def token_for(host: str, no_token: bool) -> str | None:
    """The user's token, or a new one where other machines could reach the service."""
    token = os.environ.get("GPU_ACO_TOKEN", "").strip()
    if token and no_token:
        raise InputError("GPU_ACO_TOKEN is set: unset it, or leave out --no-token")
    if not (token.isascii() and token.isprintable()):
        raise InputError("GPU_ACO_TOKEN must be printable ASCII, since it is sent in a header")
    if not (token or no_token or is_loopback(host)):
        token = secrets.token_urlsafe()
        warn(f"GPU_ACO_TOKEN is not set, so the token for this run is {token}")
    return token or None
