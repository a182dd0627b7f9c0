import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The first example of a test may have to compile the kernels, so nothing here is timed.
settings.register_profile(
    "railcoord",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("railcoord")


@pytest.fixture(scope="session")
def data() -> Path:
    """The folder of public benchmark problems, which are not part of this repository."""
    folder = os.environ.get("RAILCOORD_DATA")
    if not folder:
        pytest.skip("RAILCOORD_DATA does not name the folder of public benchmark problems")
    return Path(folder)
