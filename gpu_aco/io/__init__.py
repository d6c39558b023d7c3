"""Reads problems and tours from files, and writes tours to them."""

from gpu_aco.io.output import to_bytes, write_result, write_tour
from gpu_aco.io.previous import read_previous
from gpu_aco.io.problems import load
from gpu_aco.io.tours import read_tour

__all__ = ["load", "read_previous", "read_tour", "to_bytes", "write_result", "write_tour"]
