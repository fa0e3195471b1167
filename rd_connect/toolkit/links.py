"""For an adapter that lists missing or surprising links."""

from rd_connect.predict.listing import Listing, list_links
from rd_connect.predict.naming import node_positions

__all__ = ["Listing", "list_links", "node_positions"]
