"""Reads JSON and XML: routing engines' tables, nested lists, GeoJSON, GPX and KML."""

from typing import Any

from gpu_aco.errors import InputError
from gpu_aco.io.documents import (
    engines,
    geojson,
    gpx,
    kml,
    lists,
    models,
    records,
    routing,
    xml_text,
)
from gpu_aco.io.documents.sites import Sites, from_sites
from gpu_aco.io.formats import AS_PLACES, AS_ROADS, foreign
from gpu_aco.io.options import Options
from gpu_aco.problem import Problem
from gpu_aco.problem.headings import listed
from gpu_aco.problem.numbering import quoted
from gpu_aco.view.page import DATA

_A_TOUR = "this is a tour, not a problem"
_FOREIGN_JSON = {  # keyed by a top-level key of the JSON
    "arcs": ("TopoJSON", AS_PLACES),
    "spatialReference": ("Esri JSON", AS_PLACES),
    "osm3s": ("an Overpass response", AS_PLACES),
    "routes": ("a routing engine's route", "ask the engine for a table or a matrix"),
    "trip": ("a routing engine's route", "ask the engine for a table or a matrix"),
    "multigraph": ("a NetworkX graph in JSON", "load it, and use Problem.from_graph"),
    "nbformat": ("a Jupyter notebook", "give it the data that the notebook reads"),
}
_FOREIGN_XML = {  # keyed by the root element
    "html": ("a web page", "download the file itself, or save its table as CSV"),
    "osm": ("an OpenStreetMap extract", AS_ROADS),
    "graphml": ("a GraphML graph", "load it with NetworkX, and use Problem.from_graph"),
    "Workbook": ("an Excel 2003 XML workbook", "save it as .xlsx or CSV"),
    "TrainingCenterDatabase": ("a TCX activity", AS_PLACES),
    "travellingSalesmanProblemInstance": ("TSPLIB's XML", "use the .tsp or .atsp file"),
}


def read_json(content: Any, name: str, options: Options) -> Problem:
    if geojson.is_geojson(content):
        return from_sites(geojson.read_sites(content), name, options)
    if engines.is_table(content):
        return routing.read_table(content, name, options)
    if isinstance(content, list):
        return lists.read_list(content, name, options)
    content = {key: records.as_list(value) for key, value in content.items()}
    _refuse_foreign(content)
    return models.read_object(content, name, options)


def _refuse_foreign(content: dict[str, Any]) -> None:
    if "tour" in content and "format_version" in content:
        raise InputError(_A_TOUR)
    for key, (what, advice) in _FOREIGN_JSON.items():
        if key in content and not (key == "arcs" and content.get("type") != "Topology"):
            raise foreign(what, advice)
    if "error" in content or content.get("code", "Ok") != "Ok":
        error = content.get("error") or content.get("message") or content.get("code")
        said = error.get("message") if isinstance(error, dict) else error
        raise InputError(f"this is a service's error, with no costs: {quoted(str(said))}")
    if not any(isinstance(value, list) for value in content.values()):
        keys = listed(list(content)) or "none"
        raise InputError(f"this JSON has no list of points or costs: its keys are {keys}")


def read_xml(text: str, name: str, options: Options) -> Problem:
    if xml_text.root_of(text) == "svg":
        from gpu_aco.io.toolpaths import drawings

        return drawings.read_problem(text, name, options)
    return from_sites(sites_in_xml(text), name, options)


def sites_in_xml(text: str) -> Sites:
    root = xml_text.root_of(text)
    if root == "gpx":
        return gpx.read_sites(text)
    if root in ("kml", "Document", "Folder", "Placemark"):
        return kml.read_sites(text)
    if DATA.search(text):
        raise InputError(_A_TOUR)
    raise foreign(*_FOREIGN_XML.get(root, (f"XML with the root {quoted(root)}", "use GPX or KML")))
