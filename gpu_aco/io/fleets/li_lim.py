"""Li and Lim's format for pickup and delivery. The fewest vehicles rank first, and then the length.

25  200  1                            vehicles, capacity, speed
0   40  50    0    0  1236   0  0  0  number, x, y, load, window, service time, pickup, delivery
1   45  68  -10  912   967  90  2  0
2   45  70   10  825   870  90  0  1
"""

import re

from gpu_aco.io.fleets import conventions
from gpu_aco.io.options import FOR_COSTS, FOR_TABLES, Options
from gpu_aco.problem import Problem

_NUMBER = r"[ \t]+(\d{1,15}(?:\.\d*)?)"
_HEAD = re.compile(
    rf"{conventions.TITLE}(\d{{1,9}}){_NUMBER * 2}\s*\n(?=[ \t]*0(?:[ \t]+-?[\d.]+){{8}}\s*\n)"
)


def recognises(text: str) -> bool:
    return _HEAD.match(text) is not None


def read_problem(text: str, name: str, options: Options) -> Problem:
    options.refuse("a Li and Lim instance", *FOR_TABLES, *FOR_COSTS)
    head = _HEAD.match(text)
    assert head is not None
    rows = conventions.numbers_from(text, head.end(), "a customer").rows(9)
    problem = conventions.from_customers(rows, name, options)
    return conventions.with_fleet(
        problem,
        options,
        depots=[0],
        vehicles=int(head[1]),
        capacity=float(head[2]),
        speed=float(head[3]) or None,  # some files have 0 for the usual 1
        time_windows=rows[:, 4:6],
        service_times=rows[:, 6],
        objective="vehicles",
        **conventions.paired(rows[:, 3], rows[:, 7:], problem.numbers),
    )
