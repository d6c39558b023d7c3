"""A small study."""

import pytest

from gpu_aco.problem import generate
from gpu_aco.study import Study


@pytest.fixture
def small():
    return Study(
        instances=[generate.uniform(12, 1), generate.sop(10, 1)],
        algorithms=["rank", "mmas"],
        seeds=[0, 7],
        runs=3,
        options={"preset": "paper", "iterations": 10, "threads": 1},
    )
