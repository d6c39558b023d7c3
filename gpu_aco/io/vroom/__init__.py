"""VROOM's JSON, as docs/API.md of VROOM 1.15 defines it.

bytes ── reader.py ──> Request ── problem.py ──> Problem ── solve ──> plan ── reply.py ──> reply
"""

from gpu_aco.io.vroom.problem import problem_of
from gpu_aco.io.vroom.reader import is_request, read_request

__all__ = ["is_request", "problem_of", "read_request"]
