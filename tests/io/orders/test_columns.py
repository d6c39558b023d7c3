"""The roles of a table's columns: found, chosen, doubted or refused."""

import json
import pickle

import pytest

from gpu_aco import InputError, solve, solve_many
from tests.io.orders.samples import ALWAYS, INF, doubted, fleet_of, table, windows_of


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


def test_a_window_beside_positions_in_one_cell_is_no_edge(read):
    text = 'id,GPS,start,end\n1,"40.71, -74.00",7 AM,18:00\n2,"40.75, -73.98",9:00,9:30 AM'
    assert fleet_of(read, text).time_windows.tolist() == [[420, 1080], [540, 570]]


def test_geojson_has_them_as_properties(read):
    points = [{"type": "Point", "coordinates": [8.5, north]} for north in (50, 51)]
    described = zip(points, [{"name": "a"}, {"demand": 2.5, "latest": "9:00"}], strict=True)
    text = json.dumps([{"type": "Feature", "geometry": g, "properties": p} for g, p in described])
    fleet = fleet_of(read, text, ALWAYS)
    assert (fleet.demands[1], fleet.time_windows[1, 1]) == (2.5, 540)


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
