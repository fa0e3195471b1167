"""What changed between two results."""

import os

import numpy as np

from rd_connect.base.errors import OptionError
from rd_connect.decomposition import Decomposition, record_of
from rd_connect.explain.changes.events import Change, changes_between
from rd_connect.explain.changes.lineage import Lineage
from rd_connect.explain.changes.snapshot import Snapshot
from rd_connect.graphs.graph import Graph
from rd_connect.results.differences import layers_of, paired_cells
from rd_connect.results.folder import load
from rd_connect.results.matching import positions_in
from rd_connect.results.result import Result

__all__ = ["Change", "compare"]

Given = Decomposition | str | os.PathLike[str]


def compare(before: Given, after: Given) -> list[Change]:
    """The events between two results of one changing graph, or between their folders, weightiest first.

    Blocks may be born, end, split or merge, nodes may move, and the links of two blocks may differ beyond chance.
    Nodes are matched by name. Fit `after` with `previous=before`, so that what differs is the graph, not the search.

    >>> import networkx as nx, rd_connect as rd
    >>> graph = nx.ring_of_cliques(8, 10)
    >>> before = rd.decompose(graph)
    >>> graph.add_edges_from(nx.complete_graph(range(100, 110)).edges)
    >>> [change.sentence for change in rd.compare(before, rd.decompose(graph, previous=before))]
    ['Block 8 (100, 101, 102) has formed, of 10 new nodes.']
    """
    old, new = (load(own) if isinstance(own, str | os.PathLike) else record_of(own) for own in (before, after))
    _check_comparable(old, new)
    no_edges, sides = np.empty(0, np.int32), None if new.reduced.side is None else new.node_sides
    earlier = Snapshot.of(old, positions_in(old, Graph(new.nodes, no_edges, no_edges, new.directed, side=sides)))
    if old.provenance.options != new.provenance.options and _have_the_same_links(earlier, new):
        return []  # Two searches of one graph.
    return changes_between(earlier, new)


def _check_comparable(old: Result, new: Result) -> None:
    if any(own.of_distances or own.method == "assigned" for own in (old, new)):
        raise OptionError("A result of distances, or of assign, has no links of its own to compare. Give two fits.")
    ways = {
        "directed": [own.directed for own in (old, new)],
        "bipartite": [own.reduced.side is not None for own in (old, new)],
        "in layers": [any(layer.type for layer in layers_of(own.reduced)) for own in (old, new)],
    }
    for way, (one, other) in ways.items():
        if one != other:
            raise OptionError(f"Only one of the two results is {way}. Read both graphs the same way.")


def _have_the_same_links(before: Snapshot, after: Result) -> bool:
    """As far as the totals show."""
    lineage = Lineage(before, Snapshot.of(after))
    cells = paired_cells(before.reduced, after.reduced, *lineage.joined_by(slice(None)))
    return not (lineage.came.any() or lineage.went.any() or cells.differ.any())
