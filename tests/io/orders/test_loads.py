"""A table's demands, pickups and pairs, with their units."""

import pytest

from gpu_aco import InputError
from tests.io.orders.samples import fleet_of, table


def test_decimal_commas_units_and_blanks(read):
    text = table("kg", "", "1,5", "2 kg", "", delimiter=";").replace(".", ",")
    problem = read(text).with_fleet(capacity=9)
    assert problem.fleet.demands.tolist() == [0, 1.5, 2, 0]
    assert problem.notes == ("line 5, column 'kg' is blank, and counts as 0",)


@pytest.mark.parametrize("cells", [("1 box", "2 boxes"), ("1 m3", "2 m³"), ("1 crate", "2 crates")])
def test_one_unit_of_demand_in_two_spellings(read, cells):
    assert fleet_of(read, table("demand", "", *cells)).demands.tolist() == [0, 1, 2]


def test_a_load_under_an_unknown_heading_is_suggested(read):
    with pytest.raises(InputError, match=r"needs demands.*--column 'demand=Stuff'"):
        fleet_of(read, table("Stuff", "", "6"), capacity=9)


@pytest.mark.parametrize(
    ("header", "rows", "delivered", "collected"),
    [
        ("Task,kg", ("Collection,6", "Drop-off,4"), [0, 4], [6, 0]),
        ("kg,Empties (kg)", ("1,9", "4,"), [1, 4], [9, 0]),
        ("Deliver (t),Pick up (kg)", ("1,500", "2,"), [1, 2], [0.5, 0]),
        ("kg,P/D", ("3,D", "4,P"), [3, 0], [0, 4]),
        ("kg,Direction", ("3,Outbound", "4,Inbound"), [3, 0], [0, 4]),
        ("kg,Is pickup", ("3,0", "4,1"), [3, 0], [0, 4]),
        ("Qty,UoM", ("500,kg", "2,t"), [500, 2000], [0, 0]),
        ("UoM,Floor,Weight", ("kg,1,500", "t,1,2"), [500, 2000], [0, 0]),
        ("Net weight,Gross weight", ("3,4", "5,6"), [4, 6], [0, 0]),
        ("kg,pickup", ("3,no", "4,yes"), [3, 0], [0, 4]),
        ("Weight", ("1500 kg", "2 t"), [1500, 2000], [0, 0]),
    ],
)
def test_a_pickup_is_loaded_at_its_stop(read, header, rows, delivered, collected):
    fleet = fleet_of(read, table(header, "", *rows), capacity=9000)
    assert fleet.deliveries[1:, 0].tolist() == delivered
    assert fleet.collections[1:, 0].tolist() == collected


def test_a_capacity_may_have_a_number_for_each_load(read):
    fleet = fleet_of(read, table("kg,m3", ",", "600,2"), capacity=[900, 8])
    assert (fleet.deliveries[1].tolist(), fleet.load_names) == ([600, 2], ("kg", "m3"))


@pytest.mark.parametrize(
    "text",
    [
        table("Type,Shipment,kg", ",,", "Pickup,S1,5", "Delivery,S1,5", "Delivery,S2,7"),
        table("Type,Pair,kg", ",,", "P,x,", "D,x,5", "D,,7"),
        "Name,Pickup lat,Pickup lon,Dropoff lat,Dropoff lon,kg\nDepot,,,50,8,\n"
        "a,50.1,8,50.2,8,5\nb,,,50.3,8,7",
        "Name,From lat,From lon,To lat,To lon,kg\nDepot,,,50,8,\na,50.1,8,50.2,8,5\nb,,,50.3,8,7",
    ],
)
def test_pairs(read, text):
    fleet = fleet_of(read, text, capacity=9)
    assert fleet.pairs.tolist() == [[1, 2]]
    assert fleet.deliveries.ravel().tolist() == [0, 0, 0, 7]
    assert fleet.collections.ravel().tolist() == [0, 5, -5, 0]
