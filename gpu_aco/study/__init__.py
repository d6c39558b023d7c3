"""Compares algorithms over instances and seeds, and writes the tables, tests and figures."""

from gpu_aco.study.plan import Study
from gpu_aco.study.run import StudyResult, run_study

__all__ = ["Study", "StudyResult", "run_study"]
