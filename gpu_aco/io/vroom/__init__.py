"""VROOM's JSON, as docs/API.md of VROOM 1.15 defines it.

bytes ── reader.py ──> Request ── problem.py ──> Problem ── solve ──> plan ── replies.py ──> reply
"""

from gpu_aco.io.vroom.plans import is_reply, read_reply, settings_of, stops_in_reply
from gpu_aco.io.vroom.problem import origin_for_reply, origin_of, problem_of, read_problem
from gpu_aco.io.vroom.reader import is_request, read_request
from gpu_aco.io.vroom.replies import error_reply, reply

__all__ = [
    "error_reply", "is_reply", "is_request", "origin_for_reply", "origin_of", "problem_of",
    "read_problem", "read_reply", "read_request", "reply", "settings_of", "stops_in_reply",
]  # fmt: skip
