"""The tours that LKH, Concorde and linkern write in forms of their own."""

import re

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io.text import lines_of
from gpu_aco.io.tsplib_text import Section, whole_numbers
from gpu_aco.problem.arrays import Nodes

_SALESMEN = re.compile(r"^The tours traveled by the \d+ salesmen are:.*", re.MULTILINE)
_SALESMAN = re.compile(r"\s*((?:\d{1,16}\s+)+)\(#\d+\).*\s*")
_LINKERN = re.compile(r"\s*(\d{1,9}) +\1[ \t]*\n(?=\s*\d+[ \t]+\d+[ \t]+-?\d+[ \t]*\n)")
_CONCORDE = re.compile(r"[\d\s]+")


def numbers_in(text: str, known: Nodes) -> Nodes | None:
    """The tour in the problem's `known` numbers, or None if it is in none of these forms."""
    if heading := _SALESMEN.search(text, 0, 1000):
        return _from_salesmen(text, heading.end())
    if counts := _LINKERN.match(text):
        nodes = _from_linkern(Section("an edge", counts[0].count("\n") + 1, text[counts.end() :]))
    elif _CONCORDE.fullmatch(text):  # the count, and then the nodes from 0
        numbers = whole_numbers(Section("the tour", 1, text).numbers(), "the tour")
        nodes, n = numbers[1:], len(known)
        if numbers[0] != n or not np.array_equal(np.sort(nodes), np.arange(n)):
            return None
    else:
        return None
    beyond = (nodes - len(known) + 1).clip(0)
    return np.asarray(known.take(nodes, mode="clip") + beyond)


def _from_salesmen(text: str, start: int) -> Nodes:
    """LKH's MTSP_SOLUTION_FILE, which has a line for each route: 1 4 2 1 (#2)  Cost: 17."""
    numbers: list[int] = []
    for number, line in enumerate(lines_of(text[start:]), 1 + text.count("\n", 0, start)):
        if route := _SALESMAN.fullmatch(line):
            depot, *stops = map(int, route[1].split())
            numbers += [depot, *(stops[:-1] if stops[-1:] == [depot] else stops)]
        elif line.strip():
            raise InputError(f"line {number}: a route is written like 1 4 2 1 (#2)  Cost: 17")
    return np.array(numbers, np.int64)


def _from_linkern(edges: Section) -> Nodes:
    """Linkern lists a tour's edges, each with two nodes from 0 and a length."""
    tails, heads = whole_numbers(edges.rows(3)[:, :2], "the tour").T
    if tails.min() < 0 or not np.array_equal(np.roll(tails, -1), heads):
        raise InputError("these edges do not follow each other around one tour")
    return np.asarray(tails)
