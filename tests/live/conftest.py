import pytest

from tests.gpu.conftest import card, cpu, emulated, real_card  # noqa: F401
from tests.toolchain import need_compiler


@pytest.fixture(autouse=True)
def compiler():
    need_compiler()
