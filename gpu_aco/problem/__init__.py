"""What is to be solved: nodes, the costs between them, and the rules that a tour must keep."""

from gpu_aco.problem.model import Problem

__all__ = ["Problem"]
