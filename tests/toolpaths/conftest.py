import pytest

import gpu_aco
from gpu_aco.io.output import to_bytes
from tests.toolchain import need_compiler


@pytest.fixture(autouse=True)
def compiler():
    need_compiler()


@pytest.fixture
def sort():
    """From a file's content to the result, and the output in the file's own format."""

    def sort(content, format, **options):
        problem = gpu_aco.load(
            content if isinstance(content, bytes) else content.encode(), **options
        )
        result = gpu_aco.solve(problem, seed=1, threads=1, iterations=3)
        return result, to_bytes(problem, result.tour, format).decode("cp1252")

    return sort
