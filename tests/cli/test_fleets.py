"""The command with a fleet, from a spreadsheet to its plans and on to the next day."""

import json
from pathlib import Path

import pytest

from gpu_aco.cli import main
from tests.toolchain import need_compiler

VANS = ("--capacity", 48, "--speed", 30)
QUICK = ("--iterations", 3, "--seed", 1)
YARD = "name,x,y,demand\nnorth,0,9,3\nyard,0,0,\neast,9,0,3\nfar east,12,0,2\nwest,-9,0,8\n"
VRP = (
    "TYPE: CVRP\nDIMENSION: 3\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 1 3\n3 2 2\nDEMAND_SECTION\n1 0\n2 3\n3 {}\n"
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, examples):
    need_compiler()
    monkeypatch.chdir(tmp_path)
    Path("yard.csv").write_text(YARD)
    Path("today.csv").write_bytes((examples / "deliveries.csv").read_bytes())

    def run(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return run


def routes_in(text):
    return [[stop["label"] for stop in route["stops"]] for route in json.loads(text)["routes"]]


def test_a_stop_is_left_out_with_its_cause_and_the_plan_is_kept(run):
    fleet = ("--depot", "yard", "--capacity", 5)
    code, out, err = run("solve", "yard.csv", *fleet, *QUICK, "--runs", 2, "-o", "plan.sol")
    assert code == 3 and "left out node 5 ('west'): its demand of 8" in out
    assert err.startswith("gpu-aco: node 5 ('west') cannot be served")
    written = Path("plan.sol").read_text()
    assert written.startswith("Route #1: 1\nRoute #2: 2 3\nUnserved: 4\nCost 42.0\n")
    code, out, _ = run("check", "yard.csv", "plan.sol", *fleet)
    assert code == 3 and "plan     incomplete" in out
    code, _, err = run("check", "yard.csv", "plan.sol", *fleet[:3], 4)
    assert code == 2 and "route 2 carries 5" in err


def test_without_a_fleet_option_the_table_is_one_tour(run):
    code, out, err = run("solve", "yard.csv", "--json", "--backend", "numpy")
    assert code == 0 and json.loads(out)["routes"] is None and "'demand'" in err


def test_the_longest_route_is_shared(run):
    fleet = ("--depot", 2, "--vehicles", 3, "--objective", "longest", "--open")
    code, out, _ = run("solve", "yard.csv", *fleet, *QUICK, "--json")
    assert code == 0 and routes_in(out) == [["north"], ["east", "far east"], ["west"]]
    assert (json.loads(out)["length"], json.loads(out)["total_length"]) == (12, 30)


@pytest.mark.parametrize(("limit", "minutes"), [("8h", 480), ("7:30", 450), ("400", 400)])
def test_units(run, limit, minutes):
    Path("plan.txt").write_text("1 2")
    fleet = ("--speed", "10 mph", "--max-duration", limit)
    plan = json.loads(run("check", "today.csv", "plan.txt", *fleet, "--json")[1])
    assert plan["fleet"]["max_duration"] == minutes
    assert plan["routes"][0]["duration"] == pytest.approx(15 + 20 + 60 * plan["length"] / 16.09344)


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ("today.csv --capacity 48", "give --speed"),
        ("today.csv --speed fast", "--speed must be written like"),
        ("yard.csv --max-duration 8h", "no unit"),
        ("yard.csv --depot shed", "there is no such node"),
        ("yard.csv --vehicles 2 --end 1", "no start or end"),
        ("yard.csv --rounding up", "one of dimacs, round, none"),
    ],
)
def test_bad_usage(run, arguments, fault):
    code, _, err = run("solve", *arguments.split())
    assert code == 2 and fault in err.splitlines()[-1]


def test_check_finds_the_rounding_from_the_stated_cost(run):
    Path("p.vrp").write_text(VRP.format(2))
    Path("p.sol").write_text("Route #1: 1 2\nCost 7.3\n")
    code, out, err = run("check", "p.vrp", "p.sol")
    assert code == 0 and "length   7.3\n" in out and "--rounding dimacs" in err
    code, out, err = run("check", "p.vrp", "p.sol", "--rounding", "round")
    assert code == 0 and "length   7\n" in out and "states a cost of 7.3" in err


def test_a_batch_has_routes_and_counts_incomplete_plans(run):
    Path("in").mkdir()
    for name, text in ("a.vrp", VRP.format(2)), ("a.sol", "Route #1: 1"), ("b.vrp", VRP.format(6)):
        Path("in", name).write_text(text)
    code, out, err = run("batch", "in", *QUICK, "--rounding", "dimacs")
    whole, part = map(json.loads, out.splitlines())
    assert code == 3 and "1 of 2 problems" in err
    assert (whole["length"], len(whole["routes"]), whole["left_out"]) == (7.3, 1, [])
    assert [stop["node"] for stop in part["left_out"]] == [3]


def test_a_previous_plan_is_read_in_every_form(run):
    forms = [f"old.{suffix}" for suffix in ("json", "csv", "html", "geojson", "gpx", "kml", "sol")]
    short = ("--vehicles", 3, *VANS, *QUICK)
    assert run("solve", "today.csv", *short, *(x for form in forms for x in ("-o", form)))[0] == 3
    old = json.loads(Path("old.json").read_text())
    served = 30 - len(old["left_out"])
    for form in forms:
        out = run("solve", "today.csv", *short, "--previous", form, "--time-limit", 0, "--json")[1]
        changes = json.loads(out)["changes"]
        assert (changes["kept"], changes["dropped"], changes["edges_before"]) == (
            served,
            0,
            served + 3,
        )


def test_tomorrow_keeps_the_vehicles_and_repairs_what_no_longer_fits(run):
    fleet = ("--depot", "yard", "--capacity", 8, *QUICK, "--json")
    Path("old.txt").write_text("yard > west > yard > gone > far east > east > yard > north")
    _, out, _ = run("solve", "yard.csv", *fleet, "--previous", "old.txt")
    assert routes_in(out) == [["west"], ["north", "far east", "east"]]
    assert json.loads(out)["changes"]["dropped"] == 1
    Path("short.txt").write_text("yard > east > north > yard > west")
    _, out, _ = run("solve", "yard.csv", *fleet, "--previous", "short.txt", "--time-limit", 0)
    assert json.loads(out)["changes"]["edges_kept"] >= 4 and routes_in(out)[1] == ["west"]
    Path("yard.csv").write_text(YARD.replace("12,0,2", "12,0,7"))
    code, out, _ = run("solve", "yard.csv", *fleet, "--previous", "old.txt")
    assert code == 0 and sorted(map(sorted, routes_in(out))) == [
        ["east", "north"],
        ["far east"],
        ["west"],
    ]
    assert routes_in(out)[0] == ["west"]


def test_an_incomplete_plan_is_resumed(run):
    solve = ("solve", "today.csv", "--vehicles", 3, *VANS, "--seed", 1, "--json", "--iterations")
    assert run(*solve, 2, "--checkpoint", "saved")[0] == 3
    code, out, _ = run(*solve, 2, "--checkpoint", "saved", "--resume")
    assert code == 3 and routes_in(out) == routes_in(run(*solve, 2)[1])


def test_a_study_takes_the_algorithms_for_fleets_and_tells_what_is_left_out(run):
    Path("p.vrp").write_text(VRP.format(6))
    study = ("--instances", ".", "--runs", 2, "--iterations", 1, "--figures", "none")
    code, _, err = run("study", *study, "-o", "study")
    assert code == 0 and "p: runs leave out 1 to 1 stops" in err
    assert "Results on VRP" in Path("study/tables.md").read_text()


def test_demands_without_a_capacity_are_noted(run):
    assert "no --capacity" in run("solve", "yard.csv", "--depot", "yard", *QUICK)[2]


def test_a_batch_keeps_the_rules_of_its_tables(run):
    code, _, err = run("batch", "today.csv")
    assert code == 2 and "today.csv: one tour would pass over 'Earliest'" in err
    Path("vans.csv").write_text("Van,Count,Capacity\nV,any,8")
    code, out, _ = run("batch", "yard.csv", "--fleet", "vans.csv", *QUICK)
    assert code == 0 and len(json.loads(out)["routes"]) == 2


def test_a_batch_gives_every_problem_the_fleet(run):
    Path("lines.txt").write_text("0 0 3 4 -3 -4\n0 0 0 1 0 -2\n")
    shared = ("--vehicles", 2, "--objective", "longest", *QUICK)
    code, out, _ = run("batch", "lines.txt", *shared)
    lines = [json.loads(line) for line in out.splitlines()]
    assert code == 0 and [(line["position"], line["length"]) for line in lines] == [(1, 10), (2, 4)]
    code, out, _ = run("batch", "yard.csv", "--depot", "yard", "--capacity", 5, *QUICK)
    assert code == 3 and json.loads(out)["left_out"][0]["label"] == "west"
    assert "lines.txt: a capacity needs demands" in run("batch", "lines.txt", "--capacity", 5)[2]


@pytest.mark.parametrize("plan", ["plan.csv", "plan.json", "plan.sol"])
def test_a_plan_that_is_checked_as_a_tour_asks_for_the_fleet(run, plan):
    assert run("solve", "today.csv", *VANS, *QUICK, "-o", plan)[0] == 0
    code, _, err = run("check", "today.csv", plan, "--ignore=Earliest", "--ignore=Latest")
    assert code == 2 and "give the options with which it was solved" in err.splitlines()[-1]


def test_a_previous_map_that_serves_no_stop_keeps_none(run):
    assert run("solve", "today.csv", "--capacity", 0.5, *VANS[2:], "-o", "old.geojson")[0] == 3
    out = run("solve", "today.csv", *VANS, *QUICK, "--previous", "old.geojson", "--json")[1]
    assert (json.loads(out)["changes"]["kept"], json.loads(out)["changes"]["added"]) == (0, 30)
