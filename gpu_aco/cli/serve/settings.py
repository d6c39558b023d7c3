"""What the command line fixes for the whole service, and the error that ends a request."""

from __future__ import annotations

from dataclasses import dataclass
from ipaddress import ip_address
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gpu_aco.io.roads import Roads

# VROOM's codes, which every error of the service has. Its code 3 is for the roads.
INTERNAL, INPUT, TOO_LARGE = 1, 2, 4


@dataclass(frozen=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 3000  # as vroom-express has it
    token: str | None = None
    workers: int = 2
    backend: str = "auto"
    device: int = 0
    threads: int | None = None
    roads: Roads | None = None
    max_body: int = 128  # MiB
    max_stops: int = 1_000_000
    max_time: float = 3600.0
    max_queue: int = 64
    expiry: float = 3600.0


@dataclass
class Failure(Exception):
    """Ends a request with this HTTP status, and with an error as VROOM writes it."""

    status: int
    code: int
    error: str

    def __reduce__(self) -> tuple[object, ...]:
        return Failure, (self.status, self.code, self.error)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
