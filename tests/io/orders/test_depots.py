"""Which rows of a table are its depots."""

import pytest

from gpu_aco import InputError
from tests.io.orders.samples import fleet_of, table


@pytest.mark.parametrize(
    ("text", "depot"),
    [
        ("name,x,y\nHome Depot,0,0\nDepot Road,1,1\nDepot (north),2,0", 2),
        ("name,x,y,type\na,0,0,shop\nb,1,1,Depot", 1),
        ("x,y,is depot\n0,0,no\n1,1,yes", 1),
        ("name,x,y\na,0,0\nwarehouse,1,1", 1),
        ("name,x,y\na,0,0\nb,1,1", 0),
    ],
)
def test_the_depot_is_found(read, text, depot):
    assert read(text).with_fleet(vehicles=2).fleet.depot == depot
    assert read(text).with_fleet(0).fleet.depot == 0


def test_a_depot_that_is_listed_again_is_no_second_one(read):
    assert fleet_of(read, "name,x,y\na,1,1\nDepot,0,0\nb,2,2\nDepot,0,0").depot == 1


@pytest.mark.parametrize("depot", [7, "Depot", 0.5])
def test_a_depot_that_is_no_node_is_refused_before_its_times_are_read(read, depot):
    with pytest.raises(InputError, match="the depot"):
        fleet_of(read, table("latest", "", "9:00"), depot=depot)


def test_rows_may_be_marked_as_the_start_and_the_end(read):
    (kind,) = fleet_of(read, table("type", "start", "stop", "end"), vehicles=2).types
    assert (kind.start, kind.end, kind.count) == (0, 2, 2)


@pytest.mark.parametrize(
    ("text", "depots"),
    [
        ("name,x,y,kg\nOur place,0,0,0\nWarehouse 7,1,1,4", [0]),
        ("name,x,y,kg\na,0,0,3\nb,2,2,0\nThe yard,1,1,", [2]),
        ("name,x,y,kg\nDepot Lyon,0,0,0\na,1,1,4\nVienne depot,5,5,0", [0, 2]),
        ("name,x,y,kg\nDC North,0,0,\na,1,1,4\nDC South,5,5,", [0, 2]),
        (
            "Order,Customer,City,x,y,kg\n,Depot A,Ulm,0,0,\n1,a,Ulm,1,1,4\n,Depot B,Aalen,5,5,",
            [0, 2],
        ),
        ("name,x,y\nWarehouse A,0,0\nshop,1,1\nWarehouse B,5,0", [0, 2]),
        ("name,x,y,kg,type\na,0,0,3,\nb,1,1,4,depot", [1]),
        ("name,x,y,kg,type\nDepot,0,0,,\nb,1,1,4,Warehouse", [0]),
        ("name,x,y,kg\nDepot,0,0,\nThe Hub Inn,1,1,0\nc,2,2,4", [0]),
    ],
)
def test_a_row_with_a_load_is_a_depot_only_if_it_is_marked(read, text, depots):
    assert read(text).with_fleet().fleet.depots.tolist() == depots


def test_one_of_several_depots_may_be_chosen(read):
    problem = read("name,x,y\nDepot A,0,0\nshop,1,1\nDepot B,5,0")
    with pytest.raises(InputError, match=r"2 depots.*--depot.*--fleet"):
        problem.with_fleet(vehicles=3)
    fleet = problem.with_fleet(depot=2, vehicles=3).fleet
    assert [(kind.start, kind.count) for kind in fleet.types] == [(2, 3)]
    assert fleet.depots.tolist() == [0, 2]
