# Every target makes the virtual environment that it needs. `make help` lists them.

PYTHON ?= python3
VENV ?= .venv
CUDA ?= 12
BIN = $(VENV)/bin

.PHONY: run test lint bench bench-gpu bench-sweeps kernel-report help

run: $(VENV)/has-core ## Solve an example, or gpu-aco solve ARGS
	$(BIN)/gpu-aco solve $(or $(ARGS),examples/clustered100.tsp)

test: $(VENV)/has-test $(VENV)/has-dask $(VENV)/has-server ## Run the tests; ARGS go to pytest
	$(BIN)/python -m pytest -n auto --maxprocesses 8 --dist worksteal $(ARGS)

lint: $(VENV)/has-lint $(VENV)/has-dask $(VENV)/has-server ## Check style, types and layers
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

bench: $(VENV)/has-bench $(VENV)/has-compiler $(VENV)/has-server $(VENV)/has-toolpaths ## Rewrite docs/benchmarks.md; ARGS name its sections
	$(BIN)/python -m benchmarks $(ARGS)

bench-gpu: $(VENV)/has-test $(VENV)/has-cuda$(CUDA) ## Check and time a GPU; ARGS=--help says more
	$(BIN)/python -m benchmarks.gpu $(ARGS)

bench-sweeps: $(VENV)/has-bench ## Solve every TSPLIB instance below 1,000 nodes
	$(BIN)/python -m benchmarks sweeps

kernel-report: $(VENV)/has-toolchain ## Registers, spills and occupancy on every architecture
	$(BIN)/python -m benchmarks.kernel_report

help:
	@grep -h '^[a-z-]*:.*## ' $(MAKEFILE_LIST) | sed 's/:.*## /: /'

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# has-NAME marks that the extra NAME is installed.
$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter core,$*),,[$*])"
	@touch $@

include docker/docker.mk
