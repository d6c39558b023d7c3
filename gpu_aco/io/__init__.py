"""Reads problems and tours from files, and writes tours to them."""

from gpu_aco.io.problems import load

__all__ = ["load"]
