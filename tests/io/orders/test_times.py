"""A table's windows, dates and service times, as dispatchers write them."""

import datetime as dt
import io
import json

import openpyxl
import pytest

from gpu_aco import InputError
from gpu_aco.problem.tables.table import HEAD_ROWS
from tests.io.orders.samples import ALWAYS, INF, doubted, fleet_of, table, windows_of


@pytest.mark.parametrize(
    ("cells", "window"),
    [
        ("08:30:00,14:00:30", [510, 840.5]),
        ("8.30 a.m.,2PM", [510, 840]),
        ("12 am,12:15 pm", [0, 735]),
        ("8h30,14h", [510, 840]),
        ("8.30,14", [510, 840]),
        ("0830,1400", [510, 840]),
        ("830,1400", [510, 840]),
        ("900,1200", [540, 720]),
        ("083000,140000", [510, 840]),
        ("8.5,14", [510, 840]),
        ("9,2 pm", [540, 840]),
        ("510,840", [510, 840]),
        ("30600,50400", [510, 840]),
        ("0.375,0.75", [540, 1080]),
        ("46083.375,46083.75", [540, 1080]),
        ("22:00,midnight", [1320, 1440]),
        ("-,24:00", [0, 1440]),
        ("22:00,26:00", [1320, 1560]),
        ("2026-03-02T22:00+01:00,2026-03-03T02:00+01:00", [1320, 1560]),
        ("2026-03-02 08:30-05:00,14:00:00-05:00", [510, 840]),
        ("3/2/2026 8:30 AM,3/2/2026 2:00 PM", [510, 840]),
    ],
)
def test_times(read, cells, window):
    assert (
        fleet_of(read, table("earliest,latest", ",", cells), ALWAYS).time_windows[1].tolist()
        == window
    )


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("8:30-14:00", [510, 840]),
        ("9am – 2pm", [540, 840]),
        ("2-4 pm", [840, 960]),
        ("11 to 1 pm", [660, 780]),
        ("8-12", [480, 720]),
        ("before noon", [0, 720]),
        ("from 14:00", [840, INF]),
        ("not before 14:00", [840, INF]),
        ("Mon-Fri 8:30-14:00", [510, 840]),
        ("avant 10h", [0, 600]),
        ("AM", [0, 720]),
        ("afternoon", [720, INF]),
    ],
)
def test_windows_in_one_cell(read, cell, window):
    assert (
        fleet_of(read, table("time window", "any", cell), ALWAYS).time_windows[1].tolist() == window
    )


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("service", "90 min"),
        ("service", "1:30"),
        ("service (mm:ss)", "90:00"),
        ("service", "1h30"),
        ("service (h)", "1.5"),
        ("service_seconds", "5400"),
    ],
)
def test_service_times(read, heading, cell):
    assert fleet_of(read, table(heading, "", cell)).service_times[1] == 90


def test_a_workbook_has_its_own_times(read):
    book = openpyxl.Workbook()
    for row in (
        ["Deliveries"],
        ["Customer", "Lat", "Lon", "Weight", "Service", "Earliest", "Latest"],
        ["A", 50.1, 8.5, 2.5, dt.timedelta(minutes=5), dt.time(8, 30), dt.timedelta(hours=26)],
        ["Depot", 50.0, 8.5, None, None, dt.time(6), None],
    ):
        book.active.append(row)
    book.save(data := io.BytesIO())
    fleet = fleet_of(read, data.getvalue())
    assert (fleet.depot, fleet.demands[0], fleet.service_times[0]) == (1, 2.5, 5)
    assert fleet.time_windows.tolist() == [[510, 1560], [360, INF]]


def test_plain_numbers_in_the_plane_stay_as_they_are(read):
    fleet = read("x,y,service,ready,due\n0,0,0,0,20\n3,4,2,5,9").with_fleet().fleet
    assert (fleet.time_windows.tolist(), fleet.time_unit, fleet.speed) == ([[0, 20], [5, 9]], "", 1)


def test_times_at_places_need_a_speed(read):
    with pytest.raises(InputError, match="--speed"):
        read(table("latest", "", "9:00")).with_fleet()


@pytest.mark.parametrize("as_map", [False, True])
@pytest.mark.parametrize(
    ("window", "ends"),
    [([540, 600], [540, 600]), ([["9:00", "10:00"]], [540, 600]), ([None, "10:00"], [0, 600])],
)
def test_json_may_give_only_its_last_stop_a_window_as_a_list(read, as_map, window, ends):
    stops = [{"lat": 50, "lon": 8 + i / 1000} for i in range(HEAD_ROWS + 2)]
    stops[-1] |= {"time_window": window, "demand": [3]}
    if as_map:
        points = [{"type": "Point", "coordinates": [s["lon"], s["lat"]]} for s in stops]
        described = zip(points, stops, strict=True)
        stops = [{"type": "Feature", "geometry": g, "properties": p} for g, p in described]
    fleet = fleet_of(read, json.dumps(stops), ALWAYS)
    assert (fleet.time_windows[-1].tolist(), fleet.demands[-1]) == (ends, 3)


@pytest.mark.parametrize(
    ("header", "cells", "window", "shown"),
    [
        ("von,bis", "8;12,15", [480, 735], "'12,15' is read as 12:15"),
        ("from,to", "8,30;17,00", [510, 1020], "'8,30' is read as 8:30"),
        ("from,to", "8.10;12.20", [490, 740], "'12.20' is read as 12:20"),
        ("from,to", "8.3;12", [510, 720], "'8.3' is read as 8:30"),  # a workbook drops the 0
        ("from,to", "8;12,50", [480, 750], "'12,50' is read as 12:30"),
        ("from,to", "8,3;12,75", [498, 765], "'12,75' is read as 12:45"),
        ("from (h),to (h)", "8.30;12", [510, 720], "'8.30' is read as 8:30"),
        ("from (h),to (h)", "8,3;12", [498, 720], None),
        ("von,bis", "8,30 Uhr;12 Uhr", [510, 720], None),
    ],
)
def test_hours_with_minutes_or_with_decimals(read, header, cells, window, shown):
    text = table(header, ";", cells, delimiter=";").replace("50.0", "50,0").replace("8.5", "8")
    problem = read(text).with_fleet(speed=60)
    assert problem.fleet.time_windows[1].tolist() == window
    told = [note for note in problem.notes if "is read as" in note]
    assert [shown in note for note in told] == [True] * bool(shown)


@pytest.mark.parametrize(
    ("header", "cell", "fault", "role", "minutes"),
    [
        ("Handover (min)", "5", "--ignore 'Handover", "service", 5),
        ("service", "0.75", "in min or in h", "service (h)", 45),
        ("service", "600", "in min or in s", "service (s)", 10),
        ("stay (min)", "1:30", "hours or minutes", "service (mm:ss)", 1.5),
    ],
)
def test_a_doubtful_stay_needs_its_unit(read, header, cell, fault, role, minutes):
    fleet = doubted(read, header, [f"1,{cell}"], fault, column=f"{role}={header}")
    assert fleet.service_times[1] == minutes


@pytest.mark.parametrize(
    ("header", "rows", "fault", "column", "window"),
    [
        ("Appointment", ["1,9:00"], "'Appointment' seems", "earliest=Appointment", [540, INF]),
        ("from,to", ["1,600,900"], "minutes, or hours", "earliest (hhmm)=from", [360, 540]),
        ("from,to", ["1,600,900"], "'earliest .min.=from'", "earliest (min)=from", [600, 900]),
        ("date,from", ["1,2/3/26,9:00", "2,3/3/26,9:00"], "'date=date'", "date=date", [1980, 2880]),
    ],
)
def test_a_doubtful_window_needs_its_role(read, header, rows, fault, column, window):
    assert doubted(read, header, rows, fault, column=column).time_windows[-1].tolist() == window


def test_deadlines_alone_need_the_hours_of_the_day(read):
    fleet = doubted(read, "due", ["1,11:00"], "day begins.*--shift", shift="8:00-17:00")
    assert fleet.time_windows.tolist() == [[480, 1020], [0, 660]]


@pytest.mark.parametrize(
    ("rows", "windows"),
    [
        (
            ("20:00,5:00", "23:30,0:30", "1:00,2:00", "19:00,21:00", ",3:00"),
            [[1200, 1740], [1410, 1470], [1500, 1560], [1140, 1260], [0, 1620]],
        ),
        ((",", "22:00,2:00", "1:00,3:00"), [[0, INF], [1320, 1560], [1500, 1620]]),
        (("30.04.2026 20:00,01.05.2026 05:00", "01.05.2026 01:00,"), [[1200, 1740], [1500, INF]]),
        (("4/30/2026 8 pm,5/1/2026 5 am", "1 May 2026 1:00,"), [[1200, 1740], [1500, INF]]),
        (
            ("2026-03-28 22:00+01,2026-03-29 05:00+02", "2026-03-29T01:30Z,"),
            [[1320, 1680], [1590, INF]],
        ),
        (("1772431200000,1772470800000", "1772438400000,"), [[360, 1020], [480, INF]]),
        (("1772431200,1772470800", "1772524800,"), [[360, 1020], [1920, INF]]),
        (("2026-03-02 07:00,2026-03-02", "2026-03-02,2026-03-02 12:00"), [[420, 1440], [0, 720]]),
        (("700,1800", "900,1200"), [[420, 1080], [540, 720]]),
        (("420,1080", "900,1200"), [[420, 1080], [900, 1200]]),
        (("6:00,18:00", "22:00,8:00"), [[360, 1080], [0, 480]]),
    ],
)
def test_units_days_and_zones_are_settled_for_the_whole_table(read, rows, windows):
    assert windows_of(read, "earliest,latest", *rows) == windows


@pytest.mark.parametrize(
    ("header", "row", "minutes"),
    [
        ("service,from,to", "300,30600,50400", 5),
        ("service (s),from,to", "10:00,8:30,9:00", 10),
        ("service (min:sec),from,to", "10:30,8:30,9:00", 10.5),
        ("service,from,to", "PT1H10M,8:30,9:00", 70),
        ("service,from,to", "0.006944444,8:30,9:00", 10),
        ("Duration,Duration unit,from,to", "2,hours,8:30,9:00", 120),
        ("Time to unload,from,to", "12,8:30,9:00", 12),
        ("Service (h:mm),from,to", "15,8:30,9:00", 15),
    ],
)
def test_a_stay_takes_its_unit_from_the_table(read, header, row, minutes):
    assert fleet_of(read, table(header, ",,", row)).service_times[1] == minutes


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("window", "9:00-10:00; 14:00-15:00"),
        ("window", "9-10 and 2-3 pm"),
        ("Window 1,Window 2", "9:00-10:00,14:00-15:00"),
        ("Morning from,Morning to,Afternoon from,Afternoon to", "9:00,10:00,14:00,15:00"),
        ("Start1,End1,Start2,End2", "9:00,10:00,14:00,15:00"),
        ("Opening hours,Not after", "9:00-10:00 / 14:00-18:00,15:00"),
    ],
)
def test_several_windows(read, header, row):
    assert windows_of(read, header, "", row)[1] == [[540, 600], [840, 900]]


def test_the_date_of_delivery_outranks_other_dates(read):
    text = table("Ship date,Delivery date", ",", "2026-02-27,2026-03-02", "2026-02-28,2026-03-02")
    roles = read(text).with_fleet().roles
    assert (roles["Delivery date"], roles.get("Ship date")) == ("date", None)


def test_dates_go_with_their_own_times(read):
    rows = "2.3.26,20:00,3.3.26,5:00", "3.3.26,1:00,3.3.26,2:00", "2.3.26,21:00,2.3.26,22:00"
    found = windows_of(read, "Start date,Start time,End date,End time", *rows)
    assert found == [[1200, 1740], [1500, 1560], [1260, 1320]]


def test_no_stop_is_served_at_night_for_want_of_the_depots_hours(read):
    assert windows_of(read, "from,to", ",", "8:00,12:00", ",")[1:] == [[480, 720], [480, INF]]


def test_service_times_need_a_speed_too(read):
    with pytest.raises(InputError, match="--speed"):
        read(table("kg,service", ",", "1,10")).with_fleet(capacity=5)
