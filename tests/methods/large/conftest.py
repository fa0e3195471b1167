import pytest

from rd_adapters.files.formats import edge_table
from rd_adapters.files.tables import chunks
from rd_connect.methods.streams import sorting, spilling


@pytest.fixture(autouse=True)
def many_small_pieces(monkeypatch):
    monkeypatch.setattr(edge_table, "PART_BYTES", 40_000)
    monkeypatch.setattr(chunks, "CHUNK", 15_000)
    for module in (sorting, spilling):
        monkeypatch.setattr(module, "BATCH_ENTRIES", 16_384)
