"""For an adapter whose graph is too large to hold: a scratch folder, and the stream that is made from its parts."""

from rd_connect.methods.streams.store import ANOTHER_FOLDER, Store, scratch_store
from rd_connect.methods.streams.stream import Stream

__all__ = ["ANOTHER_FOLDER", "Store", "Stream", "scratch_store"]
