"""A tiny request, and a way to vary it."""

import copy

from gpu_aco.io import vroom

SMALL = {
    "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, "capacity": [4]}],
    "jobs": [{"id": 1, "location_index": 1, "delivery": [1]}],
    "shipments": [
        {
            "amount": [2],
            "pickup": {"id": 1, "location_index": 1},
            "delivery": {"id": 2, "location_index": 2},
        }
    ],
    "matrices": {"car": {"durations": [[0, 10, 30], [10, 0, 15], [20, 15, 0]]}},
}


def changed(content, path, value):
    """A copy with the value at a path such as "jobs.0.id"."""
    part = content = copy.deepcopy(content)
    *way, last = (int(key) if key.isdecimal() else key for key in path.split("."))
    for key in way:
        part = part[key]
    part[last] = value
    return content


def problem_of(content, roads=None):
    return vroom.problem_of(vroom.read_request(content), roads)
