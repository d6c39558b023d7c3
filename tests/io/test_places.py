"""Places in every form give the same problem, and routes through them can be read again."""

import io
import json
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest

from gpu_aco import InputError, Problem, load, read_tour, write_tour

PLACES = [[48.5, 2.25], [-33.75, -70.5], [10.125, 100.0]]
NAMES = ("Père", "B", "C")


def table(header, *cells, gap=","):
    rows = (f"{name}{gap}{cell}" for name, cell in zip(NAMES, cells, strict=True))
    return "\n".join([header, *rows])


def each(form):
    return [
        form.format(name=name, lat=a, lon=b) for name, (a, b) in zip(NAMES, PLACES, strict=True)
    ]


WAYPOINTS = "".join(each('<wpt lat="{lat}" lon="{lon}"><ele>5</ele><name>{name}</name></wpt>'))
DECLARED = f'\n<?xml version="1.0" encoding="{{}}"?><gpx>{WAYPOINTS}</gpx>'
PLACEMARKS = "".join(
    each(
        "<Placemark><name>{name}</name>"
        "<Point><coordinates> {lon}, {lat},0\n</coordinates></Point></Placemark>"
    )
)
KML = (
    f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><name>F</name>{PLACEMARKS}</Folder></kml>'
)
FEATURES = each(
    '{{"type":"Feature","properties":{{"kind":"stop","NAME":"{name}"}},'
    '"geometry":{{"type":"Point","coordinates":[{lon},{lat}]}}}}'
)


def collection(features, more=""):
    return f'{{"type":"FeatureCollection",{more}"features":[{",".join(features)}]}}'


def zipped(name, text):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, text)
    return stream.getvalue()


FORMS = {
    "seconds": table(
        "name,lat,lon",
        """48°30'00"N,2°15'00"E""",
        """33°45'0"S,70°30'0"W""",
        """10°07'30"N,100°0'0"E""",
    ),
    "minutes": table(
        "name;lat;lon",
        "N 48° 30,0';E 2° 15'",
        "S 33° 45';W 70° 30'",
        "N 10° 7,5';E 100° 0'",
        gap=";",
    ),
    "bare parts": table(
        "name;lat;lon", "48 30 0 N;2 15 0 E", "33 45 0 S;70 30 0 W", "10 7 30 N;100 0 0 E", gap=";"
    ),
    "signs": table("name,lon,lat", "2°15',48°30'", "-70°30',-33°45'", "100,10.125"),
    "colons": table("name,lat,lon", "48:30,2:15", "-33:45,-70:30", "10:07:30,100:00"),
    "letters, no header": table("", "2.25E 48.5N", "70.5W 33.75S", "100.0E 10.125N", gap=" "),
    "letters in columns": table(
        "name,lat,NS,lon,EW", "48.5,N,2.25,E", "33.75,S,70.5,W", "10.125,N,100,E"
    ),
    "parts in columns": table(
        "name,LatD,LatM,NS,LonD,LonM,EW", "48,30,N,2,15,E", "33,45,S,70,30,W", "10,7.5,N,100,0,E"
    ),
    "angles in one cell": table(
        "name,where",
        "48°30'N 2°15'E\ufeff / 48.5°N 2.25°E / 48.5; 2.25",
        "33°45'S 70°30'W",
        "10°7.5'N 100°E",
    ),
    "one cell": "\n".join(["name,position", *each('{name},"{lat}, {lon}"')]),
    "one cell, tabs": "\n".join(["name\tgps\tfloor", *each("{name}\t({lat},{lon})\t5")]),
    "one cell, turned": "\n".join(["name;Lon, Lat", *each("{name};{lon} {lat}")]),
    "one cell, no header": "\n".join(each('{name},"{lat}, {lon}"')),
    "WKT": "\n".join(["geometry,name", *each("POINT Z ({lon} {lat} 9),{name}")]),
    "EWKT": "\n".join(["name,geom", *each("{name},SRID=4326;Point({lon} {lat})")]),
    "GPX": f"<gpx><metadata><name>M</name></metadata>{WAYPOINTS}</gpx>",
    "GPX route": f"<gpx><rte><name>R</name>{WAYPOINTS.replace('wpt', 'rtept')}</rte></gpx>",
    "GPX in Latin-1": DECLARED.format("ISO-8859-1").encode("latin-1"),
    "GPX in UTF-16": DECLARED.format("UTF-8").encode("utf-16"),
    "KML": KML,
    "KML with a bare DOCTYPE": f'<?xml version="1.0"?>\n<!-- saved -->\n<!DOCTYPE kml>\n{KML}',
    "KML with an undeclared prefix": KML.replace("<Folder>", "<Folder><gx:drawOrder/>"),
    "KMZ": zipped("doc.kml", KML),
    "GeoJSON": collection(FEATURES),
    "GeoJSON lines": "\n".join(FEATURES),
    "records": "[" + ",".join(each('{{"lng":{lon},"lat":{lat},"name":"{name}"}}')) + "]",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_the_same_problem(read, form):
    problem = read(FORMS[form])
    assert (problem.places.tolist(), problem.labels) == (PLACES, NAMES)
    assert (problem.metric, problem.notes) == ("great-circle", ())


AREA = '{"type":"Feature","geometry":{"type":"Polygon","coordinates":[[[0,0],[1,1],[0,1]]]}}'
FAR = '{"type":"MultiPoint","coordinates":[[500000,4000000],[500003,4000004]]}'


def crs(name):
    return f'"crs":{{"properties":{{"name":"{name}"}}}},'


def gpx(waypoints, route):
    def points(tag, rows):
        return "".join(f'<{tag} lat="50.{i}" lon="8"><name>p{i}</name></{tag}>' for i in rows)

    return f"<gpx>{points('wpt', waypoints)}<rte>{points('rtept', route)}</rte></gpx>"


TOWN = "name,lat,lon\nA,52.0,5.1\nB,52.1,5.0\nC,52.05,5.2\n"
PAIRS = 'name,at\nA,"[2.35, 48.85]"\nB,"[3.5, 44.5]"'
DEGREES = "x,y\n8.51,47.31\n8.52,47.33\n8.49,47.35\n8.55,47.36"


@pytest.mark.parametrize(
    ("content", "fault", "options", "last"),
    [
        (collection([*FEATURES, AREA]), "1 of .* areas", {"table": "points"}, PLACES[-1]),
        (KML.replace("</F", "<NetworkLink/></F"), "links", {"table": "points"}, PLACES[-1]),
        (gpx([1, 9], [1, 2, 3]), "2 points that are not", {"table": "points"}, [50.9, 8]),
        ("wkt\nPOINT (0 0)\nPOINT (3 4)", "whole numbers", {"metric": "euclidean"}, [3, 4]),
        (PAIRS, "either order", {"column": "position (lon lat)=at"}, [44.5, 3.5]),
        (PAIRS, "either order", {"column": "position (lat lon)=at"}, [3.5, 44.5]),
        (DEGREES, "like degrees", {"metric": "great-circle"}, [47.36, 8.55]),
        (DEGREES, "like degrees", {"metric": "euclidean"}, [8.55, 47.36]),
        ('7,"48.5, 2.5",3\n9,"47.5, 3.5",1', "column 2 could", {"columns": "2"}, [47.5, 3.5]),
        (
            "lat,lon\n-74.1,40.7\n-71.1,42.4",
            "Antarctica",
            {"metric": "great-circle"},
            [-71.1, 42.4],
        ),
        (TOWN + "D,0,0", r"'D' \(line 5\) lies at 0, 0", {"metric": "great-circle"}, [0, 0]),
        (TOWN + "D,33.6,-95.5", "'D' .* very far", {"metric": "great-circle"}, [33.6, -95.5]),
        (TOWN + "D,5.1,52.1", "'D' .* swapped", {"metric": "great-circle"}, [5.1, 52.1]),
        (TOWN + "D,52.1,-5.1", "'D' .* sign", {"metric": "great-circle"}, [52.1, -5.1]),
    ],
)
def test_two_readings_are_refused_until_an_option_chooses(read, content, fault, options, last):
    with pytest.raises(InputError, match=f"{fault}.*--{next(iter(options))}"):
        read(content)
    assert read(content, **options).coordinates[-1].tolist() == last


@pytest.mark.parametrize(
    ("content", "last"),
    [
        ('name,at\nA,"-122.4, 37.8"\nB,"-118.2, 34.1"', [34.1, -118.2]),
        ('name,at\nA,"-74.1, 40.7"\nB,"-71.1, 42.4"', [42.4, -71.1]),
        ("Lat (°N),Longitude (W)\n40.5,74.1\n41.5,73.5", [41.5, -73.5]),
        ("Lat (°N),Longitude (W)\n40.5,-74.1\n41.5,-73.5", [41.5, -73.5]),
        ("Lat S,Lon E/W\n33.5,151.1\n34.5,150.5", [-34.5, 150.5]),
        ("wkt\nPOINT (500000 4000000.5)\nPOINT (3 4)", [3, 4]),
        (collection([FAR], crs("EPSG:3857")), [33.785260, 4.491603]),
        ("lat,lon\n52,5\n48,2\n41,12\n-33.9,151.2", [-33.9, 151.2]),
        (gpx([1], range(1, 6)), [50.5, 8]),
        (gpx([9], range(1, 6)), [50.5, 8]),
    ],
)
def test_one_fair_reading_needs_no_option(read, content, last):
    problem = read(content)
    assert problem.coordinates[-1].tolist() == pytest.approx(last) and not problem.notes


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ('<gpx><trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>', "points are stops"),
        *(
            (f"name,x,y\n{name},0,0\nB,1,1".encode(code), "--encoding")
            for name, code in [
                ("Łódź", "cp1250"),
                ("Děčín", "cp1250"),
                ("Muş", "cp1254"),
                ("北京", "gbk"),
            ]
        ),
    ],
)
def test_a_likely_misreading_is_noted(read, content, note):
    assert note in " ".join(read(content).notes)


def test_western_names_raise_no_warning(read):
    names = ["Zürich", "São João", "L\u2019Haÿ", "Forlì", "Großräschen", "Tromsø", "Nº 5", "Évry"]
    assert read("".join(f"{name};1;2\n" for name in names).encode("cp1252")).notes == ()


def test_positions_in_a_projection(read):
    assert read(collection([FAR], '"crs":{"properties":{"name":"EPSG:32633"}},')).costs(0, 1) == 5
    yard = '{"type":"MultiPoint","coordinates":[[10.5,20],[13.5,24]]}'
    assert read(collection([yard], crs("urn:ogc:def:crs:EPSG::2056"))).costs(0, 1) == 5
    assert read(collection([yard], crs("urn:ogc:def:crs:EPSG::4258"))).unit == "km"
    assert read(FAR, metric="euclidean").costs(0, 1) == 5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FORMS["seconds"].replace("45'", "75'"), "line 3, column 2: .* is not an angle"),
        (FORMS["seconds"].replace('"W', '"N'), "line 3: both angles are a latitude"),
        (
            FORMS["one cell"].replace('"48.5, 2.25"', ""),
            "line 2, column 2: the position is missing",
        ),
        (FORMS["one cell"].replace("48.5,", "48.5.1,"), "line 2, column 2"),
        (FORMS["one cell"].replace("48.5,", "98.5,"), r"node 1 \(line 2\) has the latitude"),
        (FORMS["WKT"].replace("POINT Z (2.25 48.5 9)", "POINT EMPTY"), "line 2, column 1"),
        (FORMS["WKT"].replace("POINT Z (2.25 48.5 9)", "unknown"), "line 2, column 1"),
        (FORMS["GPX"].replace('lat="48.5"', ""), "line 1: .* no position"),
        (FORMS["GPX"][:-9], "not valid XML"),
        ("<gpx></gpx>", "no points"),
        ('\n<?xml version="1.0"?>\n<gpx>\n<wpt lat="x" lon="1"/></gpx>', "line 4"),
        ('\n<?xml version="1.0"?>\n<gpx>\n<wpt></gpx>', "line 4: .* mismatched tag"),
        (f"<gpx>{WAYPOINTS}", "not valid XML"),
        (collection([AREA]), "no points, only areas"),
        (collection([FEATURES[0].replace("2.25", '"2.25"')]), "feature 1: a position must be"),
        (FAR, "--metric euclidean"),
    ],
)
def test_faults_are_placed(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


HOSTILE = ["</script><img src=x onerror=alert(1)>", "=1+1", "A & B", "]]>&amp;{{data}}"]
PACIFIC = Problem.from_coordinates(
    [[10, 170], [-1e-7, -175.123456789012], [20, 190], [-15, 180]],
    metric="great-circle",
    labels=HOSTILE,
    name=HOSTILE[0],
)


@pytest.mark.parametrize("suffix", ["gpx", "kml", "geojson"])
@pytest.mark.parametrize("problem", [PACIFIC, PACIFIC.as_path(0)], ids=["closed", "open"])
def test_a_route_is_read_again_as_a_tour_and_as_a_problem(tmp_path, suffix, problem):
    write_tour(path := tmp_path / f"route.{suffix}", problem, tour := [0, 2, 1, 3])
    again = load(path)
    assert read_tour(path, problem) == tour
    assert (again.labels, again.notes) == (tuple(HOSTILE[node] for node in tour), ())
    assert again.length(range(4)) == pytest.approx(PACIFIC.length(tour), rel=1e-14)


@pytest.mark.parametrize("suffix", ["gpx", "kml"])
def test_names_stay_text_for_another_parser(tmp_path, suffix):
    write_tour(path := tmp_path / f"route.{suffix}", PACIFIC, range(4))
    root = ElementTree.parse(path).getroot()
    assert {name.text for name in root.findall(".//{*}name")} == set(HOSTILE)
    assert not root.findall(".//{*}img") and "e-07" not in path.read_text()


def test_a_route_that_was_reordered_in_a_navigator(tmp_path):
    write_tour(path := tmp_path / "route.gpx", PACIFIC, range(4))
    lines = path.read_text().splitlines()
    lines[8], lines[9] = lines[9], lines[8]
    path.write_text("\n".join(lines))
    assert read_tour(path, PACIFIC) == [0, 2, 1, 3]


SPOTS = [{"location": place[::-1], "name": name} for place, name in zip(PLACES, NAMES, strict=True)]
LOCATED = [{"lat": lat, "lon": lon} for lat, lon in PLACES]
BOTH = {
    "durations": [[0, 1, None], [2, 0, 3], [4, 5, 0]],
    "distances": [[0, 6, None], [7, 0, 8], [9, 9, 0]],
}
CELLS = [
    [
        {"from_index": i, "to_index": j, "time": BOTH["durations"][i][j], "distance": far}
        for j, far in enumerate(row)
    ]
    for i, row in enumerate(BOTH["distances"])
]
ENGINES = {
    "OSRM": (BOTH | {"code": "Ok", "sources": SPOTS, "destinations": SPOTS}, "m"),
    "openrouteservice": (BOTH | {"sources": SPOTS, "metadata": {"query": {"units": "km"}}}, "km"),
    "Valhalla": ({"sources_to_targets": CELLS, "sources": LOCATED, "units": "miles"}, "mi"),
    "old Valhalla": ({"sources_to_targets": CELLS, "targets": [LOCATED], "units": "km"}, "km"),
    "concise Valhalla": ({"sources_to_targets": BOTH, "units": "kilometers"}, "km"),
}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_routing_engines_table(read, engine):
    content, unit = ENGINES[engine]
    quickest, shortest = read(json.dumps(content)), read(json.dumps(content), cost="distances")
    assert (quickest.matrix[:2].tolist(), quickest.unit) == ([[0, 1, np.inf], [2, 0, 3]], "s")
    assert (shortest.matrix[0].tolist(), shortest.unit) == ([0, 6, np.inf], unit)
    assert "--cost" in quickest.notes[0] and not shortest.notes
    assert quickest.places is None if "concise" in engine else quickest.places.tolist() == PLACES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"durations": [[0, 1, 2]]}, "1 sources and 3 destinations"),
        (BOTH | {"sources": SPOTS, "destinations": SPOTS[::-1]}, "source 1 is not destination 1"),
        ({"durations": [[0, True], [1, 0]]}, "row 1 of the durations is not a list of numbers"),
        ({"sources_to_targets": CELLS[::-1]}, "out of order"),
        ({"code": "NoTable", "message": "No route found"}, "service's error.*No route found"),
    ],
)
def test_a_table_that_is_no_problem(read, content, message):
    with pytest.raises(InputError, match=message):
        read(json.dumps(content))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.7\n1 0 obj", "a PDF"),
        (b"PAR1\x15\x04", "a Parquet file"),
        (b"\0\0\x27\x0a\0\0\0\0", "a shapefile"),
        (zipped("content.xml", ""), "an OpenDocument file"),
        (zipped("a.csv", "1,2"), "a zip archive"),
        ("<!DOCTYPE html><html><td>1 2", "a web page"),
        ('<?xml version="1.0"?><osm/>', "an OpenStreetMap extract"),
        ('{"type": "Topology", "arcs": [[[1, 2]]]}', "TopoJSON"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n2 3 4\n", "a Matrix Market"),
        ("c roads\np sp 3 2\na 1 2 5\na 2 3 4\n", "a DIMACS graph"),
        ("PROBLEM_FILE = a.tsp\nRUNS = 1\n", "an LKH parameter file"),
    ],
)
def test_another_format_is_named(read, content, name):
    with pytest.raises(InputError, match=f"this is {name}.* does not read"):
        read(content)
