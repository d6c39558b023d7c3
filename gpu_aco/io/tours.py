"""Reads a tour from any of the forms in which tours are written."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import files, formats, solver_tours
from gpu_aco.io.fleets import solutions
from gpu_aco.io.plans.numbers import tour_by_vehicles
from gpu_aco.io.plans.table import served_rows
from gpu_aco.io.text import decode
from gpu_aco.io.tsplib_text import Section, nodes_of, parse, whole_numbers
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet import plans
from gpu_aco.problem.numbering import numbered, quoted

if TYPE_CHECKING:
    from gpu_aco.io.documents.sites import Site


def read_tour(path: files.Source, problem: Problem) -> list[int]:
    """Read a feasible tour of `problem`, and return its nodes numbered from 0.

    The file is a TSPLIB tour, a plain list of node numbers, Concorde's or linkern's solution, or
    any file that gpu-aco writes. It numbers nodes as the problem's own file does, or else from 1.
    A fleet's plan may be a solution of VRPLIB or LKH too, and may leave stops out.
    """
    with files.reading(path), numbered(problem.numbers.item):
        problem.verify(tour := unverified_tour(files.read_bytes(path), problem))
    return tour


def unverified_tour(data: bytes, problem: Problem) -> list[int]:
    nodes: ArrayLike
    with numbered(problem.numbers.item):
        if problem.strokes:
            nodes = _nodes_of_strokes(decode(data), problem)
        elif (own := tour_by_vehicles(data, problem)) is not None:
            nodes = own
        elif solutions.is_solution(text := decode(data)):
            nodes = solutions.read_plan(text, problem)
        elif (steps := _plan_in_reply(text, problem)) is not None:
            nodes = steps
        else:
            if (numbers := solver_tours.numbers_in(text, problem.numbers)) is None:
                numbers = numbers_in(text)
            nodes = (_nodes_of_plan if problem.fleet else _nodes_of_tour)(numbers, problem)
        found = plans.as_plan(problem, nodes) if problem.fleet else np.asarray(nodes)
    tour: list[int] = found.tolist()
    return tour


def _nodes_of_strokes(text: str, problem: Problem) -> Nodes:
    from gpu_aco.io.problems import load
    from gpu_aco.io.toolpaths.matching import matching_tour

    if text.lstrip().startswith("{"):
        return np.subtract(numbers_in(text), 1, dtype=np.int64)
    return np.array(matching_tour(problem, load(text.encode())))


def _plan_in_reply(text: str, problem: Problem) -> Nodes | None:
    """None unless the text is VROOM's reply."""
    if not (problem.fleet and text.lstrip().startswith("{")):
        return None
    from gpu_aco.io import vroom
    from gpu_aco.io.documents import json_text

    content = json_text.parse(text)
    return (
        np.array(vroom.read_reply(content, problem), np.int64) if vroom.is_reply(content) else None
    )


def _nodes_of_plan(numbers: Nodes, problem: Problem) -> Nodes:
    """Numbers after the last node's mark vehicle types, or in LKH's tours copies of the depot."""
    fleet, beyond = fleet_of(problem), numbers - problem.numbers[-1]
    if fleet.marks_types:
        is_marker = (beyond > 0) & (beyond <= len(fleet.types))
        nodes: Nodes = problem.dimension - 1 + beyond
        nodes[~is_marker] = nodes_of(numbers[~is_marker], problem.numbers, "the plan")
        return nodes if fleet.is_stop[nodes[~is_marker]].any() else nodes[:0]
    copies = np.sort(beyond[beyond > 0])
    is_whole = len(numbers) - len(copies) == problem.dimension
    if not (len(copies) and is_whole and np.array_equal(copies, 1 + np.arange(len(copies)))):
        return nodes_of(numbers, problem.numbers, "the plan")
    numbers = np.where(beyond > 0, problem.numbers[fleet.depot], numbers)
    nodes = nodes_of(numbers, problem.numbers, "the plan")
    return np.roll(nodes, -np.argmax(nodes == fleet.depot))


def _nodes_of_tour(numbers: Nodes, problem: Problem) -> Nodes:
    n = problem.dimension
    if len(numbers) == n + 1 and numbers[0] == numbers[-1] and not problem.open:
        numbers = numbers[:-1]  # the first node is repeated at the end
    if len(numbers) and numbers[0] in numbers[1:-1]:
        fault = f"the tour visits node {numbers[0]} more than once"
        raise InputError(f"{fault}: if it is a plan for a fleet, {solutions.GIVE_FLEET}")
    if problem.numbers[0] == 1 and np.array_equal(np.sort(numbers), np.arange(n)):
        raise InputError("the tour numbers the nodes from 0, but the problem does from 1")
    return nodes_of(numbers, problem.numbers, "the tour")


def numbers_in(text: str) -> Nodes:
    start = text.lstrip()[0]
    if start in "{[":
        return _from_json(text)
    if (found := formats.of_text(text)) == "xml":
        return _from_xml(text)
    if found == "tsplib":
        return _from_tsplib(text)
    if not start.isdecimal():
        return _from_table(text)
    words = text.replace(",", " ").replace(";", " ")
    return _one_tour(Section("the tour", 1, words).numbers())


def _one_tour(values: NDArray[np.generic]) -> Nodes:
    """The numbers before the -1 that ends a tour."""
    numbers = whole_numbers(values, "the tour")
    ends = np.flatnonzero(numbers == -1)
    if len(ends) and (numbers[ends[0] :] != -1).any():
        raise InputError("the file holds more than one tour")
    return numbers[: ends[0]] if len(ends) else numbers


def _from_tsplib(text: str) -> Nodes:
    values, sections = parse(text, "OPTIMUM")
    if "TOUR_SECTION" not in sections:
        raise InputError("this is not a tour: it has no TOUR_SECTION")
    numbers = _one_tour(sections["TOUR_SECTION"].numbers())
    if values.get("DIMENSION", len(numbers)) not in (len(numbers), len(np.unique(numbers))):
        raise InputError(
            f"DIMENSION is {values['DIMENSION']}, but the tour has {len(numbers)} nodes"
        )
    return numbers


def _from_json(text: str) -> Nodes:
    from gpu_aco.io.documents import json_text

    content = json_text.parse(text)
    tour = content.get("tour") if isinstance(content, dict) else content
    if not isinstance(tour, list) or not all(map(_is_small_number, tour)):
        raise InputError('the JSON needs a "tour" that is a list of node numbers')
    return whole_numbers(np.array(tour, np.float64), "the tour")


def _from_xml(text: str) -> Nodes:
    """Read our HTML page, or GPX or KML whose stops keep the descriptions that gpu-aco wrote."""
    from gpu_aco.io.documents import sites_in_xml
    from gpu_aco.view.page import DATA

    if page := DATA.search(text):
        return _from_json(page[1])
    sites = sites_in_xml(text)
    # A navigator reorders the route, and leaves the waypoints alone.
    planned = [site for line in sites.lines for site in _without_return(line)]
    for stops in planned, [site for site in sites.points if not site.is_left_out]:
        if stops and None not in (numbers := [site.node for site in stops]):
            return np.array(numbers, np.int64)
    raise InputError('each stop needs a description such as "Stop 1, node 7", as gpu-aco writes it')


def _without_return(line: list[Site]) -> list[Site]:
    returns = line[1:] and line[0].position == line[-1].position and line[-1].node is None
    return line[:-1] if returns else line


def _is_small_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 2**53


def _from_table(text: str) -> Nodes:
    from gpu_aco.io.tables.delimited import from_text

    table = from_text(text)
    for index, header in enumerate(table.head):
        if "node" in (headings := [cell.casefold() for cell in header.cells]):
            column, numbers = headings.index("node"), []
            for line, cells in served_rows(islice(table.rows(), index + 1, None), headings):
                cell = cells[column].removesuffix(".0") if column < len(cells) else ""
                if not cell.removeprefix("-").isdecimal() or len(cell) > 16:
                    raise InputError(f"line {line}: {quoted(cell)} is not a node's number")
                numbers.append(int(cell))
            return np.array(numbers, np.int64)
    raise InputError("found no TOUR_SECTION, no list of node numbers, and no column headed 'node'")
