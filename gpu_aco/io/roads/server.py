"""Sends requests to an OSRM server, and to no other address: no proxy, and no redirection."""

import base64
import json
import re
import socket
import threading
import time
from contextlib import closing, suppress
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from gpu_aco.errors import InputError, RoadsError
from gpu_aco.io.roads.source import TooBigError
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.version import __version__

_PAUSES = (0.5, 1.5)  # seconds before each further try
_BUSY = (429, 500, 502, 503, 504)  # statuses that are worth another try
_TOO_LONG = (413, 414, 431)
_ANSWER_BYTES = 64 << 20
_SERVICE = re.compile(r"/(?:table|route)/v1/([^/]+).*")  # where a URL goes on to name a profile


@dataclass
class Server:
    url: str = field(repr=False)  # it may hold a password or a key
    timeout: float  # seconds for a request, with its further tries
    block: int = 100  # the default limit of osrm-routed for a table

    def __post_init__(self) -> None:
        with suppress(ValueError):
            url = urlsplit(self.url)
            if url.scheme in ("http", "https") and url.port != 0 and _is_host(url.hostname):
                return
        raise InputError("a routing server's URL must be like http://HOST:PORT or https://HOST")

    def table(self, points: Floats, sources: range, destinations: range) -> Any:
        rows, columns = (";".join(map(str, part)) for part in (sources, destinations))
        query = f"sources={rows}&destinations={columns}&annotations=duration,distance"
        return self._ask("table", points, query)

    def route(self, points: Floats) -> Any:
        # Only with turns allowed at the stops is this the route that the table measured.
        return self._ask(
            "route", points, "overview=full&geometries=geojson&continue_straight=false"
        )

    def _ask(self, service: str, points: Floats, query: str) -> Any:
        url = urlsplit(self.url)
        profile = named[1] if (named := _SERVICE.search(url.path)) else "driving"
        coordinates = ";".join(f"{east:.6f},{north:.6f}" for east, north in points.tolist())
        path = f"{_SERVICE.sub('', url.path).rstrip('/')}/{service}/v1/{profile}/{coordinates}"
        target = f"{path}?{query}&generate_hints=false" + f"&{url.query}" * bool(url.query)
        status, body = self._get_with_retries(quote(target, safe="/?&=;,%+:@"))
        try:
            answer = json.loads(body)
            code, message = str(answer["code"]), str(answer.get("message", ""))
        except (ValueError, LookupError, TypeError, RecursionError):
            code = message = ""
        if code == "Ok" and status == 200:
            return answer
        if code == "TooBig" or status in _TOO_LONG:
            raise TooBigError(self._about(f"refuses even {len(points)} places as too many"))
        if code:
            raise RoadsError(self._about(f"answers {quoted(code)}: {message[:200]!r}"))
        raise RoadsError(self._about(f"answers with HTTP status {status}, and not as OSRM does"))

    def _get_with_retries(self, target: str) -> tuple[int, bytes]:
        deadline, pauses = time.monotonic() + self.timeout, list(_PAUSES)
        while True:
            try:
                status, body = self._get(target, deadline)
                if status not in _BUSY:
                    return status, body
                fault = f"answers with HTTP status {status}"
            except (OSError, HTTPException) as error:
                reason = getattr(error, "strerror", None) or "it gave no whole HTTP answer"
                fault = f"cannot be reached: {reason}"
            if (left := deadline - time.monotonic()) <= 0:
                fault = f"did not answer within {self.timeout:g} s"
            if not pauses or left <= pauses[0]:
                raise RoadsError(self._about(fault))
            time.sleep(pauses.pop(0))

    def _get(self, target: str, deadline: float) -> tuple[int, bytes]:
        url = urlsplit(self.url)
        headers = {"User-Agent": f"gpu-aco/{__version__}"}
        if url.username:
            login = unquote(f"{url.username}:{url.password or ''}").encode()
            headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"
        connect = HTTPSConnection if url.scheme == "https" else HTTPConnection
        seconds = max(deadline - time.monotonic(), 1e-3)
        with closing(connect(url.netloc.rpartition("@")[2], timeout=seconds)) as connection:
            connection.request("GET", target, headers=headers)
            # A socket's timeout starts anew with each byte, so a slow answer has to be cut off.
            timer = threading.Timer(deadline - time.monotonic(), _hang_up, [connection.sock])
            timer.start()
            try:
                with connection.getresponse() as response:
                    body = response.read(_ANSWER_BYTES)
                    if response.length or time.monotonic() >= deadline:
                        raise HTTPException
                    return response.status, body
            finally:
                timer.cancel()

    def _about(self, fault: str) -> str:
        return f"the routing server at {urlsplit(self.url).netloc.rpartition('@')[2]} {fault}"


def _is_host(name: str | None) -> bool:
    return bool(name and re.fullmatch(rb"[\w.:%-]+", name.encode("idna")))


def _hang_up(connection: socket.socket) -> None:
    with suppress(OSError):  # it has just been closed
        connection.shutdown(socket.SHUT_RDWR)
