"""Jobs: submitting a file, following and ending its search, and fetching its result."""

import gzip
import json
import time
from contextlib import suppress

import psutil
import pytest

import gpu_aco
from tests.cli.serve.conftest import along_a_street


def test_a_result_in_every_format_reads_back(client, examples):
    content = (examples / "capitals.csv").read_bytes()
    job = client.submit(gzip.compress(content), name="capitals.csv", start="Lisbon", seed=1)
    result = client.get(f"{job}/result?wait=true").json()
    assert (result["name"], result["labels"][0], result["seed"]) == ("capitals", "Lisbon", 1)
    state, problem = client.get(job).json(), gpu_aco.load(content)
    assert (state["status"], state["length"]) == ("finished", result["length"])
    assert {"html", "csv", "gpx"} < set(state["formats"])
    problem = problem.as_path(start=problem.labels.index("Lisbon"))
    for format in state["formats"]:
        reply = client.get(f"{job}/result", params={"format": format})
        assert reply.headers["Content-Disposition"].startswith("attachment")
        assert problem.length(gpu_aco.read_tour(reply.content, problem)) == result["length"]
    assert "`format` must be one of" in client.get(f"{job}/result?format=exe").json()["error"]
    assert client.delete(job).status_code == 204
    assert client.get(job).status_code == 404


def test_a_fleet_takes_the_options_of_the_command(client, examples):
    content = (examples / "deliveries.csv").read_bytes()
    options = {"vehicles": 9, "capacity": 48, "speed": "30km/h", "ignore": ["Earliest", "Latest"]}
    plan = client.get(f"{client.submit(content, **options)}/result?wait=true").json()
    assert not [note for note in plan["notes"] if "one tour" in note]
    assert (plan["fleet"]["capacity"], plan["fleet"]["vehicles"]) == (48, 9)


def test_a_form_has_the_vehicles_in_a_file_of_their_own(client):
    stops = "name,x,y,demand\r\nDepot,0,0,0\r\nCafé,3,4,5\r\n".encode("utf-16")
    form = {"file": ("Mönday.csv", stops), "fleet": b"vehicle,capacity\nsmall,4\nlarge,5\n"}
    plan = client.get(
        f"{client.post('/jobs', files=form).headers['Location']}/result?wait=1"
    ).json()
    assert (plan["name"], plan["length"]) == ("Mönday", 10) and "Café" in plan["labels"]
    for form, words in ({"fleet": stops}, "needs the problem"), ({"roads": stops}, "no 'roads'"):
        job = client.post("/jobs", files=form).headers["Location"]
        assert words in client.get(f"{job}/result?wait=true").json()["error"]


def test_a_day_is_planned_again(client, examples):
    day, options = (examples / "day.xlsx").read_bytes(), {"speed": 35, "iterations": 1}
    job = client.submit(day, **options)
    plan = client.get(f"{job}/result?wait=true&format=xlsx").content
    before = client.get(f"{job}/result").json()
    form = {"file": day, "previous": plan}
    job = client.post("/jobs", files=form, params=options | {"now": "18:00"}).headers["Location"]
    after = client.get(f"{job}/result?wait=true").json()
    assert (after["replanning"]["now"], after["tour"]) == (18 * 60, before["tour"])
    assert client.get(job).json()["revision"] == 1  # no tour was offered without its past
    reply = client.get(f"{client.submit(day, now='9:00', **options)}/result?wait=true")
    assert "`now` needs `previous`" in reply.json()["error"]


def test_a_request_of_vroom_as_a_job(client):
    job = client.submit(json.dumps(along_a_street(5)))
    assert client.get(f"{job}/result?wait=true&format=vroom").json()["summary"]["cost"] == 100


def test_the_best_so_far_and_cancelling(client, points):
    running, queued = (client.submit(points, time_limit=3000) for _ in range(2))
    client.until(running, lambda state: state["revision"])
    so_far = client.get(f"{running}/result").json()
    assert sorted(so_far["tour"]) == list(range(1, 1201))
    assert client.post("/", json=along_a_street(3)).json()["code"] == 0  # jobs leave it a worker
    assert client.get(queued).json()["status"] == "queued"
    assert client.post(f"{queued}/cancel").json()["status"] == "cancelled"
    assert client.get(f"{queued}/result").status_code == 409
    assert client.post(f"{running}/cancel").json()["status"] == "cancelled"
    result = client.get(f"{running}/result").json()
    assert result["stop_reason"] == "interrupted" and result["length"] <= so_far["length"]


def test_a_crash_fails_only_its_own_job(served, client, points):
    job = client.submit(points, time_limit=3000)
    client.until(job, lambda state: state["revision"])
    for child in psutil.Process(served.process.pid).children():
        if "spawn_main" in " ".join(child.cmdline()):  # the idle workers too
            child.kill()
            with suppress(psutil.NoSuchProcess):
                while child.status() != psutil.STATUS_ZOMBIE or child.num_threads() > 1:
                    time.sleep(0.01)
    state = client.until(job, lambda state: state["status"] == "failed")
    assert state["failure"]["code"] == 1 and "crashed" in state["failure"]["error"]
    for _ in range(2):
        assert client.post("/", json=along_a_street(3)).json()["code"] == 0
    assert len(client.get(f"{job}/result").json()["tour"]) == 1200


@pytest.mark.parametrize(
    ("content", "options", "status", "words"),
    [
        (b"0,1,2\n1,0,3\n2,3,0\n", {"sheet": "a"}, 400, "`sheet` does not apply"),
        (b"1,2,3,4,5\n6,7,8,9,1\n2,4,6,8,1\n", {}, 400, "`table=points`"),
        (b"x,y\n" + b"1,2\n" * 3001, {}, 413, "3,001 stops are more than the limit of 3,000"),
        (b"x,y\n" + b"1,2\n" * 4000 + b"1,?", {}, 413, "more rows than the limit of 3,000 stops"),
        (b"DIMENSION: 6000000\nNODE_COORD_SECTION\n", {}, 413, "the limit of 5,000,000"),
        (b"\x00\x01\x02", {}, 400, "not"),
        (b"1,2", {"encoding": "\0"}, 400, "not a known text encoding"),
        (b"lat,lon,latest\n50,4,9:00\n51,4,10:00\n", {}, 400, "`ignore=latest`"),
    ],
    ids=range(8),
)
def test_a_bad_file_fails_its_job(client, content, options, status, words):
    job = client.submit(content, **options)
    reply = client.get(f"{job}/result?wait=true")
    assert reply.status_code == status and words in reply.json()["error"]
    assert client.get(job).json()["failure"] == reply.json()


@pytest.mark.parametrize(
    ("query", "status"), [("time_limit=3601", 413), ("time_limit=nan", 400), ("tme_limit=1", 400)]
)
def test_a_bad_option_is_refused_at_once(client, query, status):
    assert client.post(f"/jobs?{query}", content=b"1,2").status_code == status
