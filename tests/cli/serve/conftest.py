"""A real service on 127.0.0.1, with small limits."""

import time

import httpx
import pytest

from benchmarks.service import serving
from tests.toolchain import need_compiler


class Client(httpx.Client):
    def __init__(self, served, **options):
        super().__init__(base_url=served.url, timeout=120, trust_env=False, **options)

    def submit(self, content, **options):
        """The job's path."""
        reply = self.post("/jobs", content=content, params=options)
        assert reply.status_code == 202, reply.text
        return reply.headers["Location"]

    def until(self, path, holds):
        """The first state at that path of which this holds."""
        for _ in range(6000):
            if holds(state := self.get(path).json()):
                return state
            time.sleep(0.02)
        pytest.fail(f"{path} stayed at {state}")


@pytest.fixture(scope="session")
def served():
    need_compiler()
    with serving("--max-body", 1, "--max-stops", 3000, "--max-queue", 3) as served:
        yield served


@pytest.fixture
def client(served):
    with Client(served) as client:
        yield client
        client.until("/health", lambda load: load == {"requests": 0, "jobs": 0})


@pytest.fixture(scope="session")
def points():
    """A table that keeps a search busy."""
    rows = (f"{i * 7919 % 10007},{i * i * 104729 % 10009}\n" for i in range(1200))
    return f"x,y\n{''.join(rows)}".encode()


def along_a_street(jobs, **options):
    """A request whose jobs are 10 s apart. Its best route costs 20 s for each."""
    places = range(jobs + 1)
    return {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "capacity": [jobs]}],
        "jobs": [{"id": 100 + i, "location_index": i, "delivery": [1]} for i in places[1:]],
        "matrices": {"car": {"durations": [[10 * abs(i - j) for j in places] for i in places]}},
        "options": options,
    }
