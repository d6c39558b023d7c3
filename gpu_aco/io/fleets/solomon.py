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

from gpu_aco.errors import InputError
from gpu_aco.io.fleets import conventions
from gpu_aco.io.options import FOR_COSTS, FOR_TABLES, Options
from gpu_aco.problem import Problem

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
    rows = conventions.numbers_from(text, head.end(), "a customer").rows(7)
    problem = conventions.from_customers(rows, (head[1] or "").strip() or default_name, options)
    if rows[0, 3]:
        raise InputError(f"the depot must come first, but customer {rows[0, 0]:g} has a demand")
    return conventions.with_fleet(
        problem,
        options,
        depots=[0],
        vehicles=int(head[2]),
        capacity=float(head[3]),
        demands=rows[:, 3],
        time_windows=rows[:, 4:6],
        service_times=rows[:, 6],
    )
