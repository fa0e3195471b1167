"""What is compared of a result. A database keeps that much of its last one."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.results.grouped import looked_up
from rd_connect.results.headlines import headlines
from rd_connect.results.reduced import Reduced
from rd_connect.results.result import Result


class Snapshot(NamedTuple):
    reduced: Reduced
    numbers: Array
    #: Gives a few words for the blocks at some positions.
    headlines: Callable[[Array], list[str]]
    #: For each node of the *later* result, its block's position or -1, and the confidence in that.
    membership: Array
    confidence: Array

    @classmethod
    def of(cls, result: Result, at: Array | None = None) -> "Snapshot":
        """For an earlier result, `at` has the position in it of each of the later one's nodes, or -1."""
        at = np.arange(len(result.membership)) if at is None else at
        membership, confidence = looked_up(result.membership, at), looked_up(result.confidence, at, 0)
        return cls(result.reduced, result.numbers, partial(headlines, result, result.tiers[0]), membership, confidence)

    @classmethod
    def of_rows(
        cls,
        blocks: Sequence[Mapping[str, Any]],
        links: Mapping[str, Sequence[Any]],
        directed: bool,
        labels: Array,
        confidence: Array,
    ) -> "Snapshot":
        """From what `block_records` and `link_arrays` gave, and the block numbers that the later nodes had."""
        blocks = sorted(blocks, key=lambda block: block["block"])
        numbers = np.array([block["block"] for block in blocks])
        membership = np.where(np.isin(labels, numbers), np.searchsorted(numbers, labels), -1)
        # A label may have been copied to another node.
        sizes = np.maximum([block["size"] for block in blocks], np.bincount(membership + 1, None, len(blocks) + 1)[1:])
        layers, layer = np.unique(np.array([name or "" for name in links["layer"]], str), return_inverse=True)
        weights = None if None in links["weight"] else np.array(links["weight"], float)
        reduced = Reduced(
            sizes=sizes,
            side=None,
            directed=directed,
            layers=tuple(filter(None, layers.tolist())),
            negative=() if weights is None else tuple(np.unique(layer[weights < 0]).tolist()),
            layer=layer,
            source=np.searchsorted(numbers, links["source"]),
            target=np.searchsorted(numbers, links["target"]),
            edges=np.array(links["edges"], np.int64),
            weights=None if weights is None else np.abs(weights),
            amounts=None,
        )
        words = np.array([str(block.get("headline", "")) for block in blocks], object)
        return cls(reduced, numbers, lambda chosen: list(words[chosen]), membership, confidence)

    def blocks_left(self, later: Result) -> Array:
        """For each node the number that its block had, if it has another now; or -1."""
        had = looked_up(self.numbers, self.membership)
        return np.where(had == later.numbers[later.membership], -1, had)
