"""For an adapter that lists links, anomalies or inferred labels."""

from rd_connect.predict.anomalies.listing import list_anomalies
from rd_connect.predict.labels.listing import list_guesses
from rd_connect.predict.links.listing import list_links
from rd_connect.predict.listing import Listing

__all__ = ["Listing", "list_anomalies", "list_guesses", "list_links"]
