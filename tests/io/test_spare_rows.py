"""Rows that are no stops: units, totals, footers and cancelled orders."""

import pandas as pd
import pytest

from gpu_aco import InputError, Problem, load
from gpu_aco.problem.tables.table import Table

HEADER = "Area,Name,Lat,Lon,Weight\n"
ROWS = ",Depot,50,8,\nNorth,Inn,50.1,8,5\n{}South,Total,49.9,8,3\n{}"


@pytest.mark.parametrize(
    ("between", "below", "named"),
    [
        ("", "Total:,,,,8", "'Total:'"),
        (
            "North Total,,,,5\n",
            "South Total,,,,3\nGrand Total,,,,8",
            "'North Total', 'South Total'",
        ),
        (HEADER, "", "'Area'"),
        ("", "\nPrinted on 2 March by Kim", "'Printed on"),
    ],
)
def test_what_a_report_adds_is_skipped_by_name(read, between, below, named):
    problem = read(HEADER + ROWS.format(between, below)).with_fleet(capacity=9)
    assert problem.labels == ("Depot", "Inn", "Total")
    assert problem.fleet.demands.tolist() == [0, 5, 3]
    assert f"skipped: {named}" in problem.notes[0]


@pytest.mark.parametrize(
    "row", ["South,Total,,,4", ",Station Total,,,4", "\n,Elm Inn,,,", ",The Old Elm Tree Inn,,,"]
)
def test_a_stop_with_no_position_is_no_total_and_no_footer(read, row):
    with pytest.raises(InputError, match="coordinate is missing"):
        read(HEADER + ROWS.format("", row))


def test_a_total_may_stand_under_the_first_coordinate(read):
    assert read("x,y,kg\n0,0,1\n3,4,2\nTotal,,3").dimension == 2


@pytest.mark.parametrize("between", ["", "North Total,,,,5\n", 'Total,,,,"\n5"\n'])
def test_a_long_table_with_totals_gives_the_stops_of_one_without(read, between):
    rows = "".join(f"North,s{i},50.{i},8,1\n" for i in range(150))
    clean, report = read(HEADER + rows * 2), read(f"{HEADER}{rows}{between}{rows}Total,,,,300\n")
    assert (report.places.tolist(), report.columns) == (clean.places.tolist(), clean.columns)


def test_a_long_table_that_ends_in_a_total_is_read_in_bulk(read, monkeypatch):
    monkeypatch.delattr(Table, "columns")
    assert read(HEADER + "North,Inn,50.1,8,1\n" * 150 + "Total,,,,150\n").dimension == 150


def test_the_last_shipment_may_be_named_total(read):
    assert read("Name,From x,From y,To x,To y\nDepot,,,0,0\nTotal,1,1,2,5").dimension == 3


def test_a_row_of_units_is_part_of_the_header():
    orders = HEADER + ",,deg,deg,[t]\n" + ROWS.format("", "")
    vehicles = b"Vehicle,Payload\n,kg\nVan,4000\nTruck,9000\nTotal,13000"
    fleet = load(orders.encode(), fleet=vehicles).with_fleet().fleet
    assert fleet.demands.tolist() == [0, 5, 3]
    assert [(kind.name, kind.capacity) for kind in fleet.types] == [("Van", (4,)), ("Truck", (9,))]


@pytest.mark.parametrize(
    ("heading", "cells", "names"),
    [
        ("Status", ("Open", "Cancelled"), "a"),
        ("Order status", ("Delivered", "not cancelled"), "b"),
        ("Cancelled", ("yes", ""), "b"),
        ("Active", ("TRUE", "FALSE"), "a"),
        ("Status", ("Delivered", "Delivered"), "ab"),
        ("Status", ("0", "1"), "ab"),
        ("Cancellation allowed", ("yes", "no"), "ab"),
    ],
)
def test_a_cancelled_or_delivered_order_is_not_planned(read, heading, cells, names):
    text = "name,x,y,{}\nDepot,0,0,\na,1,1,{}\nb,2,5,{}".format(heading, *cells)
    problem = read(text).with_fleet()
    assert problem.labels == ("Depot", *names)
    assert ["not planned" in note for note in problem.notes] == [True] * (len(names) < 2)
    assert read(text, ignore=heading).with_fleet().dimension == 3


def test_a_frame_keeps_its_rows_so_a_cancelled_one_is_refused():
    frame = pd.DataFrame({"x": [0, 1], "y": [0, 1], "status": ["", "cancelled"]})
    with pytest.raises(InputError, match="no order to plan"):
        Problem.from_coordinates(frame).with_fleet()
