import pytest

from railcoord.experiments import gallery


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes longer than the runs, and test_figures.py covers it."""
    monkeypatch.setattr(gallery, "draw_pictures", lambda series: [])
