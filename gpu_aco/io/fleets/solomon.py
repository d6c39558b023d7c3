"""Solomon's format, which Gehring and Homberger's instances have too.

C101
VEHICLE
NUMBER  CAPACITY
  25      200
CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME
    0       40       50       0         0         1236         0
"""

import re
from dataclasses import replace

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.fleets.conventions import with_rounding_note
from gpu_aco.io.options import FOR_COSTS, FOR_TABLES, Options
from gpu_aco.io.tsplib_text import Section, whole_numbers
from gpu_aco.problem import Problem
from gpu_aco.problem.numbering import numbered

_HEAD = re.compile(
    r"\s*(?:(.*)\n\s*)??VEHICLES?\s+NUMBER\s+CAPACITY\s+(\d{1,9})\s+(\d{1,15}(?:\.\d*)?)\s+"
    r"CUSTOMERS?\s+CUST.*",
    re.IGNORECASE,
)


def read_problem(text: str, default_name: str, options: Options) -> Problem:
    options.refuse("a Solomon instance", *FOR_TABLES, *FOR_COSTS)
    if not (head := _HEAD.match(text)):
        parts = "a name, VEHICLE, NUMBER and CAPACITY with their values, CUSTOMER, and headings"
        raise InputError(f"a Solomon instance must begin with {parts}")
    body = text[head.end() :].rstrip().removesuffix("EOF")
    rows = Section("a customer", 1 + head[0].count("\n"), body).rows(7)
    if not len(rows) or np.isnan(rows).any():
        raise InputError("the customers must be rows of numbers, of which the first is the depot")
    limits.check_dimension(len(rows), matrix=False)
    numbers = whole_numbers(rows[:, 0], "the list of customers")
    if len(fall := np.flatnonzero(np.diff(numbers) <= 0)):
        raise InputError(f"customer {numbers[fall[0] + 1]} is out of order, or listed twice")
    name = (head[1] or "").strip() or default_name
    with numbered(numbers.item):
        problem = Problem.from_coordinates(
            rows[:, 1:3], metric=options.metric or "euclidean", name=name
        )
        problem = replace(problem, numbers=numbers).with_fleet(
            vehicles=int(head[2]),
            capacity=float(head[3]),
            demands=rows[:, 3],
            time_windows=rows[:, 4:6],
            service_times=rows[:, 6],
        )
    return with_rounding_note(problem, options)
