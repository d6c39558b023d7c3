"""The workbook of a plan: what drivers see, and what is read back."""

import io
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest

from gpu_aco import InputError, Problem, Route, read_previous, read_tour, to_bytes
from gpu_aco.problem.fleet.plans import routes_of, tour_of
from tests.days import DAY, PLAN, TYPES

STORED = Path(__file__).with_name("stored")
VAN = "Van- 1-2"


@pytest.fixture
def book():
    return openpyxl.load_workbook(io.BytesIO(to_bytes(DAY, PLAN, "xlsx")))


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def table_of(sheet):
    header, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def clocks(cells):
    return [cell and str(cell)[:-3] for cell in cells]


def test_each_vehicle_has_a_sheet_under_a_name_that_spreadsheets_allow(book):
    assert book.sheetnames == ["Summary", VAN, "Bike 1", "Bike 2", "summary (2)", "Unassigned"]
    assert book[VAN]["A1"].value == "Van: 1/2"
    summary = table_of(book["Summary"])
    assert (summary["Stops"][:4], summary["Reloads"][:4]) == ([3, 2, 1, 1], [1, 0, 0, 0])
    assert sum(summary["Cost"][:4]) == pytest.approx(DAY.length(PLAN))
    assert summary["Vehicle"][-1] == "gpu-aco plan, format version 1"
    unassigned = table_of(book["Unassigned"])
    assert unassigned["Order"] == ["SO-9"] and "demand of 99" in unassigned["Reason"][0]


def test_a_sheet_has_every_step_with_its_times_and_loads(book):
    rows = table_of(book[VAN])
    assert rows["#"] == ["Start", 1, 2, "Break", "Reload", 3, "End"]
    assert rows["Stop"] == ["West", "=Ann", "Bob <b>", "Lunch, 30 min", "West", "Cem", "West"]
    assert clocks(rows["Arrival"]) == [None, "8:25", "8:43", None, "10:00", "10:23", "11:18"]
    assert rows["Wait"][:3] == [None, None, timedelta(minutes=17)]
    assert clocks(rows["Start"]) == ["8:04", "8:25", "9:00", "9:30", "10:00", "11:00", None]
    assert (rows["Load (kg)"], rows["Load (m3)"][0]) == ([10, 4, 0, 0, 7, 0, 0], 2.5)


def test_the_users_text_stays_text(book):
    rows = table_of(book[VAN])
    assert rows["Phone"] == [None, "0612", "+31 6", None, None, "#N/A", None]
    assert rows["Start (input)"][1] == '=HYPERLINK("x")' and rows["Start (input)"][5] == "bell "
    kinds = {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row}
    assert kinds <= {"s", "n", "d"}


def test_a_sheet_prints_on_one_page_across_without_what_is_only_read_back(book):
    sheet = book[VAN]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight) == (1, 0)
    assert sheet.print_title_rows == "$4:$4"
    last = sheet.print_area.rpartition(":")[2].split("$")[1]
    assert sheet[f"{last}4"].value == "Start (input)"
    reasons = book["Unassigned"]
    assert reasons.row_dimensions[5].height > 1.5 * sheet.row_dimensions[6].height


@pytest.mark.parametrize("sample", ["v1.xlsx", "v1-saved-by-libreoffice.xlsx"])
def test_a_stored_workbook_is_read_whole(sample):
    assert read_tour(STORED / sample, DAY) == tour_of(DAY, PLAN)
    stops = read_previous(STORED / sample, DAY)
    assert stops.order_ids[1:3] == ["SO-2", "SO-3"] and stops.vehicle_names[-1] == "summary"
    rest, reload = stops.steps[0][3:5]
    assert (rest.kind, rest.start, reload.departure, reload.load) == ("break", 570, 610, (7, 1))


def test_a_dispatchers_edits_are_followed(book):
    book.create_sheet("Notes", 0).append(["Call the garage", 3])
    book.move_sheet(VAN, 3)
    book["Bike 1"].insert_cols(3)
    book["Bike 1"].title = "Kim"
    book["Bike 2"].insert_rows(1)
    source, target = book["Bike 2"], book["summary (2)"]
    target.append([cell.value for cell in source[7]])
    source.delete_rows(7)
    assert routes_of(DAY, read_tour(saved(book), DAY)) == [*PLAN[:2], Route(3, [8, 7])]


def test_vehicles_are_known_by_name_after_their_rows_have_moved(book):
    moved = DAY.with_fleet(vehicles=TYPES[::-1])
    routes = routes_of(moved, read_tour(saved(book), moved))
    assert routes == [Route(3 - route.vehicle_type, route.visits) for route in PLAN]
    with pytest.raises(InputError, match="the fleet has no vehicle 'summary'"):
        read_tour(saved(book), DAY.with_fleet(vehicles=TYPES[:3]))


def cell_under(sheet, heading, row):
    return sheet.cell(row, 1 + [cell.value for cell in sheet[4]].index(heading))


@pytest.mark.parametrize(
    ("heading", "row", "value", "fault"),
    [
        ("Node", 6, None, "sheet 'Bike 1': row 6: 'Node' needs the number"),
        ("Node", 6, 6.5, "must be a whole number"),
        ("Node", 6, 77, "node 77"),
        ("Node", 6, 10, "calls node 10 'Dua', and the problem 'Hal'"),
        ("Node", 4, "Knot", "needs its columns Stop and Node"),
        ("Exact start", 6, "soon", "'Exact start' needs the number"),
    ],
)
def test_a_damaged_sheet_is_refused(book, heading, row, value, fault):
    cell_under(book["Bike 1"], heading, row).value = value
    with pytest.raises(InputError, match=fault):
        read_tour(saved(book), DAY)


def test_other_workbooks_are_refused(book, examples):
    book.copy_worksheet(book["Bike 1"])
    with pytest.raises(InputError, match="'Bike 1' and 'Bike 1 Copy' are of one vehicle"):
        read_tour(saved(book), DAY)
    book["Summary"].cell(book["Summary"].max_row, 1).value = "gpu-aco plan, format version 2"
    with pytest.raises(InputError, match="version '2': upgrade"):
        read_tour(saved(book), DAY)
    with pytest.raises(InputError, match="not the workbook of a plan"):
        read_tour(examples / "day.xlsx", DAY)
    with pytest.raises(InputError, match="damaged"):
        read_tour(saved(book)[:-99], DAY)


def test_a_tour_is_one_sheet():
    problem = Problem.from_coordinates([[0, 0], [3, 4], [0, 4]], labels=["a", "", "c"])
    content = to_bytes(problem, [0, 1, 2], "xlsx")
    rows = table_of(openpyxl.load_workbook(io.BytesIO(content))["Route"])
    assert (rows["Stop"], rows["Leg to the next"]) == (["a", "2", "c"], [5, 3, 4])
    assert read_tour(content, problem) == [0, 1, 2]
    with pytest.raises(InputError, match="the problem has none"):
        read_tour(to_bytes(DAY, PLAN, "xlsx"), Problem.from_coordinates(DAY.places))
    with pytest.raises(InputError, match="not a plan for a fleet"):
        read_tour(content, problem.with_fleet())
