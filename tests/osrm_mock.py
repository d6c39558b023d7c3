"""A stand-in for osrm-routed on 127.0.0.1, which a test can make slow or wrong.

Its streets run along every parallel and meridian north of the equator. A route goes east or west,
and then north or south. A thousandth of a degree is 100 m and 10 s, or 20 s towards the north.
"""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest


class MockOsrm(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.limit = 100  # as --max-table-size and --max-viaroute-size
        self.requests = []  # the handler of each, with its path and headers
        self.faults = []  # for the next requests: (status, body), or a function of the handler
        self.stopping = threading.Event()


def measure(sources, targets):
    """The durations and distances between points, which are rows of longitude and latitude."""
    steps = (targets[None] - sources[:, None]) * 1000
    blocks = np.abs(steps).sum(axis=2)
    return (10 * (blocks + steps[..., 1].clip(0))).round(1), (100 * blocks).round(1)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self)
        fault = self.server.faults.pop(0) if self.server.faults else self._answer()
        with suppress(OSError):  # the client has given up
            fault(self) if callable(fault) else self._send(*fault)

    def _answer(self):
        url = urlsplit(self.path)
        *_, service, _, _, coordinates = url.path.split("/")
        points = np.array([point.split(",") for point in coordinates.split(";")], float)
        points[:, 1] = points[:, 1].clip(0)
        query = {key: value.split(";") for key, (value,) in parse_qs(url.query).items()}
        if len(points) < 2:
            return 400, {"code": "InvalidOptions", "message": "Needs two coordinates"}
        if service == "route" and len(points) <= self.server.limit:
            corners = [at for a, b in pairwise(points.tolist()) for at in (a, [b[0], a[1]])]
            route = {"geometry": {"coordinates": [*corners, points[-1].tolist()]}}
            return 200, {"code": "Ok", "routes": [route], "waypoints": _waypoints(points)}
        if service == "table":
            sources, targets = (points[[*map(int, query[k])]] for k in ("sources", "destinations"))
            if len(sources) * len(targets) <= self.server.limit**2:
                durations, distances = (table.tolist() for table in measure(sources, targets))
                answer = {"code": "Ok", "durations": durations, "distances": distances}
                return 200, answer | {"sources": _waypoints(sources)}
        return 400, {"code": "TooBig", "message": "Too many coordinates"}

    def _send(self, status, body):
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


def _waypoints(points):
    return [{"location": point} for point in points.tolist()]


@pytest.fixture
def osrm_mock():
    with MockOsrm() as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.stopping.set()
        server.shutdown()
