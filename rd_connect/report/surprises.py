"""The least likely links of the graph, as rows for the page."""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.graphs.graph import Graph
from rd_connect.report.atlas import Columns
from rd_connect.report.members import Members
from rd_connect.results.result import Result

#: Scoring every link of a larger graph would keep the report waiting.
MOST_SCORED_LINKS = 2_000_000
_LISTED, _LONGEST_NAME = 50, 100


def surprising_rows(result: Result, members: Members, graph: Graph, at: Array, threads: int | None) -> list[Columns]:
    """Most surprising first. `at` is from `positions_in`, and an end's `node` is -1 if the page lacks it."""
    from rd_connect.predict.links.listing import surprising_in

    listing = surprising_in(result, graph, _LISTED, threads)
    if listing is None:
        return []
    number, block = members.numbers(at), np.append(result.membership, -1)[at]

    def end(node: int) -> Columns:
        name = graph.nodes[node] if at[node] < 0 else result.shown(at[node].reshape(1, 1))[0][0]
        return {"node": int(number[node]), "block": int(block[node]) + 1, "name": str(name)[:_LONGEST_NAME]}

    layers = listing.values.get("layer") or [""] * len(listing.reason)
    rows = zip(listing.nodes["source"].tolist(), listing.nodes["target"].tolist(), layers, listing.reason, strict=True)
    return [
        {"ends": [end(source), end(target)], "layer": layer, "reason": reason} for source, target, layer, reason in rows
    ]
