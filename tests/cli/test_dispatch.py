"""A dispatcher's day with the command: plan, check, and plan again."""

import json

import openpyxl
import pytest

from gpu_aco.cli import main
from tests.toolchain import need_compiler

QUICK = "--iterations", 3, "--seed", 1, "--threads", 1
NEW = "A-999", "Late shop", "Delivery", "1 New Road", 52.1, 5.1, "13:00", "16:00", 20, 0.1, 10


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, examples):
    need_compiler()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.xlsx").write_bytes((examples / "day.xlsx").read_bytes())

    def run(*arguments):
        return main([*map(str, arguments), "--speed", "35"]), *capsys.readouterr()

    return run


def visits_in(text):
    return {
        stop["label"]: (route["name"], stop["start"])
        for route in json.loads(text)["routes"]
        for stop in route["stops"]
        if stop["kind"] == "stop"
    }


def test_a_new_order_moves_no_finished_stop_and_few_others(run, tmp_path):
    code, out, _ = run("solve", "day.xlsx", *QUICK, "-o", "plan.xlsx", "--json")
    assert code == 0
    before = visits_in(out)
    assert visits_in(run("check", "day.xlsx", "plan.xlsx", "--json")[1]) == before
    book = openpyxl.load_workbook("day.xlsx")
    book["Orders"].append(NEW)
    book.save("day.xlsx")
    again = "solve", "day.xlsx", *QUICK, "--previous", "plan.xlsx", "--now"
    code, out, _ = run(*again, "11:00", "-o", "noon.xlsx", "-o", "noon.json")
    assert code == 0 and "replan   At 11:00: " in out and "Late shop: new, on " in out
    after = visits_in((tmp_path / "noon.json").read_text())
    finished = [name for name, (_, start) in before.items() if start < 660]
    assert finished and all(after[name] == pytest.approx(before[name]) for name in finished)
    assert sum(after[name][0] != before[name][0] for name in before) <= 5
    code, out, _ = run("check", "day.xlsx", "noon.xlsx")
    assert code == 0 and "plan     feasible" in out and "cost     " in out
    code, _, err = run(*again, "11")
    assert code == 2 and "--now must be a time of day" in err


def test_check_names_every_violation(run):
    assert run("solve", "day.xlsx", *QUICK, "-o", "plan.xlsx")[0] == 0
    book = openpyxl.load_workbook("day.xlsx")
    book["Orders"]["I4"], book["Orders"]["L5"] = 5000, "crane"
    book.save("day.xlsx")
    code, _, err = run("check", "day.xlsx", "plan.xlsx")
    assert code == 2 and err.endswith("the plan has these 2 violations\n")
    assert "lacks the skill 'crane' for node 4 ('Harbour Café')" in err
    assert "and the capacity is" in err
