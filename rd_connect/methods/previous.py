"""An earlier result, lined up with the nodes of today's graph."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, OptionError
from rd_connect.explain.changes.events import Change, changes_between
from rd_connect.explain.changes.snapshot import Snapshot
from rd_connect.explain.roles import places_of
from rd_connect.graphs.graph import Graph
from rd_connect.results.differences import paired_cells
from rd_connect.results.folder import load
from rd_connect.results.grouped import looked_up
from rd_connect.results.matching import picked, positions_in
from rd_connect.results.membership import label_of_each
from rd_connect.results.reduced import reduce_graph
from rd_connect.results.result import Result
from rd_connect.search.flat.fit import Start

#: Under this name a result's options count the changed graphs that were followed since the last fresh fit.
FOLLOWED = "followed"
_NOT_ABOUT_BLOCKS = {"attributes", "communities", "max_community_size", "stability", FOLLOWED}


@dataclass(frozen=True)
class Previous:
    """One number for each of the graph's nodes, -1 where it had none."""

    blocks: Array
    communities: Array
    #: The options that it was found with, if known.
    options: Mapping[str, Any] | None
    #: Like `blocks`, for each level above them.
    groups: tuple[Array, ...] = ()
    #: Its length in bits, if known.
    code_length: float | None = None
    #: The method that found it, if known.
    method: str | None = None
    #: Like `communities`, finest first, if their size was limited.
    community_levels: tuple[Array, ...] = ()
    #: Like `blocks`, the place in `WORDS` of each node's role, if known.
    roles: Array | None = None
    #: Its blocks' totals, if known, and how much today's graph has changed those of each node's block.
    snapshot: Snapshot | None = None
    stirred: Array | None = None

    def same_options(self, options: Mapping[str, Any]) -> bool:
        if self.options is None:
            return True
        return all(self.options.get(name) == options[name] for name in options.keys() - _NOT_ABOUT_BLOCKS)

    def start(self, options: Mapping[str, Any]) -> Start:
        """For a search with these options."""
        # Formats 1 and 2, which did not record this option, measured the same blocks a little differently.
        bits = self.code_length if "max_community_size" in (self.options or ()) else None
        toll = 0.0 if self.options is None else math.log(len(self.blocks))  # Anyone's partition is only a start.
        return Start(self.blocks, self.same_options(options), self.groups, bits, toll, self.stirred)

    def changes_to(self, result: Result) -> list[Change] | None:
        """For a result of the graph that this is lined up with. None if too little is known."""
        return None if self.snapshot is None else changes_between(self.snapshot, result)


def _stirred(before: Snapshot, graph: Graph) -> Array | None:
    """For each node, the share of its block's links that differ by their totals. Any change makes it more than 0."""
    old, k = before.reduced, before.reduced.k
    if not graph.edges or graph.directed != old.directed:  # The outline of a stream holds no edges.
        return None
    labels, blocks = np.where(before.membership < 0, k, before.membership), np.arange(k + 1)
    now = reduce_graph(replace(graph, unobserved=None), labels, k + 1)
    cells = paired_cells(old, now, blocks, blocks)
    ends, change = np.r_[cells.source, cells.target], np.maximum(np.abs(cells.edges[1] - cells.edges[0]), cells.differ)
    changed = np.bincount(ends, np.tile(change, 2), k + 1) + (now.sizes != np.append(old.sizes, 0))
    stirred = changed / np.maximum(np.bincount(ends, np.tile(cells.edges.max(axis=0), 2), k + 1), 1)
    return np.asarray(stirred[labels])


def _numbered(labels: list[Any]) -> Array:
    """Labels that can be block numbers stay as they are."""
    used = dict.fromkeys(label for label in labels if label is not None)
    numbers = all(isinstance(label, Integral) and 0 <= int(label) < 2**31 for label in used)
    number = {label: label if numbers else index for index, label in enumerate(used)}
    return np.array([number.get(label, -1) for label in labels], np.int64)


def _lined_up(result: Result, graph: Graph) -> Previous:
    if (result.reduced.side is None) != (graph.side is None):
        raise OptionError("Only one of the graph and the previous result is bipartite. Read both the same way.")
    at = positions_in(result, graph)
    blocks, *groups = (picked(result.membership_at(tier.level), at) for tier in result.tiers)
    return Previous(
        blocks,
        picked(result.community_membership, at),
        result.provenance.options,
        tuple(groups),
        result.code_length,
        result.method,
        tuple(picked(level, at) for level in result.meaning.community_levels),
        looked_up(places_of(result.meaning.words), blocks),
        None if result.method == "assigned" else Snapshot.of(result, at),
    )


def previous_for(given: Any, graph: Graph) -> Previous | None:
    """From a result, its folder, or anyone's partition."""
    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        given = load(given)
    if isinstance(given, Result):
        given = _lined_up(given, graph)
    elif not isinstance(given, Previous):
        given = Previous(_numbered(label_of_each(given, graph)), np.full(graph.n, -1), None)
    if not (given.blocks >= 0).any():
        raise InputError("The previous result has none of this graph's nodes. Give the right one, or leave it out.")
    return replace(given, stirred=given.snapshot and _stirred(given.snapshot, graph))
