"""Measures gpu-aco beside its peers, and writes docs/benchmarks.md."""
