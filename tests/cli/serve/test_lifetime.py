"""Services with settings of their own, and how they end."""

import asyncio
import json
import os
import subprocess
import sys
import time
from functools import partial

import pytest

from benchmarks.service import serving
from gpu_aco.cli.serve import workers
from gpu_aco.cli.serve.queues import Queue
from gpu_aco.cli.serve.settings import Failure, Settings
from tests.cli.serve.conftest import Client, along_a_street
from tests.toolchain import need_compiler

PLACES = b"name,lat,lon\na,43,7\nb,43,7.001\nc,43,7.003\n"
ON_THE_MAP = {
    "vehicles": [{"id": 1, "start": [7, 43]}],
    "jobs": [{"id": 1, "location": [7.002, 43]}],
    "options": {"g": True},
}


def test_a_token_roads_and_expiry(osrm_mock):
    need_compiler()
    options = "--roads", osrm_mock.url, "--expiry", 1, "--workers", 1
    with serving(*options, GPU_ACO_TOKEN="secret") as served, Client(served) as client:
        assert client.get("/health").status_code == client.get("/").status_code == 200
        for header in {}, {"Authorization": "Bearer secre"}, {"Authorization": b"\xe9"}:
            assert client.post("/", json=ON_THE_MAP, headers=header).status_code == 401
        assert client.get("/jobs/1").status_code == 401
        for header in "secret", "Bearer secret":
            client.headers.update({"Authorization": header, "Host": "routing.test"})
            (route,) = client.post("/", json=ON_THE_MAP).json()["routes"]
            assert (route["duration"], route["distance"]) == (20, 200) and route["geometry"]

        for content, unit, length in (PLACES, "s", 60), (b"x,y\n0,0\n300,0\n0,400\n", None, 1200):
            job = client.submit(content)
            result = client.get(f"{job}/result?wait=true").json()
            assert (result["unit"], result["length"]) == (unit, length)
        client.until(job, lambda state: "expired" in state.get("error", ""))

        osrm_mock.faults += [(400, {"code": "InvalidQuery"})] * 9
        reply = client.post("/", json=ON_THE_MAP | {"jobs": [{"id": 1, "location": [7.5, 43]}]})
        assert (reply.status_code, reply.json()["code"]) == (500, 3)


def test_sigterm_lets_searches_return_their_best(points, tmp_path):
    need_compiler()
    with serving(TMPDIR=str(tmp_path)) as served, Client(served) as client:
        job = client.submit(points, time_limit=3000)
        client.until(job, lambda state: state["revision"])
        waiting = served.connect()
        body = json.dumps(along_a_street(30, l=3000))
        waiting.request("POST", "/", body, {"Content-Type": "application/json"})
        client.until("/health", lambda load: load["requests"])
        served.process.terminate()
        assert json.load(waiting.getresponse())["summary"]["unassigned"] == 0
        assert client.post("/", json=along_a_street(2)).status_code == 503
        assert client.get(f"{job}/result?wait=true").json()["stop_reason"] == "interrupted"
        assert served.process.wait(60) == 0
        assert served.process.stderr.read() == ""
    assert not list(tmp_path.glob("gpu-aco-*"))


def sleep(seconds, context):
    time.sleep(seconds)
    return context.stop.wait()


def test_a_task_is_stopped_at_the_limit_and_killed_if_it_goes_on(monkeypatch):
    async def run():
        settings, idle = Settings(max_time=0.01), asyncio.Queue()
        idle.put_nowait(worker := workers.Worker(settings))
        queue = Queue(idle, 1, settings)
        assert await queue.add(partial(sleep, 0)).outcome
        monkeypatch.setattr(workers, "GRACE", 0.01)
        with pytest.raises(Failure, match="did not stop"):
            await queue.add(partial(sleep, 3000)).outcome
        worker.kill()

    asyncio.run(run())


def test_sigterm_during_the_start_ends_it_cleanly(tmp_path):
    command = [sys.executable, "-m", "gpu_aco", "serve", "--port=0", "--workers=1", "--backend=cpu"]
    variables = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=variables) as process:
        assert "loading the kernels" in process.stderr.readline()
        process.terminate()
        assert process.stderr.read() == ""
    assert process.returncode == 0 and not list(tmp_path.iterdir())
