"""VRPLIB's and Solomon's instances, and VRPLIB's solutions."""

import csv

import pytest

from gpu_aco import InputError, Route, VehicleType, load, read_tour, write_tour
from gpu_aco.io.fleets.solutions import beside_stated_cost
from gpu_aco.problem.fleet.plans import routes_of

VRP = """NAME : yard
TYPE : VRPTW
DIMENSION : 4
VEHICLES : 2
CAPACITY : 7.5
SERVICE_TIME : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 1 3
2 0 0
3 2 2
4 5 0
DEMAND_SECTION
4 3
1 4
2 0
3 1
TIME_WINDOW_SECTION
1 0 50
2 0 99
3 10 20
4 0 50
DEPOT_SECTION
2
-1
EOF
"""
CVRP = VRP[: VRP.index("TIME_WINDOW")].replace("VRPTW", "CVRP").replace("1 4\n", "1 0\n")
REQUESTS = """PICKUP_AND_DELIVERY_SECTION
1 0 0 99 0 0 0
2 -3 5 60 1 3 0
3 3 0 40 2 0 2
4 0 0 50 0 0 0
"""
POINTS = VRP[VRP.index("EDGE_WEIGHT") : VRP.index("DEMAND")]
SOLOMON = """T1

VEHICLE
NUMBER     CAPACITY
  3         20

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0     99      0
    1      1      3     10      5     30      9
"""


def test_vrplib(read):
    problem = read(VRP)
    fleet = problem.fleet
    assert (fleet.depot, fleet.vehicles, fleet.capacity) == (1, 2, 7.5)
    assert (fleet.demands.tolist(), fleet.service_times.tolist()) == ([4, 0, 1, 3], [2, 0, 2, 2])
    assert fleet.time_windows[2].tolist() == [10, 20]
    assert "--rounding dimacs" in problem.notes[0] and not read(VRP, rounding="round").notes


@pytest.mark.parametrize(("rounding", "cost"), [("round", 3), ("dimacs", 3.1), ("none", 10**0.5)])
@pytest.mark.parametrize("text", [VRP, SOLOMON])
def test_rounding(read, text, rounding, cost):
    assert read(text, rounding=rounding).costs(0, 1) == cost


def test_solomon(read):
    problem = read(SOLOMON.replace("\n", "\r\n"))
    fleet = problem.fleet
    assert (problem.name, problem.numbers.tolist(), problem.metric) == ("T1", [0, 1], "euclidean")
    assert (fleet.vehicles, fleet.capacity, fleet.demands[1], fleet.service_times[1]) == (
        3,
        20,
        10,
        9,
    )
    assert fleet.time_windows.tolist() == [[0, 99], [5, 30]]


def test_the_dialects_of_other_solvers(read):
    assert read(CVRP.replace("VEHICLES : 2", "DISTANCE : 30.0")).fleet.max_duration == 30
    assert read(VRP.replace("VEHICLES :", "VEHICLES_MAX_DURATION :")).fleet.max_duration == 2
    assert read(CVRP.replace("CVRP", "OVRP")).open
    assert read(VRP.replace("VRPTW", "TSPTW").replace("VEHICLES : 2\n", "")).fleet.vehicles == 1
    assert read(VRP.replace("EUC_2D", "FLOOR_2D\nSCALE : 10")).metric == "dimacs"


def fleet_in(read, head, *sections):
    return read("\n".join(["DIMENSION: 4", head, POINTS, *sections]), rounding="none").fleet


def test_salesmen_are_vehicles(read):
    assert read(VRP.replace("VEHICLES", "SALESMEN")).fingerprint == read(VRP).fingerprint


def test_a_depots_service_time_is_not_spent(read):
    problem = read(VRP.replace("EOF", "SERVICE_TIME_SECTION\n1 5\n2 30\n3 5\n4 5"))
    problem.verify([1, 2])  # whose window closes at 20
    assert problem.fleet.service_times.tolist() == [5, 0, 5, 5] and "depot" in problem.notes[0]


def test_equal_neighbours_become_one_type(read):
    fleet = fleet_in(
        read,
        "TYPE: HFVRP\nVEHICLES_MAX_DISTANCE: 70\nSERVICE_TIME: 1",
        "DEMAND_SECTION\n1 0 0\n2 0 0\n3 4 1\n4 2 5",
        "CAPACITY_SECTION\n4 5 6\n1 5 6\n2 5 6\n3 9 9",
        "VEHICLES_FIXED_COST_SECTION\n1 10\n2 10\n3 30\n4 10",
        "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 2\n2 2\n3 2.5\n4 2",
        "VEHICLES_DEPOT_SECTION\n1 2\n2 2\n3 1\n4 2",
        "DEPOT_SECTION\n1\n2",
    )
    assert [
        (x.count, x.capacity, x.fixed_cost, x.distance_cost, x.start, x.end, x.max_distance)
        for x in fleet.types
    ] == [
        (2, (5, 6), 10, 2, 1, 1, 70),
        (1, (9, 9), 30, 2.5, 0, 0, 70),
        (1, (5, 6), 10, 2, 1, 1, 70),
    ]
    assert fleet.deliveries[2:].tolist() == [[4, 1], [2, 5]]


def test_with_no_count_every_depot_has_any_number_of_vehicles(read):
    for head in "TYPE: MDVRP", "VEHICLES_FIXED_COST: 3":
        types = fleet_in(read, head, "DEPOT_SECTION\n1\n3\n-1").types
        assert [(kind.start, kind.count) for kind in types] == [(0, None), (2, None)]


def test_allowed_clients(read):
    fleet = fleet_in(read, "TYPE: SDVRP", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 3\n3 3")
    classes, table = fleet.eligibility
    assert table[classes[1:]].tolist() == [[True, False], [True, True], [False, False]]
    assert [kind.count for kind in fleet.types] == [1, 2]


def test_reloads_release_times_and_prizes(read):
    fleet = fleet_in(
        read,
        "VEHICLES: 2\nVEHICLES_MAX_RELOADS: 3",
        "RELEASE_TIME_SECTION\n1 0\n2 7\n3 0\n4 9",
        "PRIZE_SECTION\n1 0\n2 0\n3 8\n4 1.5",
        "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2",
    )
    assert [(kind.reloads, kind.max_reloads) for kind in fleet.types] == [((0,), 3), ((), None)]
    assert fleet.release_times.tolist() == [0, 7, 0, 9]
    assert fleet.prizes[1:].tolist() == pytest.approx([float("nan"), 8, 1.5], nan_ok=True)


@pytest.mark.parametrize(("kind", "ordered"), [("VRPB", True), ("VRPMB", False)])
@pytest.mark.parametrize(
    "sections",
    [
        "DEMAND_SECTION\n1 0\n2 4\n3 0\n4 2\nBACKHAUL_SECTION\n1 0\n2 0\n3 5\n4 0",
        "LINEHAUL_SECTION\n1 0\n2 4\n3 0\n4 2\nBACKHAUL_SECTION\n1 0\n2 0\n3 5\n4 0",
        "DEMAND_SECTION\n1 0\n2 4\n3 5\n4 2\nBACKHAUL_SECTION\n3 -1",
    ],
)
def test_backhauls_of_pyvrp_and_lkh(read, kind, ordered, sections):
    fleet = fleet_in(read, f"TYPE: {kind}\nCAPACITY: 9", sections)
    assert fleet.deliveries.ravel().tolist() == [0, 4, 0, 2]
    assert fleet.collections.ravel().tolist() == [0, 0, 5, 0]
    assert (fleet.backhauls.tolist(), fleet.lone_backhauls) == ([0, 0, ordered, 0], not ordered)


def test_requests_are_pairs_or_amounts(read):
    fleet = fleet_in(read, "TYPE: PDPTW\nCAPACITY: 9", REQUESTS)
    assert (fleet.pairs.tolist(), fleet.collections.ravel().tolist()) == ([[2, 1]], [0, -3, 3, 0])
    assert (fleet.time_windows[1].tolist(), fleet.service_times[2]) == ([5, 60], 2)
    fleet = fleet_in(read, "TYPE: VRPSPD\nCAPACITY: 9", REQUESTS)
    assert (fleet.collections[1], fleet.deliveries[2], len(fleet.pairs)) == (3, 2, 0)


def test_a_limit_names_the_rounding_that_keeps_it(read):
    assert "--rounding none" in read(CVRP.replace("VEHICLES : 2", "DISTANCE : 30")).notes[0]
    assert not read(CVRP).notes


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (VRP.replace("2\n-1", "2\n3\n-1"), "2 depots: give each vehicle's in a VEHICLES_DEPOT"),
        (VRP.replace("EOF", "CAPACITY_SECTION\n1 5\n2 9"), "CAPACITY and CAPACITY_SECTION"),
        (VRP.replace("VRPTW", "GVRP"), "groups of which one stop is served"),
        (VRP.replace("EOF", "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 3 4"), "groups of which"),
        (VRP.replace("VRPTW", "SDVRP"), "VEHICLES_ALLOWED_CLIENTS_SECTION is missing"),
        (VRP.replace("VRPTW", "VRPSPD"), "PICKUP_AND_DELIVERY_SECTION is missing"),
        (VRP.replace("EOF", REQUESTS), "gives the time windows a second time"),
        (VRP.replace("3 1\n", "3 -1\n"), "node 3 has the demand -1.* pickups"),
        (VRP.replace("4 3\n", "4 3 1\n"), "line 15: DEMAND_SECTION needs 3 numbers"),
        (VRP.replace("VEHICLES :", "DISTANCE :"), "a limit on length with service"),
        (VRP.replace("CAPACITY", "SALESMEN : 3\nCAPACITY"), "VEHICLES and SALESMEN differ"),
        (VRP[: VRP.index("DEPOT")], "node 1 has a demand, so it is no depot"),
        (VRP.replace("EOF", "VEHICLES_FIXED_COST_SECTION\n1 5"), "has 1 vehicles, and not 2"),
        (VRP.replace("EOF", "VEHICLES_FIXED_COST_SECTION\n1 5\n1 6"), "lists vehicle 1 twice"),
        (VRP.replace("EOF", "VEHICLES_FIXED_COST_SECTION\n0 5\n1 6"), "names vehicle 0"),
        (VRP.replace("EOF", "VEHICLES_DEPOT_SECTION\n1 2\n2 3"), "node 3, which DEPOT_SECTION"),
        (VRP.replace("EOF", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 3\n2 5"), "names node 5"),
        (SOLOMON.replace("0      0     99", "4      0     99"), "the depot must come first"),
        (VRP.replace("4 3\n", "1 3\n"), "DEMAND_SECTION lists node 1 twice"),
        (VRP.replace("3 10 20", "3 30 20"), "window of node 3 closes at 20"),
        (VRP.replace("2\n-1", "9\n-1"), "DEPOT_SECTION names node 9"),
        (VRP.replace("7.5", "big"), "CAPACITY must be a number"),
        (CVRP.replace("CAPACITY : 7.5\n", ""), "CAPACITY is missing"),
        (CVRP.replace("CVRP", "VRPTW"), "TIME_WINDOW_SECTION is missing"),
        (SOLOMON.replace("30      9", "30"), "line 11: a customer needs 7 numbers"),
        (SOLOMON.replace("\n    1 ", "\n    0 "), "customer 0 is out of order"),
    ],
)
def test_refusals_name_their_cause(read, text, fault):
    with pytest.raises(InputError, match=fault):
        read(text)


def test_a_solution_counts_customers_from_1_around_the_depot(read, tmp_path):
    problem, path = read(VRP, rounding="dimacs"), tmp_path / "plan.sol"
    write_tour(path, problem, [1, 3, 1, 0])
    assert path.read_text().startswith("Route #1: 3\nRoute #2: 1\nUnserved: 2\nCost 16.2\n")
    assert read_tour(path, problem) == [1, 3, 1, 0]


@pytest.fixture
def mixed(read):
    """Its depots are nodes 1 and 3."""
    types = [VehicleType(count=2, start=3), VehicleType(count=2, start=1, reloads=[1, 3])]
    return read(f"DIMENSION: 4\n{POINTS}").with_fleet(depot=[1, 3], vehicles=types)


def test_route_k_is_vehicle_ks(mixed, tmp_path):
    path, plan = tmp_path / "plan.sol", [Route(1, [2, 3, 0])]
    write_tour(path, mixed, plan)
    assert path.read_text().startswith("Route #1:\nRoute #2:\nRoute #3: 3 1 2\nCost 15\n")
    for text in path.read_bytes(), b"Route 4: 0 3 1 2 0", b"Route #1:\nRoute:\nRoute: 3 1 2":
        assert routes_of(mixed, read_tour(text, mixed)) == plan
    assert routes_of(mixed, read_tour(b"6 3 4 1", mixed)) == plan
    with pytest.raises(InputError, match="of 1 to 4 none is 5"):
        read_tour(b"Route #5: 2", mixed)


@pytest.mark.parametrize(
    ("stated", "metric", "note"),
    [
        ("7.3", "dimacs", "that is used"),
        ("73", "dimacs", "times 10,"),
        ("7404", "euclidean", "times 1000,"),  # 2828 + 1414 + 3162, where the sum is 7404.9
        ("0.07405", "euclidean", "times 0.01,"),
        ("7420", "EUC_2D", "does not have"),
    ],
)
def test_a_stated_cost_may_be_scaled(mixed, stated, metric, note):
    problem = beside_stated_cost(mixed, f"Route #3: 3 2\nCost: {stated}\n", may_round=True)
    assert problem.metric == metric and note in problem.notes[-1]


@pytest.mark.parametrize(
    "kind", ["mdvrptw", "hfvrp", "sdvrptw", "vrpb", "pcvrptw", "mtvrptwr", "pdptw"]
)
def test_published_solutions_have_their_published_costs(instances, kind):
    rows = csv.reader((instances / "best-known.csv").read_text().splitlines())
    published = {instances / file: float(x) for file, x in rows if file.startswith(f"{kind}/")}
    assert published
    for path, cost in published.items():
        solution = path.with_suffix(".sol")
        problem = beside_stated_cost(load(path), solution.read_text(), may_round=True)
        length = problem.length(read_tour(solution, problem)) / (100 if kind == "hfvrp" else 1)
        assert length == pytest.approx(cost, abs=0.02)
        assert "does not have" not in str(problem.notes)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("Route #1: 1 4", "names customer 4, but the problem's are 1 to 3"),
        ("Route #1: 1\nRoute #2: 2 x", "line 2: 'x' is not"),
        ("Route #1: 1\n2 3", "line 2: a route is written like"),
        ("Route #1: 1 2 1", "visits node 1 more than once"),
        ("Route #1: 1 2 3", "route 1 carries 8"),
    ],
)
def test_faulty_solutions(read, tmp_path, text, fault):
    (tmp_path / "plan.sol").write_text(text)
    with pytest.raises(InputError, match=f"plan.sol: .*{fault}"):
        read_tour(tmp_path / "plan.sol", read(VRP))


@pytest.mark.parametrize("spelled", [str.lower, str.title, lambda text: text.replace(" : ", " ")])
def test_keywords_count_however_they_are_spelled(read, spelled):
    fleet = read(spelled(CVRP.replace("TYPE : CVRP", "TYPE : CVRP\nDISTANCE : 30"))).fleet
    assert (fleet.vehicles, fleet.capacity, fleet.max_duration) == (2, 7.5, 30)
    assert fleet.service_times.tolist() == [0, 2, 2, 2]
    with pytest.raises(InputError, match="charging"):
        read(spelled(VRP.replace("VRPTW", "EVRP")))
    with pytest.raises(InputError, match="line 4: 'MAX_VEHICLES' is not"):
        read(spelled(VRP.replace("VEHICLES", "MAX_VEHICLES")))


def test_a_remark_gives_a_tour_no_fleet(read):
    text = VRP[VRP.index("EDGE_WEIGHT") : VRP.index("DEMAND")]
    assert read(f"DIMENSION: 4\nDistance: 12\n{text}").fleet is None


def test_a_solomon_file_is_known_by_any_of_its_headings(read):
    assert read(SOLOMON.replace("VEHICLE", "\tVEHICLE").replace("  ", "\t")).fleet.capacity == 20
    with pytest.raises(InputError, match="a Solomon instance must begin with"):
        read(SOLOMON[SOLOMON.index("CUST NO") :])
