"""The endpoints of vroom-express."""

import importlib.metadata  # noqa: F401 (openrouteservice needs it, and does not import it)
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import openrouteservice
import pytest
from openrouteservice.optimization import Job, Vehicle

from tests.cli.serve.conftest import along_a_street

JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize("path", ["/", "/vroom/v0", "/optimization"])
def test_each_path_answers(client, path):
    reply = client.post(path, json=along_a_street(5))
    assert (reply.status_code, reply.headers["Content-Type"]) == (200, "application/json")
    assert (reply.json()["code"], reply.json()["summary"]["cost"]) == (0, 100)


def test_the_client_of_openrouteservice_gets_a_plan(served, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    plan = openrouteservice.Client(base_url=served.url).optimization(
        jobs=[Job(i, location_index=i, amount=[1]) for i in (1, 2, 3)],
        vehicles=[Vehicle(i, start_index=0, end_index=0, capacity=[2]) for i in (1, 2)],
        matrix=[[10 * abs(i - j) for j in range(4)] for i in range(4)],
    )
    routes = [sorted(step["id"] for step in route["steps"][1:-1]) for route in plan["routes"]]
    assert (sorted(routes), plan["summary"]["cost"]) == ([[1], [2, 3]], 80)


def test_clients_at_once_get_their_own_replies(client):
    def cost(jobs):
        return client.post("/", json=along_a_street(jobs)).json()["summary"]["cost"]

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(cost, range(2, 11))) == [20 * jobs for jobs in range(2, 11)]


def on_the_map():
    return {"vehicles": [{"id": 1, "start": [7, 43]}], "jobs": [{"id": 1, "location": [7, 44]}]}


@pytest.mark.parametrize(
    ("body", "status", "code", "words"),
    [
        (b"", 400, 2, "empty"),
        (b'{"vehicles": [', 400, 2, "JSON"),
        (b"[" * 100_000, 400, 2, ""),
        ({"jobs": []}, 400, 2, "vehicles"),
        (on_the_map(), 400, 2, "--roads"),
        (along_a_street(3, l=3601), 413, 4, "3600 s at most"),
        (
            along_a_street(1) | {"jobs": [{"id": i, "location_index": 1} for i in range(3001)]},
            413,
            4,
            "3,001 tasks",
        ),
        ({"vehicles": [{}] * 3001}, 413, 4, "3,001 vehicles"),
        (b"[" + b"{}," * 250_001, 413, 4, "more objects than the limit of 250,000"),
        (b" " * (2**20 + 1), 413, 4, "limit of 1 MiB"),
        ([b" " * 2**19] * 3, 413, 4, "limit of 1 MiB"),  # in chunks, with no stated length
    ],
    ids=range(11),
)
def test_refusals_have_the_codes_of_vroom(client, body, status, code, words):
    content = json.dumps(body) if isinstance(body, dict) else body
    reply = client.post("/", content=content, headers=JSON)
    assert (reply.status_code, reply.json()["code"]) == (status, code)
    assert words in reply.json()["error"]


def test_a_full_queue_refuses_and_clients_that_leave_end_their_searches(served, client):
    connections = [served.connect() for _ in range(3)]
    for connection in connections:
        connection.request("POST", "/", json.dumps(along_a_street(30, l=3000)), JSON)
    client.until("/health", lambda load: load["requests"] == 3)
    refusal = client.post("/", json=along_a_street(3))
    assert (refusal.status_code, refusal.headers["Retry-After"]) == (429, "1")
    for connection in connections:
        connection.close()
    client.until("/health", lambda load: load["requests"] == 0)
    assert client.post("/", json=along_a_street(3)).json()["code"] == 0


def test_clients_that_leave_during_an_upload_give_their_places_back(served, client):
    for _ in range(4):
        with closing(served.connect()) as connection:
            connection.request("POST", "/", b"{", JSON | {"Content-Length": "1000"})
        client.get("/health")
    assert client.post("/", json=along_a_street(3)).json()["code"] == 0
