import pytest


@pytest.fixture
def path(tmp_path):
    """Without an ending, since the reader goes by content."""
    return tmp_path / "graph"
