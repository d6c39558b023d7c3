"""A whole fleet from a second file or JSON."""

import io
import json
import re
from contextlib import suppress
from math import inf
from random import Random

import openpyxl
import pytest

from gpu_aco import InputError, load
from gpu_aco.cli import main
from gpu_aco.io.tables.template import template
from tests.io.orders.samples import ORDERS


def asking(heading, cell):
    """The orders, the last of which has this cell."""
    return ORDERS.replace("Skills", heading).removesuffix("\n") + cell


def fleet_of(vehicles, orders=ORDERS, **options):
    return load(orders.encode(), fleet=vehicles.encode(), **options).with_fleet(speed=60).fleet


@pytest.mark.parametrize(
    ("header", "cells", "fields"),
    [
        ("Payload (t)", "1.2", {"capacity": (1200,)}),
        ("Max weight,Pallet spaces", "900,6", {"capacity": (900, 6)}),
        ("Nutzlast kg,Gross vehicle weight (kg)", "900,3500", {"capacity": (900,)}),
        ("Leergewicht,Gesamtgewicht,Nutzlast kg", "2100,3500,900", {"capacity": (900,)}),
        ("Max weight,Payload", "3500,900", {"capacity": (900,)}),
        ("Shift,Start,End", "Day,7:00,16:00", {"shift": (420, 960)}),
        ("Max speed,Engine hours", "90,1200", {"profile": None, "max_duration": None}),
        ("Capacity (kg)", "unlimited", {"capacity": (inf,)}),
        ("Number of vehicles", "3", {"count": 3}),
        ("Count", "any", {"count": None}),
        ("End depot", "South", {"start": 0, "end": 1}),
        ("Ends at", "anywhere", {"end": None}),
        ("Return to depot", "no", {"end": None}),
        ("Start,End", "7:00,4 pm", {"shift": (420, 960)}),
        ("Available from,Available until", "7,16", {"shift": (420, 960)}),
        ("On duty,Off duty", "7:00,16:00", {"shift": (420, 960)}),
        ("Max weight", '"10,000"', {"capacity": (10_000,)}),
        ("Working hours", "22:00-6:00", {"shift": (1320, 1800)}),
        ("Max hours,Max driving time", "9,4:30", {"max_duration": 540, "max_driving": 270}),
        ("Shift length (min)", "480", {"max_duration": 480}),
        ("Range (miles),Max stops", "100,20", {"max_distance": 160.9344, "max_stops": 20}),
        ("Daily cost,€/km", "€ 60,0.40", {"fixed_cost": 60, "distance_cost": 0.4}),
        ("Hourly rate", "30", {"distance_cost": 0, "duration_cost": 0.5}),
        ("Cost per driving hour", "30", {"driving_cost": 0.5}),
        ("Cost per hour of service", "30", {"service_cost": 0.5}),
        ("Speed factor", "0.8", {"speed_factor": 0.8}),
        ("Equipment", "cold; Tail lift", {"skills": {"cold", "tail lift"}}),
        ("Reload", "yes", {"reloads": (0,), "max_reloads": None}),
        ("Reload at", "South; North", {"reloads": (1, 0)}),
        ("Max trips", "3", {"reloads": (0,), "max_reloads": 2}),
        ("Plate,Driver,Phone,Year", "AB-12,Kim,0612,2019", {"name": "Van", "count": 1}),
    ],
)
def test_each_rule_of_a_vehicle(header, cells, fields):
    (kind,) = fleet_of(f"Our fleet\n\nVehicle,Depot,{header}\nVan,Depot North,{cells}").types
    assert {name: getattr(kind, name) for name in fields} == fields


@pytest.mark.parametrize(
    ("header", "cells", "breaks"),
    [
        ("Lunch (min),Lunch from,Lunch to", "30,11:30,13:00", [(30, ((690, 780),))]),
        ("Break", "12:00-12:45", [(45, ((720, 720),))]),
        ("Break,Break window", "0:30,11:30-13:00", [(30, ((690, 780),))]),
        (
            "Break 1,Break 1 window,Break 2,Break 2 window",
            "15,9:00-10:00,30 min,12:00-13:00",
            [(15, ((540, 600),)), (30, ((720, 780),))],
        ),
    ],
)
def test_breaks(header, cells, breaks):
    (kind,) = fleet_of(f"Vehicle,Depot,Shift,{header}\nVan,North,7:00-17:00,{cells}").types
    assert [(rest.duration, rest.windows) for rest in kind.breaks] == breaks


VANS = (
    "Vehicle,Type,Driver,Depot,Tail lift,Available\n"
    "V1,Van,Kim,North,no,yes\nV2,Van,Lee,South,yes,in repair\nT1,Truck,Max,South,yes,\n"
)


@pytest.mark.parametrize(
    ("heading", "cell", "allowed"),
    [
        ("Vehicle", "t1", [False, True]),
        ("Vehicle type", "Van", [True, False]),
        ("Driver", "Kim; Max", [True, True]),
        ("Driver name", "Max", [False, True]),
        ("Driver", "Unassigned", [True, True]),
        ("Signature required", "yes", [True, True]),
        ("Last vehicle", "V1", [True, True]),
        ("Driver", "Lee", [False, False]),
        ("Depot", "Depot South", [False, True]),
        ("Needs tail lift", "x", [False, True]),
        ("Requirements", "Tail lift", [False, True]),
        ("Assigned to", "V1", [True, False]),
        ("Branch", "North", [True, False]),
    ],
)
def test_which_vehicles_may_serve_an_order(heading, cell, allowed):
    fleet = fleet_of(VANS, asking(heading, cell))
    classes, table = fleet.eligibility
    assert table[classes[2:]].tolist() == [[True, True], allowed]


@pytest.mark.parametrize(
    ("vehicles", "fault"),
    [
        ("Vehicle,Depot\nVan,Depot Nort", "line 2 of the vehicles.* did you mean Depot North"),
        ("Vehicle,Kg\nVan,900", "line 2 .* where this vehicle starts"),
        ("Vehicle,Depot,Capacity\nVan,North,900", r"'Weight \(kg\)' and 'Pallets'"),
        ("Vehicle,Depot,Capacity (m3)\nVan,North,9", "no capacity .* fits the load 'Weight"),
        ("Vehicle,Depot,Max height\nVan,North,3", "'Max height' seems .* --ignore"),
        ("Vehicle,Depot,Cost per stop\nVan,North,3", "'Cost per stop' seems"),
        ("Vehicle,Depot,Cost per km\nVan,North,1\nBike,North,", "line 3.* has none"),
        ("Vehicle,Depot,Gross weight (kg)\nVan,North,3500", "no capacity, unless"),
        ("Vehicle,Depot,Lastvikt\nVan,North,900", "no capacity, unless it is 'Lastvikt'"),
        ("Vehicle,Depot,Hours\nVan,North,7:00 until done", "'Hours' seems"),
        ("Vehicle,Depot,Count\nVan,North,1.5", "not a whole number"),
        ("Vehicle,Depot,Count\nVan,North,0", "none that is available"),
        ("Vehicle,Depot,Shift\nVan,North,6:00-9:00; 14:00-18:00", "one shift"),
        ("Vehicle,Depot\n", "no rows"),
        ("Vehicle,Depot,Pallets\nVan,North,\nTruck,North,9", "line 2.* none, or any number"),
        ("Vehicle,Depot,Kg\nVan,North,n/a\nTruck,North,9", "line 2.* none, or any number"),
        ("Vehicle,Depot,Fixed cost\nVan,North,n/a\nTruck,North,9", "line 2.* not a number"),
        ("Vehicle,Depot,Max km\nVan,North,#N/A\nTruck,North,9", "line 2.* not a number"),
    ],
)
def test_faults_of_the_vehicles_are_placed(vehicles, fault):
    with pytest.raises(InputError, match=fault):
        fleet_of(vehicles)


def test_a_column_of_both_tables_is_refused_until_it_has_a_role():
    orders = asking("Zone", "7")
    vehicles = "Vehicle,Location,Zone\nV1,North,7\nV2,South,9"
    with pytest.raises(InputError, match=r"both .* have 'Zone'.*skills=Zone"):
        fleet_of(vehicles, orders)
    classes, table = fleet_of(vehicles, orders, column="skills=Zone").eligibility
    assert table[classes[3]].tolist() == [True, False]
    fleet = fleet_of(vehicles, orders, column={"demand": "Zone", "capacity": "Zone"})
    assert [(kind.start, kind.capacity) for kind in fleet.types] == [(0, (7,)), (1, (9,))]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("In use", ("yes", "no")), ("Out of service", ("", "x")), ("Verfügbar", ("ja", "nein"))],
)
def test_a_vehicle_off_the_road_is_left_out(heading, cells):
    fleet = fleet_of("Van,Depot,{}\nV1,North,{}\nV2,North,{}".format(heading, *cells))
    assert [kind.name for kind in fleet.types] == ["V1"]


@pytest.mark.parametrize("depot", [",", "0:00,24:00"])
@pytest.mark.parametrize("by_day", ["", "\nDay,6:00-15:00"])
def test_the_small_hours_belong_to_a_night_shift(depot, by_day):
    orders = f"name,x,y,from,to\nDepot,0,0,{depot}\nInn,1,1,2:00,4:00"
    fleet = fleet_of(f"Van,Shift\nNight,22:00-6:00{by_day}", orders)
    assert fleet.time_windows[1].tolist() == [26 * 60, 28 * 60]
    assert fleet.time_windows[0, 1] >= 30 * 60


def test_json_may_keep_its_orders_under_their_ids_and_nest_its_depot_otherwise():
    orders = {f"A{i}": {"at": {"lat": 50 + i / 10, "lon": 8}, "load": i} for i in (1, 2)}
    text = json.dumps({"depot": {"name": "Yard", "lat": 50, "lon": 8}, "orders": orders})
    problem = load(text.encode()).with_fleet(capacity=5)
    assert (problem.labels, problem.fleet.depot) == (("A1", "A2", "Yard"), 2)
    assert (problem.fleet.demands.tolist(), problem.notes) == ([1, 2, 0], ())


def test_skills_that_the_vehicles_say_nothing_of_are_refused():
    with pytest.raises(InputError, match=r"no column of the vehicles .* --ignore 'Requirements'"):
        fleet_of("Van,Depot\nV1,North", asking("Requirements", "ring twice"))


def test_any_column_may_show_the_decimal_mark():
    (kind,) = fleet_of("Van;Depot;Kg;Cost per km\nV;North;1.900;0,45").types
    assert (kind.capacity, kind.distance_cost) == ((1900,), 0.45)


def test_speeds_of_their_own_need_no_option():
    vehicles = b"Vehicle,Depot,Speed (mph),Shift\nVan,North,25,7:00-17:00"
    fleet = load(ORDERS.encode(), fleet=vehicles).with_fleet().fleet
    assert fleet.travel(fleet.types[0])[1] == pytest.approx(25 * 1.609344 / 60)


def test_costs_per_km_on_roads_that_count_seconds(tmp_path):
    roads = {"code": "Ok", "durations": [[0, 600], [900, 0]], "distances": [[0, 5000], [7000, 0]]}
    (path := tmp_path / "roads.json").write_text(json.dumps(roads))
    vehicles = b"Vehicle,Cost per km,Cost per hour\nVan,0.5,60"
    problem = load(b"name,x,y\nDepot,0,0\nshop,1,1", fleet=vehicles, roads=path).with_fleet()
    assert problem.length([[1]]) == pytest.approx(12 * 0.5 + 25)


def test_the_summary_says_what_became_of_each_column(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "o.csv").write_text("id,x,y,Qty,Kg,Phone\n0,0,0,,,\n1,3,4,,,\n2,6,8,1,5,123")
    (tmp_path / "v.csv").write_text("Van,Max kg,Plate\nV1,9,AB-12")
    (tmp_path / "plan").write_text("Route #1: 1 2")
    assert main(["check", "o.csv", "plan", "--fleet", "v.csv", "--depot", "1"]) == 0
    out = capsys.readouterr().out
    assert "columns  id, Kg as demand\ncarried  Qty, Phone\n" in out
    assert "vehicles Van as vehicle, Max kg as capacity\nunused   Plate\n" in out
    assert re.search(r"length +20\b", out)  # from the row whose id is 1, and not from row 1
    assert main(["check", "o.csv", "plan", "--capacity", "9,9", "--depot", "1"]) == 0
    assert "depot 1" in capsys.readouterr().out


def test_tonnes_beside_a_number_with_no_unit_are_refused():
    with pytest.raises(InputError, match="differ in their unit"):
        fleet_of("Van,Capacity\nV,1200", "name,x,y,Weight (t)\nDepot,0,0,\nInn,1,1,0.8")


def test_a_depot_beside_a_list_of_points():
    text = json.dumps({"depot": [0, 0], "at": [[1, 1], [2, 5]], "demands": [1, 2], "capacity": 4})
    problem = load(text.encode()).with_fleet()
    assert problem.coordinates.tolist() == [[0, 0], [1, 1], [2, 5]]
    assert (problem.fleet.demands.tolist(), problem.fleet.vehicles) == ([0, 1, 2], None)


ODD_CELLS = (
    *("", "-", "n/a", "0", "-1", "0.5", "900", "1e400", "1772438400000", "9" * 30, "yes", "any"),
    *("0:00", "99:00", "8-12", "22:00-2:00", "before noon", "2026-02-30", "2026-03-02 8:00Z"),
    *("Mon", "PT1H", "2 t", "Depot", "Pickup", "End", "Van", "[1, 2]", "²", "Break 2", "Date"),
)


def test_any_cell_anywhere_gives_a_fleet_or_a_refusal():
    book, random = openpyxl.load_workbook(io.BytesIO(template())), Random(1)
    for _ in range(150):
        tables = [
            [["" if cell is None else str(cell) for cell in row] for row in book[title].values]
            for title in ("Orders", "Vehicles")
        ]
        for _ in range(random.randint(1, 4)):
            row = random.choice(random.choice(tables))
            row[random.randrange(len(row))] = random.choice(ODD_CELLS)
        orders, vehicles = ("\n".join(map("\t".join, rows)).encode() for rows in tables)
        with suppress(InputError):
            problem = load(orders, fleet=vehicles).with_fleet(speed=35)
            assert problem.fleet.is_stop.size == problem.dimension == 4
