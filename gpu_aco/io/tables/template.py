"""A workbook of orders and vehicles for a user to fill in."""

import io
from collections.abc import Mapping, Sequence
from datetime import time

import openpyxl
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

# For each column, what it means and its cells in the sample rows.
_ORDERS: dict[str, tuple[object, ...]] = {
    "Order": (
        "Your own number. It finds an order again when you plan anew.",
        None,
        "A-1",
        "A-2",
        "A-3",
    ),
    "Name": ("What the plan calls the stop.", "Depot", "Bakery", "Hotel", "School"),
    "Type": ("Depot, Delivery or Pickup.", "Depot", "Delivery", "Delivery", "Pickup"),
    "Address": ("For the driver. It is not looked up.", None, "1 Mill Street", "8 Park Lane", None),
    "Latitude": ("Required, in degrees.", 52.085, 52.0714, 52.1181, 52.0586),
    "Longitude": ("Required, in degrees.", 5.065, 5.186, 5.1874, 5.1184),
    "Earliest": (
        "The earliest start of service, or when a depot opens.",
        time(7),
        time(9),
        None,
        None,
    ),
    "Latest": (
        "The latest start of service, or when a depot closes.",
        time(18),
        time(11),
        None,
        None,
    ),
    "Weight (kg)": ("Delivered, or collected at a pickup.", None, 120, 300, 45),
    "Volume (m3)": ("A second load. Pallets or crates would do as well.", None, 0.5, 1.2, 0.4),
    "Service (min)": ("The time at the stop, or for loading at a depot.", 15, 10, 20, 5),
    "Skills": ("What its vehicle must have, with commas between.", None, "cold", None, None),
    "Vehicle": (
        "The only vehicles that may serve it, with commas between.",
        None,
        None,
        None,
        None,
    ),
    "Priority": (
        "low, normal, high or urgent. It counts if not all fit.",
        None,
        "high",
        None,
        None,
    ),
    "Pair": (
        "The same word on a pickup and a delivery takes goods between them.",
        None,
        None,
        None,
        None,
    ),
    "Instructions": (
        "This and any other column goes to the drivers' sheets.",
        None,
        "Back door",
        None,
        None,
    ),
}
_VEHICLES: dict[str, tuple[object, ...]] = {
    "Vehicle": ("Its name.", "Van", "Cooled van"),
    "Count": ("How many of these there are.", 2, 1),
    "Depot": ("The name of the row of Orders where it starts.", "Depot", "Depot"),
    "End": ("Where it ends, if elsewhere. Write anywhere for its last stop.", None, None),
    "Capacity (kg)": ("It limits the orders' column of the same unit.", 900, 700),
    "Capacity (m3)": ("The same, for the second load.", 8, 6),
    "Shift start": ("The earliest start of its route.", time(7), time(7)),
    "Shift end": ("The latest end of its route.", time(17), time(16)),
    "Break (min)": ("The length of the driver's break.", 30, 30),
    "Break window": ("When the break may start.", "11:30-13:30", "11:30-13:30"),
    "Skills": ("What it has, with commas between.", None, "cold"),
    "Reload": ("yes if it may load again at its depot.", "yes", "no"),
    "Fixed cost": ("What it costs if it is used at all.", 60, 80),
    "Cost per km": ("The plan has the least total cost.", 0.4, 0.5),
    "Cost per hour": ("From its start to its end.", 28, 28),
    "Max km": ("The longest route.", None, None),
    "Max hours": ("The longest working day.", None, None),
    "Max stops": ("The most stops on its route.", None, None),
}
_ADVICE = (
    "Replace the sample rows with your own. Any column but the position may be blank or deleted.",
    "Then run: gpu-aco solve day.xlsx --speed 35 --output plan.xlsx",
)


def template() -> bytes:
    tables = {"Orders": _ORDERS, "Vehicles": _VEHICLES}
    sheets: dict[str, list[Sequence[object]]] = {
        title: [list(table), *list(zip(*table.values(), strict=True))[1:]]
        for title, table in tables.items()
    }
    sheets["Help"] = [("Sheet", "Column", "Meaning"), *(("", "", line) for line in _ADVICE)]
    for title, table in tables.items():
        sheets["Help"] += [(title, heading, cells[0]) for heading, cells in table.items()]
    return as_workbook(sheets)


def as_workbook(sheets: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    """The first row of each sheet is its header."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        sheet.freeze_panes = "A2"
        for number, cells in enumerate(sheet.columns, 1):
            cells[0].font = Font(name="Calibri", size=11, bold=True)
            cells[0].fill = PatternFill("solid", fgColor="DDE5EE")
            width = max(len(str(cell.value or "")) for cell in cells)
            sheet.column_dimensions[get_column_letter(number)].width = width + 3
            for cell in cells:
                cell.alignment = Alignment(horizontal="left")
                if isinstance(cell.value, time):
                    cell.number_format = "h:mm"
    book.save(content := io.BytesIO())
    return content.getvalue()
