"""The nodes and their links, as columns for the page.

Names are stored in sorted order, where they pack best. The page then numbers the nodes by block, with those that
have none first, and all other columns and the links follow that numbering.
"""

import itertools
import os
from collections.abc import Sequence

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.radix import sorting_order
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.names import TextNames, name_column, taken
from rd_connect.report.atlas import Columns
from rd_connect.report.packing import Texts
from rd_connect.results.grouped import commonest
from rd_connect.results.result import Result

#: Fewer names than this are stored whole, so that a text search of the file finds them.
_FEW_NAMES = 2000


def _shared_length(last: str, name: str) -> int:
    """Only of ASCII, which Python and JavaScript count alike."""
    return len(os.path.commonprefix([last, name])) if name.isascii() else 0  # noqa: RUF071


def _front_coded(names: Sequence[str]) -> Columns:
    """Each name as the length that it shares with the last one, and its rest."""
    shared = [0] * len(names)
    if len(names) > _FEW_NAMES:
        shared[1:] = itertools.starmap(_shared_length, itertools.pairwise(names))
    rest = Texts(name[length:] for name, length in zip(names, shared, strict=True))
    return {"shared": np.array(shared), "rest": rest}


def _is_typical(result: Result) -> Array:
    typical = np.zeros(len(result.membership), bool)
    typical[result.meaning.typical[result.meaning.typical >= 0]] = True
    return typical


def _some_of_each_block(result: Result, count: int) -> Array:
    """The positions of so many nodes: one of each block, then a second one, with the typical ones first."""
    if count >= len(result.membership):
        return np.arange(len(result.membership))
    order = np.lexsort((~_is_typical(result), result.membership))
    blocks = result.membership[order]
    turn = np.arange(len(order)) - np.searchsorted(blocks, blocks)
    return order[np.argsort(turn, kind="stable")[:count]]


class Members:
    """At most `count` of a result's nodes."""

    def __init__(self, result: Result, count: int) -> None:
        self._result = result
        kept = _some_of_each_block(result, count)
        names = TextNames(name_column(result.nodes)).take(kept)
        order = names.order()
        self._names, self._by_name = names.take(order), kept[order]
        #: For each node of the page, its position in the result.
        self._positions = self._by_name[np.argsort(result.membership[self._by_name], kind="stable")]
        self.count = len(kept)

    def numbers(self, at: Array) -> Array:
        """The page's number for each of these positions in the result, or -1 for one that it lacks, or for -1."""
        number = np.full(len(self._result.membership) + 1, -1)
        number[self._positions] = np.arange(self.count)
        return number[at]

    def columns(self) -> Columns:
        """Blocks are stored as their position plus one, so that 0 is none."""
        result, positions = self._result, self._positions
        percent = np.rint(result.confidence[positions] * 100).astype(np.int64)
        community = result.community_membership[positions]
        moved = community != np.r_[result.meaning.community, -1][result.membership[positions]]
        captions = None if result.captions is None else Texts(map(str, taken(result.captions, self._by_name)))
        return _front_coded(list(self._names)) | {
            "caption": captions,
            "block": result.membership[self._by_name] + 1,
            "percent": percent,
            "runnerUp": np.where(percent < 100, result.runner_up[positions] + 1, 0),
            "typical": _is_typical(result)[positions].astype(np.uint8),
            "ownCommunity": np.where(moved, community + 1, 0),
        }

    def links(self, graph: Graph, at: Array) -> Columns:
        """Each link under its lower end, as the step from the last higher end. `at` is from `positions_in`."""
        number = self.numbers(at)
        source, target = number[graph.source], number[graph.target]
        known = np.flatnonzero((source >= 0) & (target >= 0))
        low, high = np.minimum(source, target), np.maximum(source, target)
        order = known[sorting_order(low[known] * self.count + high[known])]
        low, high = low[order], high[order]
        is_first = np.diff(low, prepend=-1) > 0
        return {
            "count": np.bincount(low, minlength=self.count),
            "step": high - np.where(is_first, low, np.roll(high, 1)),
            "reversed": (source[order] != low).astype(np.uint8) if graph.directed else None,
            "layer": None if graph.layer is None else graph.layer[order],
            "layers": graph.layers,
            "signs": [-1 if layer in graph.negative else 1 for layer in range(graph.layer_count)],
            "weight": None if graph.weight is None else graph.weight[order].astype(float),
        }

    def main_partners(self, graph: Graph, at: Array) -> Columns:
        """In place of the links: each node's degree, the block that it has most weight with, and its links there."""
        number = self.numbers(at)
        block = np.r_[self._result.membership, -1][at]
        near, far = number[np.r_[graph.source, graph.target]], block[np.r_[graph.target, graph.source]]
        known = (near >= 0) & (far >= 0)
        near, far = near[known], far[known]
        weight = None if graph.weight is None else np.tile(graph.weight, 2)[known]
        main = commonest(near, far, self.count, 1, weight)[0][:, 0]
        degree, links = (np.bincount(own, minlength=self.count) for own in (near, near[far == main[near]]))
        return {"degree": degree, "block": np.maximum(main, 0), "links": links}
