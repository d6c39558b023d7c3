"""What a client cannot do."""

import io
import zipfile

import pytest

import gpu_aco
from gpu_aco.cli import main, options
from gpu_aco.cli.serve.command import token_for
from gpu_aco.cli.serve.parameters import FOR_READING
from gpu_aco.io import files
from tests.cli.serve.conftest import along_a_street

SQUARE = b"x,y\n0,0\n0,1\n1,1\n1,0\n"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://other.test"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://rebound.test", "Host": "rebound.test"}, 403),
        ({"Host": "127.0.0.1.rebound.test"}, 403),
        ({"Content-Type": "text/plain;charset=UTF-8"}, 400),
        ({"Origin": "http://localhost:8", "Host": "localhost:8"}, 200),
    ],
)
def test_only_its_own_page_may_send_work(client, headers, status):
    reply = client.post("/", json=along_a_street(2), headers=headers)
    assert reply.status_code == status
    assert "Access-Control-Allow-Origin" not in reply.headers
    reply = client.post("/jobs", content=SQUARE, headers=headers)
    assert reply.status_code == {200: 202, 400: 202, 403: 403}[status]


@pytest.mark.parametrize(
    "name", ["roads", "previous", "initial_tour", "checkpoint", "output", "scheduler", "fleet"]
)
def test_no_option_names_a_file(client, examples, name):
    reply = client.post("/jobs", content=SQUARE, params={name: examples / "capitals.csv"})
    assert reply.status_code == 400 and f"`{name}`" in reply.json()["error"]


def test_jobs_take_every_option_for_reading_that_names_no_file():
    every = options.PATH | options.FLEET | options.READING
    assert set(every) - set(FOR_READING) == {"roads", "fleet"}


def test_no_option_names_a_class(client):
    reply = client.post("/jobs?algorithm=gpu_aco.rules:MaxMin", content=SQUARE)
    assert reply.status_code == 400 and "`algorithm`" in reply.json()["error"]


def test_no_upload_names_a_file(client, examples, tmp_path):
    (secret := tmp_path / "secret.txt").write_text("confidential")
    problem = examples / "clustered100.tsp"
    places = "".join(
        f"<Placemark><name>&name;</name><Point><coordinates>{i},2</coordinates></Point></Placemark>"
        for i in range(3)
    )
    entity = f'<!DOCTYPE kml [<!ENTITY name SYSTEM "{secret.as_uri()}">]><kml>{places}</kml>'
    link = f"<kml><NetworkLink><Link><href>{problem}</href></Link></NetworkLink></kml>"
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as packed:
        packed.writestr(f"{tmp_path}/doc.kml", entity)
    for content in str(problem), f"PROBLEM_FILE = {problem}\n", entity, link, archive.getvalue():
        reply = client.get(f"{client.submit(content)}/result?wait=true")
        assert reply.status_code == 400 and "confidential" not in reply.text
    assert list(tmp_path.iterdir()) == [secret]


def test_a_worker_reads_no_path(examples):
    with files.refusing_paths(), pytest.raises(gpu_aco.InputError, match="cannot be named"):
        gpu_aco.load(SQUARE, roads=examples / "roads20.atsp")


def test_an_address_for_other_machines_needs_a_token(monkeypatch, capsys):
    monkeypatch.delenv("GPU_ACO_TOKEN", raising=False)
    assert [token_for(host, False) for host in ("127.0.0.1", "::1", "localhost")] == [None] * 3
    assert token_for("0.0.0.0", no_token=True) is None
    for host in "0.0.0.0", "", "::", "depot.test":
        assert len(token := token_for(host, False)) > 30 and token in capsys.readouterr().err
    monkeypatch.setenv("GPU_ACO_TOKEN", "ours")
    assert token_for("0.0.0.0", False) == token_for("127.0.0.1", False) == "ours"


@pytest.mark.parametrize(
    "option", ["--workers=0", "--port=70000", "--max-time=-1", "--backend=tpu", "--roads=a.csv"]
)
def test_a_bad_option_of_the_command(option, capsys):
    assert main(["serve", option]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_a_backend_that_cannot_run_ends_the_command(monkeypatch, capsys):
    monkeypatch.setenv("CXX", "no-such-compiler")
    assert main(["serve", "--port=0", "--backend=cpu", "--workers=1"]) == 1
    _, line = capsys.readouterr().err.splitlines()
    assert "the cpu backend cannot run" in line


def test_a_port_that_is_taken(served, capsys):
    assert main(["serve", "--port", served.url.rpartition(":")[2]]) == 1
    assert "cannot listen on port" in capsys.readouterr().err
