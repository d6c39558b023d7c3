"""The command with a request in VROOM's format."""

import json
from pathlib import Path

import pytest

from gpu_aco.cli import main
from tests.toolchain import need_compiler

QUICK = ("--iterations", 3, "--seed", 1, "--threads", 1)
OPTIMUM = 5460  # of the example


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, examples):
    """`changes` replace keys of the example, which is in request.json."""
    need_compiler()
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **changes):
        content = json.loads((examples / "request.json").read_text())
        Path("request.json").write_text(json.dumps(content | changes))
        return main(list(map(str, arguments))), *capsys.readouterr()

    return run


def test_a_reply_is_written_beside_other_outputs_and_checked(run):
    outputs = "-o", "reply.json", "-o", "plan.csv", "--format", "vroom"
    code, out, _ = run("solve", "request.json", *outputs, *QUICK)
    assert code == 0 and not out.startswith("{")
    assert json.loads(Path("reply.json").read_text())["summary"]["cost"] == OPTIMUM
    assert "Fishmonger" in Path("plan.csv").read_text()
    code, out, _ = run("check", "request.json", "reply.json", "--json")
    assert (code, json.loads(out)["length"]) == (0, OPTIMUM)


def test_a_reply_is_the_previous_plan_of_a_changed_request(run):
    run("solve", "request.json", "-o", "reply.json", "--format", "vroom", *QUICK)
    content = json.loads(Path("request.json").read_text())
    changes = {"jobs": content["jobs"][1:], "vehicles": content["vehicles"][::-1]}
    _, out, _ = run(
        "solve", "request.json", "--previous", "reply.json", "--json", *QUICK, **changes
    )
    assert [json.loads(out)["changes"][key] for key in ("kept", "added", "dropped")] == [5, 0, 1]


def test_with_no_file_the_reply_is_printed_even_if_tasks_are_unassigned(run):
    vans = [{"id": 3, "start_index": 0, "capacity": [0]}]
    code, out, _ = run("solve", "request.json", "--format", "vroom", *QUICK, vehicles=vans)
    summary = json.loads(out)["summary"]
    assert (code, summary["routes"], summary["unassigned"], summary["delivery"]) == (3, 0, 6, [0])


def test_the_requests_time_limit_yields_to_the_commands(run):
    for flags, limit in ((), 30), (("--time-limit", 20), 20):
        _, out, _ = run("solve", "request.json", "--json", *QUICK, *flags, options={"l": 30})
        assert json.loads(out)["parameters"]["time_limit"] == limit


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--format", "csv"), "--format takes only vroom"),
        (("--format", "vroom", "--vehicles", 3), "with its own vehicles"),
        (("--metric", "manhattan"), "--metric does not apply to a request in VROOM's format"),
        (("--revisit",), "--revisit does not apply to a request in VROOM's format"),
    ],
)
def test_options_that_do_not_suit_a_request_are_refused(run, flags, message):
    code, _, err = run("solve", "request.json", *flags)
    assert code == 2 and message in err
