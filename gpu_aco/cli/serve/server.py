"""Starts the service on uvicorn, and ends it without losing a search."""

import asyncio
import socket
import tempfile
import threading
from contextlib import closing
from pathlib import Path

import uvicorn

from gpu_aco.cli.console import stop_on_signals, warn
from gpu_aco.cli.serve.routes import create_app
from gpu_aco.cli.serve.service import Service
from gpu_aco.cli.serve.settings import Failure, Settings
from gpu_aco.errors import GpuAcoError

_LAST_REPLIES = 3  # seconds for sending them, once every search has ended


class _Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        app, self._service = create_app(service), service
        super().__init__(
            uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=_LAST_REPLIES)
        )

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await self._service.finish()  # while clients can still connect for their results
        await super().shutdown(sockets)


def run(settings: Settings) -> None:
    with _listening(settings) as listener, tempfile.TemporaryDirectory(prefix="gpu-aco-") as folder:
        asyncio.run(_serve(settings, listener, Path(folder)))


def _listening(settings: Settings) -> socket.socket:
    """A client that connects before the workers are warm waits, and is not refused."""
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except OSError as error:
        raise GpuAcoError(f"cannot listen on port {settings.port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or a reply waits for 40 ms
    return listener


async def _serve(settings: Settings, listener: socket.socket, folder: Path) -> None:
    # uvicorn handles SIGINT and SIGTERM while it runs, and raises them again when it has ended.
    with stop_on_signals() as stop, closing(Service(settings, folder)) as service:
        warn("loading the kernels, which the first start must compile")
        if not await _ends_before(stop, warming := asyncio.create_task(service.warm_up())):
            return
        if isinstance(failure := warming.exception(), Failure):
            raise GpuAcoError(failure.error)
        await warming
        server = _Server(service)
        host = f"[{settings.host}]" if listener.family == socket.AF_INET6 else settings.host
        warn(f"serving on http://{host}:{listener.getsockname()[1]}")
        await _ends_before(stop, serving := asyncio.create_task(server.serve([listener])))
        server.should_exit = True
        await serving


async def _ends_before(stop: threading.Event, task: asyncio.Task[None]) -> bool:
    while not (task.done() or stop.is_set()):
        await asyncio.wait([task], timeout=0.1)
    return task.done()
