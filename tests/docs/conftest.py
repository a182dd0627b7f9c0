from tests.railcoord.conftest import run

__all__ = ["run"]
