"""The usual format of the TSP with time windows, that of López-Ibáñez and Blum's collection.

3          the number of nodes, of which the first is the depot
0 5 7      the travel times, which include the service at the node that is left
5 0 4
7 4 0
0 99       a window for each node
10 20
0 30
# a comment
"""

import re
from itertools import islice

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import costs, limits
from gpu_aco.io.fleets import conventions
from gpu_aco.io.options import FOR_TABLES, Options
from gpu_aco.problem import Problem
from gpu_aco.problem.numbering import numbered

_COUNT = re.compile(conventions.TITLE + r"(\d{1,9})[ \t]*\n")
_LINE = re.compile(r"^[ \t]*[^\s#].*", re.MULTILINE)


def recognises(text: str) -> bool:
    """Whether a count and as many full rows are followed by a row of two."""
    if not (count := _COUNT.match(text)) or (n := int(count[1])) < 3:
        return False
    rows = islice(_LINE.finditer(text, count.end()), 0, n + 1, n)
    return [len(row[0].split()) for row in rows] == [n, 2]


def read_problem(text: str, name: str, options: Options) -> Problem:
    options.refuse("a TSPTW instance", *FOR_TABLES, "cost")
    count = _COUNT.match(text)
    assert count is not None
    limits.check_dimension(n := int(count[1]), matrix=True)
    numbers = conventions.numbers_from(text, count.end(), "a TSPTW instance").numbers()
    matrix, windows = np.split(numbers, [n * n])
    if len(windows) != 2 * n or np.isnan(windows).any():
        fault = f"{n} rows of {n} travel times, and then {n} windows of two numbers"
        raise InputError(f"a TSPTW instance of {n} nodes needs {fault}")
    problem = costs.from_matrix(matrix.reshape(n, n), name, options)
    with numbered(problem.numbers.item):
        return problem.with_fleet(vehicles=1, time_windows=windows.reshape(n, 2))
