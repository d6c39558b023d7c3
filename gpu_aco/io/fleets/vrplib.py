"""The keywords that VRPLIB, LKH and PyVRP add to TSPLIB's format for vehicle routing."""

import re
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io.fleets import conventions, vrplib_stops, vrplib_vehicles
from gpu_aco.io.formats import unsupported
from gpu_aco.io.options import Options
from gpu_aco.io.tsplib_text import Section, nodes_of, whole_numbers
from gpu_aco.problem import Problem
from gpu_aco.problem.numbering import numbered, quoted

# Each TYPE, and the sections that it needs.
_NEEDS = {
    "VRP OVRP MDVRP HFVRP": "",
    "CVRP ACVRP DCVRP ADCVRP": "DEMAND",
    "VRPTW TSPTW MDVRPTW HFVRPTW": "TIME_WINDOW",
    "CVRPTW": "DEMAND TIME_WINDOW",
    "SDVRP": "VEHICLES_ALLOWED_CLIENTS",  # without which the name means split deliveries
    "SDVRPTW": "VEHICLES_ALLOWED_CLIENTS TIME_WINDOW",
    "VRPB VRPMB": "BACKHAUL",
    "VRPBTW": "BACKHAUL TIME_WINDOW",
    "PCVRP": "PRIZE",
    "PCVRPTW": "PRIZE TIME_WINDOW",
    "MTVRP": "VEHICLES_RELOAD_DEPOT",
    "MTVRPTW": "VEHICLES_RELOAD_DEPOT TIME_WINDOW",
    "MTVRPTWR": "VEHICLES_RELOAD_DEPOT TIME_WINDOW RELEASE_TIME",
    "PDPTW": "PICKUP_AND_DELIVERY",
    " ".join(vrplib_stops.SIMULTANEOUS): "",
}
TYPES = {kind: needs.split() for kinds, needs in _NEEDS.items() for kind in kinds.split()}
_DEPOT = "DEPOT_SECTION"
SECTIONS = _DEPOT, *vrplib_stops.SECTIONS, *vrplib_vehicles.SECTIONS
KEYWORDS = *vrplib_stops.KEYWORDS, *vrplib_vehicles.KEYWORDS
_ENTRY = re.compile(r"\n[^\S\n]*([A-Za-z_]{4,})[ \t:]*(\S*)")
_WITH_NUMBER = re.compile(r"(?im)^[ \t]*(?!infinity)([a-z_]{4,})[ \t:]+(?=\.?\d[\d. \t]*$)")

# For each unsupported variant: patterns of its TYPEs, and of the keywords that only it has.
_UNSUPPORTED = {
    "groups of which one stop is served": ("GVRP", "MUTUALLY_EXCLUSIVE_GROUP_SECTION"),
    "charging": ("EC?VRP.*", "ENERGY_CAPACITY"),
}


def screened(text: str) -> str:
    """Refuse unsupported variants by name, before the parser fails on one of their keywords.

    In a file for a fleet, any word with a number becomes a keyword, so that no limit is passed over
    as a remark. In other files, "Distance: 7542" stays one.
    """
    entries = {word.upper(): value for word, value in _ENTRY.findall(f"\n{text}")}
    kind = entries.get("TYPE", "").upper()
    for what, (types, keyword) in _UNSUPPORTED.items():
        if re.fullmatch(types, kind):
            raise unsupported(what, f"TYPE {kind[:20]}")
        if keyword in entries:
            raise unsupported(what, keyword)
    if kind not in TYPES and not entries.keys() & SECTIONS:
        return text
    return _WITH_NUMBER.sub(lambda found: f"{found[1].upper()}:", text)


def has_fleet(kind: str, values: dict[str, Any], sections: dict[str, Section]) -> bool:
    # TSPLIB has a CAPACITY too, which means nothing without demands.
    return kind in TYPES or bool({*values, *sections} & {*KEYWORDS, *SECTIONS} - {"CAPACITY"})


def with_fleet(
    problem: Problem,
    kind: str,
    values: dict[str, Any],
    sections: dict[str, Section],
    options: Options,
) -> Problem:
    given = {key: _numbers(str(values[key]), key) for key in KEYWORDS if key in values}
    _check_entries(kind, given, sections)
    depots = _depots(sections.get(_DEPOT), problem)
    with numbered(problem.numbers.item):
        parts = vrplib_stops.read(problem, kind, given, sections)
        if _DEPOT not in sections and np.any(parts.get("demands", [0])[0]):
            fault = f"node {problem.numbers[0]} has a demand, so it is no depot"
            raise InputError(f"{fault}: name the depot in a {_DEPOT}")
        if kind == "TSPTW" and not given.keys() & vrplib_vehicles.COUNTS:
            given["VEHICLES"] = 1
        parts |= vrplib_vehicles.read(problem, given, sections, depots, parts)
    problem = problem.as_path() if kind == "OVRP" else problem
    return conventions.with_fleet(problem, options, depots, **parts)


def _numbers(text: str, keyword: str) -> Any:
    """One number, or for a capacity one in each load dimension."""
    try:
        numbers = [float(word) for word in text.replace("_", "?").split()]
    except ValueError:
        numbers = []
    if not numbers or (len(numbers) > 1 and keyword != "CAPACITY"):
        raise InputError(f"{keyword} must be a number, not {quoted(text)}")
    plain = tuple(int(number) if number.is_integer() else number for number in numbers)
    return plain if len(plain) > 1 else plain[0]


def _check_entries(kind: str, given: dict[str, Any], sections: dict[str, Section]) -> None:
    names = {keyword.removesuffix("_SECTION") for keyword in sections}
    if twice := sorted(names & given.keys() - {"SERVICE_TIME"}):
        raise InputError(f"{twice[0]} and {twice[0]}_SECTION are both given: keep one")
    for name in TYPES.get(kind, ()):
        if name not in {*names, *given}:
            raise InputError(f"{name}_SECTION is missing, and TYPE {kind} needs it")
    if kind in ("CVRP", "ACVRP") and "CAPACITY" not in {*names, *given}:
        raise InputError(f"CAPACITY is missing, and TYPE {kind} needs it")


def _depots(section: Section | None, problem: Problem) -> list[int]:
    if section is None:
        return [0]
    numbers = whole_numbers(section.numbers(), _DEPOT)
    if not len(depots := nodes_of(numbers[numbers != -1], problem.numbers, _DEPOT)):
        raise InputError(f"line {section.line}: {_DEPOT} names no depot")
    return list(dict.fromkeys(depots.tolist()))
