import pytest

from cluster.startup import load_kernels
from tests.railcoord.conftest import crowd, example

__all__ = ["crowd", "example"]


@pytest.fixture(scope="session", autouse=True)
def _kernels():
    """No job is to spend its patience on compiling."""
    load_kernels()
