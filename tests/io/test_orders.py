"""A table's demands and times, as dispatchers write them."""

import datetime as dt
import io
import json
import pickle

import numpy as np
import openpyxl
import pytest

from gpu_aco import InputError, solve, solve_many
from gpu_aco.problem.tables.table import HEAD_ROWS

INF = np.inf
ALWAYS = "0:00-24:00"


def table(header, *rows, delimiter=","):
    """Places a kilometre or so apart, of which the first is the depot."""
    lines = [f"name,lat,lon,{header}".replace(",", delimiter)]
    for i, row in enumerate(rows):
        lines.append(delimiter.join([f"stop {i}" if i else "Depot", f"50.0{i}", "8.5", row]))
    return "\n".join(lines)


def fleet_of(read, text, shift=None, **options):
    return read(text, shift=shift).with_fleet(**{"speed": 60} | options).fleet


@pytest.mark.parametrize(
    "header",
    [
        "demand,service time,earliest,latest",
        "DEMAND,SERVICE_TIME,READY TIME,DUE DATE",
        "Weight (kg),Stop duration (min),Window start,Window end",
        "qty,service_min,tw_start,tw_end",
        "Pallets,Time on site,From,To",
        "No. of parcels,Unloading minutes,Opens,Closes",
        "Menge,Dauer,von,bis",
        "load,serviceTime,earliestArrival,deliverBy",
    ],
)
def test_headings(read, header):
    fleet = fleet_of(read, table(header, ",,7:00,", "3,10,8:30,2 pm", "4,,,noon"))
    assert (fleet.demands.tolist(), fleet.service_times.tolist()) == ([0, 3, 4], [0, 10, 0])
    assert fleet.time_windows.tolist() == [[420, INF], [510, 840], [0, 720]]
    assert (fleet.time_unit, fleet.speed) == ("min", 1)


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


def test_decimal_commas_units_and_blanks(read):
    text = table("kg", "", "1,5", "2 kg", "", delimiter=";").replace(".", ",")
    problem = read(text).with_fleet(capacity=9)
    assert problem.fleet.demands.tolist() == [0, 1.5, 2, 0]
    assert problem.notes == ("line 5, column 'kg' is blank, and counts as 0",)


def test_plain_numbers_in_the_plane_stay_as_they_are(read):
    fleet = read("x,y,service,ready,due\n0,0,0,0,20\n3,4,2,5,9").with_fleet().fleet
    assert (fleet.time_windows.tolist(), fleet.time_unit, fleet.speed) == ([[0, 20], [5, 9]], "", 1)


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


def test_times_at_places_need_a_speed(read):
    with pytest.raises(InputError, match="--speed"):
        read(table("latest", "", "9:00")).with_fleet()


def test_a_window_beside_positions_in_one_cell_is_no_edge(read):
    text = 'id,GPS,start,end\n1,"40.71, -74.00",7 AM,18:00\n2,"40.75, -73.98",9:00,9:30 AM'
    assert fleet_of(read, text).time_windows.tolist() == [[420, 1080], [540, 570]]


def test_geojson_has_them_as_properties(read):
    points = [{"type": "Point", "coordinates": [8.5, north]} for north in (50, 51)]
    described = zip(points, [{"name": "a"}, {"demand": 2.5, "latest": "9:00"}], strict=True)
    text = json.dumps([{"type": "Feature", "geometry": g, "properties": p} for g, p in described])
    fleet = fleet_of(read, text, ALWAYS)
    assert (fleet.demands[1], fleet.time_windows[1, 1]) == (2.5, 540)


ROADS = {"code": "Ok", "durations": [[0, 600], [900, 0]], "distances": [[0, 2000], [3000, 0]]}


@pytest.mark.parametrize(("cost", "length"), [("durations", 1500), ("distances", 5000)])
def test_a_routing_engine_gives_the_travel_times(read, tmp_path, cost, length):
    (roads := tmp_path / "roads.json").write_text(json.dumps(ROADS))
    joined = read(table("earliest", "", "0:00"), roads=roads, cost=cost)
    assert joined.labels == ("Depot", "stop 1") and joined.places is not None
    for problem, taken in (joined, 25), (read(json.dumps(ROADS), cost=cost), 1500):
        problem.with_fleet(max_duration=taken).verify([0, 1])
        assert problem.with_fleet().length([0, 1]) == length
        with pytest.raises(InputError, match="takes 25 min"):
            problem.with_fleet(max_duration=taken - 1).verify([0, 1])


def test_roads_must_have_the_same_stops(read, tmp_path):
    swapped = ROADS | {"sources": [{"location": [8.5, 50.01]}, {"location": [8.5, 50.0]}]}
    (roads := tmp_path / "roads.json").write_text(json.dumps(swapped))
    with pytest.raises(InputError, match="own order"):
        read(table("demand", "", "1"), roads=roads)
    with pytest.raises(InputError, match="has 2 nodes, and there are 3 stops"):
        read(table("demand", "", "1", "1"), roads=roads)


@pytest.mark.parametrize(
    "header", ["Delivery window from,Delivery window to", "Available from,Available until"]
)
def test_longer_headings_of_windows(read, header):
    assert fleet_of(read, table(header, ",", "9:00,10:00")).time_windows[1].tolist() == [540, 600]


@pytest.mark.parametrize(
    ("heading", "name"), [("service", "Bus 7"), ("start", "A-1"), ("to", "12 Main Street")]
)
def test_names_under_a_heading_of_times_stay_names(read, heading, name):
    problem = read(f"{heading},x,y\n{name},0,0\n{name}b,3,4").with_fleet(vehicles=2)
    assert problem.labels == (name, f"{name}b")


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


def test_a_depot_that_is_listed_again_is_no_second_one(read):
    assert fleet_of(read, "name,x,y\na,1,1\nDepot,0,0\nb,2,2\nDepot,0,0").depot == 1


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
    ("header", "cells"),
    [
        ("Opening hours", "9-12"),
        ("Opening times", "9:00-12:00"),
        ("Delivery", "9:00-12:00"),
        ("Delivery time", "9 am to noon"),
        ("Zeitfenster", "von 9 bis 12"),
        ("Opening hours from,Opening hours to", "9,12"),
        ("due,window", ",9:00-12:00"),
        ("deadline,window", "17:00,9:00-12:00"),
        ("window,from,to", "8:00-13:00,9:00,12:00"),
    ],
)
def test_a_window_is_found_by_its_cells_too(read, header, cells):
    fleet = fleet_of(read, table(header, "", cells))
    assert (fleet.time_windows[1].tolist(), fleet.demands) == ([540, 720], None)


@pytest.mark.parametrize("cells", [("1 box", "2 boxes"), ("1 m3", "2 m³"), ("1 crate", "2 crates")])
def test_one_unit_of_demand_in_two_spellings(read, cells):
    assert fleet_of(read, table("demand", "", *cells)).demands.tolist() == [0, 1, 2]


@pytest.mark.parametrize("depot", [7, "Depot", 0.5])
def test_a_depot_that_is_no_node_is_refused_before_its_times_are_read(read, depot):
    with pytest.raises(InputError, match="the depot"):
        fleet_of(read, table("latest", "", "9:00"), depot=depot)


def windows_of(read, header, *rows, **options):
    return read(table(header, *rows), **options).with_fleet(speed=60).fleet.time_windows.tolist()


@pytest.mark.parametrize(
    ("header", "opens"),
    [
        ("TW_OPEN,TW_STOP", 540),
        ("job_start_time,job_end_time", 540),
        ("Requested drop-off start date,Requested drop-off end date", 540),
        ("Not earlier than,No later than", 540),
        ("Lieferzeit von,Lieferzeit bis", 540),
        ("Anlieferzeitfenster Beginn,Anlieferzeitfenster Ende", 540),
        ("Heure début,Heure fin", 540),
        ("Start time,Stop time", 540),
        ("twmin,twmax", 540),
        ("Öffnet,Schließt", 540),
        ("Ready by,Deliver by", 540),
        ("De,À", 540),
        ("Od,Do", 540),
        ("Janela início,Janela fim", 540),
        ("Created at,Cut-off", 0),
        ("Order time,Due", 0),
    ],
)
def test_a_role_follows_from_the_words_of_a_heading_and_its_cells(read, header, opens):
    found = windows_of(read, header, "7:00,18:00", "9:00,10:00", shift=ALWAYS)
    assert found[1] == [opens, 600]


CARRIED = {
    "Address": "12a High Street",
    "House no": "12a",
    "Unit": "4",
    "Postcode": "1000-205",
    "Phone": "0612345678",
    "Customer number": "1042",
    "Load ID": "77",
    "Pallet no": "3",
    "Service level": "2",
    "Order value (EUR)": "120",
    "Order date": "2026-02-27",
    "Instructions": "Call before 10:00",
    "Last modified": "2026-03-01 16:20",
    "Payment due date": "2026-03-27",
    "Lead time (days)": "3",
    "Height (m)": "2",
    "Length": "120",
    "Temperature min": "2",
    "Home": "yes",
    "Tag": "vip",
}


def test_other_columns_need_no_option_and_are_carried_along(read):
    cells = ",".join(CARRIED.values())
    text = table(f"Kg,{','.join(CARRIED)}", "", f"5,{cells}", f"7,{cells}".replace("-27", "-26"))
    problem = pickle.loads(pickle.dumps(read(text).with_fleet(capacity=9)))
    assert (problem.fleet.demands.tolist(), problem.notes) == ([0, 5, 7], ())
    assert {name: problem.columns[name][1] for name in CARRIED} == CARRIED
    assert problem.roles == {"lat": "position", "lon": "position", "name": "name", "Kg": "demand"}


def doubted(read, header, rows, fault, **options):
    """The fleet that the options give, of a table that is refused without them."""
    text, fleet = table(f"kg,{header}", "", *rows), {"capacity": 900, "speed": 60, "vehicles": 2}
    with pytest.raises(InputError, match=fault):
        read(text).with_fleet(**fleet)
    return read(text, **options).with_fleet(**fleet).fleet


@pytest.mark.parametrize(
    ("header", "rows", "fault", "options", "demands"),
    [
        ("Qty", ["600,2"], "'kg' and 'Qty'", {"column": {"demand": "KG"}}, [600]),
        ("Qty", ["600,2"], "--column 'demand=Qty'", {"ignore": "kg"}, [2]),
        ("Время", ["1,9:00"], "'Время' seems", {"ignore": "Время"}, [1]),
        ("Avis", ["1,0830", "2,1400"], "'Avis' seems", {"ignore": "Avis"}, [1, 2]),
        ("Avis", ["1,8-12"], "'Avis' seems", {"ignore": "Avis"}, [1]),
        ("Closed", ["1,12:00-13:00"], "'Closed' seems", {"ignore": "Closed"}, [1]),
        ("Unit weight", ["1,20"], "'Unit weight' seems", {"ignore": "Unit weight"}, [1]),
        ("Type", ["1,Pickup", "2,Swap"], "'Swap' is no type", {"ignore": "Type"}, [1, 2]),
        ("Day", ["1,Mon", "2,Tue"], "2 different dates", {"ignore": "Day"}, [1, 2]),
        ("Mon open", ["1,8:00"], "'Mon open' seems", {"ignore": "Mon open"}, [1]),
        ("Time limits", ["1,ring by 9:00"], "'Time limits' seems", {"ignore": "Time limits"}, [1]),
        (
            "Service",
            ["1,Pre-10:30", "2,Standard", "3,Standard"],
            "'Service' seems",
            {"ignore": "Service"},
            [1, 2, 3],
        ),
        ("Slot length (min)", ["1,60"], "'Slot length", {"ignore": "Slot length (min)"}, [1]),
        ("Banned vans", ["1,V1"], "'Banned vans' seems", {"ignore": "Banned vans"}, [1]),
        ("Ship date", ["1,20260302", "2,20260303"], "2 different", {"ignore": "Ship date"}, [1, 2]),
        ("Tag", ["1,Montag", "2,Dienstag"], "2 different dates", {"ignore": "Tag"}, [1, 2]),
        ("Truck", ["1,T1"], "'Truck' need a table.*--fleet", {"ignore": "Truck"}, [1]),
    ],
)
def test_a_doubtful_column_is_named(read, header, rows, fault, options, demands):
    assert doubted(read, header, rows, fault, **options).demands[1:].tolist() == demands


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


@pytest.mark.parametrize(("role", "priorities"), [("rank", [0, 3, 1]), ("priority", [0, 1, 3])])
def test_priorities_from_one_may_run_either_way(read, role, priorities):
    fleet = doubted(read, "Prio", ["1,1", "1,3"], "most important", column=f"{role}=Prio")
    assert fleet.priorities.tolist() == priorities


@pytest.mark.parametrize(
    "cells", [("Urgent", "", "low"), ("P1", "P2", "P3"), "CHL", ("50", "10", "0")]
)
def test_other_priorities_need_no_option(read, cells):
    first, second, third = fleet_of(read, table("Priority", "", *cells), vehicles=1).priorities[1:]
    assert first > second > third


def test_a_load_under_an_unknown_heading_is_suggested(read):
    with pytest.raises(InputError, match=r"needs demands.*--column 'demand=Stuff'"):
        fleet_of(read, table("Stuff", "", "6"), capacity=9)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"column": "demand"}, "ROLE=HEADING"),
        ({"column": "demnd=kg"}, "did you mean demand"),
        ({"column": "demand=kgs"}, "headed 'kgs': did you mean kg"),
        ({"column": "capacity=kg"}, "a role that its table cannot have"),
        ({"column": "latitude=kg"}, "both latitude and longitude"),
        ({"ignore": ["kg", "size"]}, "headed 'size'"),
        ({"shift": "early"}, "--shift must be"),
        ({"hidden": "skip"}, "--hidden does not apply"),
    ],
)
def test_a_choice_with_no_effect_is_refused(read, options, fault):
    with pytest.raises(InputError, match=fault):
        read(table("kg", "", "1"), **options)


def test_the_position_and_the_names_may_be_chosen_by_role(read):
    text = "a,b,c,d\nx,P,8.5,50\ny,Q,8.6,51"
    problem = read(text, column={"latitude": "d", "longitude": "c", "name": "b"})
    assert (problem.places.tolist(), problem.labels) == ([[50, 8.5], [51, 8.6]], ("P", "Q"))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (table("demand", "", "1", "lots"), "line 4, column 'demand': 'lots' is not a number"),
        (table("demand", "", "1", "n/a"), "line 4, column 'demand': 'n/a' is no demand"),
        (table("demand", "", "n/a", "tbc"), "line 3, column 'demand': 'n/a' is no demand"),
        (table("demand", "", "1 kg", "2 pallets"), "line 4.* another unit"),
        (table("Weight,Unit", ",", "1,t", "2,cwt"), "line 4.* another unit"),
        (table("demand", "", "-2"), "line 3.* mark pickups"),
        (table("latest", "9:00", "8:75"), "line 3, column 'latest': '8:75' is not a time"),
        (table("earliest,latest", ",", "morning,evening"), "line 3.* 'morning' is not a time"),
        (table("from,to", ",", "9:00,5:00"), "line 3: the window closes at '5:00'.* 5 pm"),
        (table("from,to", ",", "13/2/26 9:00,2/14/26 5:00"), "no day that fits"),
        (table("from,to", "7:00,", "2026-03-02T09:00Z,"), "line 2.* no time zone"),
        (table("window,due", "7:00-18:00,", "14:00-15:00,12:00"), "line 3.* no time in common"),
        (table("service", "", "5", "a while"), "line 4.* not a duration"),
        (table("depot", "", "North", "South"), "'North' is no depot"),
        (table("type,pair", ",", "pickup,a", "delivery,b"), "line 3.* one row of the type"),
        ("name,x,y,kg\nA,0,0,4\nB,1,1,5", r"first row, node 1 \('A'\), has a load.*--depot"),
        ("name,x,y,kg\nDepot,0,0,9\nB,1,1,5", "has a load"),
        ("name,x,y,kg\nA,0,0,4\nB,1,1,0\nC,2,1,4", r"--depot, such as node 2 \('B'\)"),
        ("name,address,demand\nDepot,1 Main St,\nshop,2 High St,4", "addresses are not looked up"),
        ("name,lat,lon,kg\nDepot,50,8,\nElm Inn,,,4", "line 3.* missing for 'Elm Inn"),
        ("Name,Latitude,Longitude,Kg,Service (min)\n", "no rows"),
    ],
)
def test_faults_are_placed(read, text, fault):
    with pytest.raises(InputError, match=fault):
        fleet_of(read, text)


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


def test_rows_may_be_marked_as_the_start_and_the_end(read):
    (kind,) = fleet_of(read, table("type", "start", "stop", "end"), vehicles=2).types
    assert (kind.start, kind.end, kind.count) == (0, 2, 2)


def test_no_stop_is_served_at_night_for_want_of_the_depots_hours(read):
    assert windows_of(read, "from,to", ",", "8:00,12:00", ",")[1:] == [[480, 720], [480, INF]]


def test_service_times_need_a_speed_too(read):
    with pytest.raises(InputError, match="--speed"):
        read(table("kg,service", ",", "1,10")).with_fleet(capacity=5)


@pytest.mark.parametrize(
    ("heading", "cells"), [("start", ("1990", "1995")), ("available", "01"), ("linked", "yn")]
)
def test_plain_points_may_have_columns_that_sound_like_rules(read, heading, cells):
    assert solve(read(table(heading, *cells))).tour == [0, 1]


def test_a_column_with_a_role_may_hold_the_only_names(read):
    assert read("warehouse,x,y\nUlm,0,0\nAalen,3,4").labels == ("Ulm", "Aalen")


def test_one_tour_may_pass_over_loads_but_not_over_windows(read):
    problem = read(table("demand", "0", "3", "1"))
    assert solve(problem).problem.fleet is None and "'demand'" in problem.notes[0]
    assert not read(table("service,due,type", "Express,2026-03-02,shop", ",,")).notes
    text = table("demand,latest", "0,", "3,9:00")
    with pytest.raises(InputError, match=r"pass over 'latest'.*--speed.*--ignore 'latest'"):
        solve(read(text))
    with pytest.raises(InputError, match="pass over 'latest'"):
        solve_many([read(text)])
    assert solve(read(text, ignore="latest")).tour == [0, 1]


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
