"""Workbooks as Excel saves them, and their sheets of orders, depots and vehicles."""

import datetime as dt
import io
import zipfile
from math import inf

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from gpu_aco import InputError, load
from gpu_aco.cli import main
from gpu_aco.io.tables.template import as_workbook
from tests.io.orders.samples import ORDERS, rows_of


@pytest.mark.parametrize(
    ("title", "rows", "fault"),
    [
        ("Orders", "Order,Customer,Kg\nA7,Inn,5", "give each of its orders a latitude"),
        ("Settings", "Setting,Value\nVan capacity,900", "give each vehicle a row"),
    ],
)
def test_a_sheet_of_rules_is_not_passed_over(title, rows, fault):
    book = as_workbook({"Customers": rows_of("name,x,y\nDepot,0,0\nInn,1,1"), title: rows_of(rows)})
    with pytest.raises(InputError, match=f"{fault}.*--ignore '{title}'"):
        load(book)
    assert load(book, ignore=title).dimension == 2


def test_depots_may_stand_on_a_sheet_of_their_own_or_beside_the_vehicles():
    orders = rows_of("Name,Lat,Lon,Kg,From,To\nInn,50.05,8.6,300,9:00,10:00")
    depots = rows_of("Name,Lat,Lon,Opens,Closes\nNorth,50.1,8.5,7:00,18:00")
    vans = rows_of("Van,Depot,Kg,Start lat,Start lon,Start\nV1,North,900,,,7\nV2,,900,50.2,8.1,8")
    notes = [["Year", "Orders"], [2025, 9000]]
    problem = load(as_workbook({"Notes": notes, "Fleet": vans, "Depots": depots, "Mon": orders}))
    fleet = problem.with_fleet(speed=60).fleet
    assert problem.places.tolist() == [[50.05, 8.6], [50.1, 8.5], [50.2, 8.1]]
    assert [(kind.name, kind.start) for kind in fleet.types] == [("V1", 1), ("V2", 2)]
    assert fleet.time_windows.tolist() == [[540, 600], [420, 1080], [0, inf]]
    assert problem.notes == ("these sheets are not read: 'Notes'",)


def test_the_sheet_of_vehicles_gives_way_to_the_options():
    book = as_workbook(
        {"Orders": rows_of(ORDERS), "Sheet2": rows_of("Name,Depot,Capacity kg\nV,North,9")}
    )
    assert load(book).with_fleet().fleet.types[0].name == "V"
    other = as_workbook({"Any": rows_of("Name,Depot\nW,South")})
    assert load(book, fleet=other).with_fleet().fleet.types[0].name == "W"
    assert len(load(book, ignore=["Sheet2", "Skills"]).with_fleet().fleet.types) == 2
    with pytest.raises(InputError, match="--vehicles does not apply"):
        load(book).with_fleet(vehicles=2)


def test_the_template_is_a_problem_and_replaces_no_file(tmp_path, capsys):
    path = str(tmp_path / "day.xlsx")
    assert main(["template", path]) == 0
    problem = load(path).with_fleet(speed=35)
    assert (problem.fleet.vehicles, problem.fleet.load_dimensions, problem.notes) == (3, 2, ())
    assert main(["template", path]) == 2 and "exists" in capsys.readouterr().err

    book = openpyxl.load_workbook(path)  # the columns that the samples leave blank
    book["Orders"]["M3"], book["Orders"]["O4"], book["Orders"]["O5"] = "Cooled van", "a", "a"
    book["Orders"]["I4"] = book["Orders"]["J4"] = None
    for column, value in zip("DPQR", ("anywhere", 200, 9, 30), strict=True):
        book["Vehicles"][f"{column}2"] = value
    book.save(path)
    problem = load(path).with_fleet(speed=35)
    van = problem.fleet.types[0]
    assert (van.end, van.max_distance, van.max_duration, van.max_stops) == (None, 200, 540, 30)
    assert problem.columns.keys() - problem.roles.keys() == {"Address", "Instructions"}
    assert problem.fleet.pairs.tolist() == [[3, 2]]


def workbook(change, epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    rows = [["Depot", 0, 0, dt.time(20), None], *([name, 1, 2, None, None] for name in "abc")]
    for row in ["name", "x", "y", "from", "to"], *rows:
        book.active.append(row)
    change(book.active)
    book.save(data := io.BytesIO())
    return data.getvalue()


def closing_times(data, **options):
    return load(data, **options).with_fleet().fleet.time_windows[1:, 1].tolist()


def test_a_merged_cell_holds_for_each_of_its_rows():
    def merge(sheet):
        sheet["E3"] = dt.time(22)
        sheet.merge_cells("E3:E4")

    assert closing_times(workbook(merge)) == [1320, 1320, inf]


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_times_on_later_days_in_either_calendar(epoch):
    def fill(sheet):
        for row, days in (3, 1.25), (4, 2.5), (5, 23):  # the last was typed as hours
            sheet[f"E{row}"], sheet[f"E{row}"].number_format = days, "h:mm"

    assert closing_times(workbook(fill, epoch)) == [1800, 3600, 1380]


def test_a_formula_that_gives_empty_text_is_a_blank():
    def fill(sheet):
        sheet["E3"] = sheet["A6"] = sheet["B6"] = '=IF(1,"")'

    old, saved = zipfile.ZipFile(io.BytesIO(workbook(fill))), io.BytesIO()
    with zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'"><f>', b'" t="str"><f>'))
    assert closing_times(saved.getvalue()) == [inf] * 3


def test_a_header_of_two_rows_and_a_remark_under_no_heading():
    rows = (
        "Name,Position,,Window,,Kg\n,Lat,Lon,From,To\nDepot,50,8,7:00\nInn,51,8,9:00,10:00,5,ring"
    )
    problem = load(as_workbook({"Orders": rows_of(rows)})).with_fleet(speed=60)
    assert (problem.labels, problem.fleet.demands.tolist()) == (("Depot", "Inn"), [0, 5])
    assert (problem.fleet.time_windows[1].tolist(), problem.columns["7"][1]) == ([540, 600], "ring")


def test_hidden_rows_need_a_choice():
    data = workbook(lambda sheet: setattr(sheet.row_dimensions[4], "hidden", True))
    with pytest.raises(InputError, match=r"hidden.* row 4: say --hidden skip or --hidden read"):
        load(data)
    assert load(data, hidden="skip").labels == ("Depot", "a", "c")
    assert load(data, hidden="read").dimension == 4
