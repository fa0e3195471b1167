"""The blocks, the tiers above them and the links within each tier, as columns for the page."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.report.packing import Texts
from rd_connect.results.headlines import headlines
from rd_connect.results.levels import Tier
from rd_connect.results.reduced import Reduced
from rd_connect.results.result import Result

Columns = dict[str, Any]
#: Characters of a headline or a trait.
_LONGEST_TEXT = 200
#: A tier that is cut short keeps this many cells for each unit that it describes.
_CELLS_PER_UNIT = 20


def _outlines(result: Result) -> dict[str, list[Tier]]:
    outlines = {"levels": list(result.tiers[1:])} if result.levels else {}
    for name, values in (("communities", result.meaning.community), ("kinds", result.reduced.kind)):
        if values is not None:
            numbers, group = np.unique(values, return_inverse=True)
            if 1 < len(numbers) < result.k:
                outlines[name] = [Tier(1, result.reduced, group, numbers, None)]
    return outlines


def _cells(reduced: Reduced, ends: Array, most: int) -> Columns:
    """At most so many: those inside a unit, and then those that hold the largest share of one unit's links."""
    source, target = reduced.source, reduced.target
    kept = np.arange(len(source))
    if len(kept) > most:
        share = reduced.edges / np.minimum(ends[source], ends[target])
        kept = np.sort(np.lexsort((-share, source != target))[:most])
    source, target = source[kept], target[kept]
    return {
        "complete": len(kept) == len(reduced.edges),
        "layer": reduced.layer[kept],
        "sourceStep": np.diff(source, prepend=0) % reduced.k,
        "targetStep": (target - source) % reduced.k,
        "edges": reduced.edges[kept],
        "weight": None if reduced.weights is None else reduced.weights[kept],
        "unobserved": None if reduced.unobserved is None else reduced.unobserved[source, target],
    }


def _largest(tier: Tier, count: int) -> Array:
    return np.argsort(-tier.sizes, kind="stable")[:count]


def _for_some(texts: Iterable[str], units: Array, count: int) -> Texts:
    """A column that is empty for all other units."""
    column = Texts([""] * count)
    for unit, text in zip(units.tolist(), texts, strict=True):
        column[unit] = text
    return column


class Atlas:
    def __init__(self, result: Result) -> None:
        self._result = result
        self._outlines = _outlines(result)
        self.detail_for_all_cells = math.ceil(len(result.reduced.edges) / _CELLS_PER_UNIT)
        #: The `detail` at which nothing is left out.
        self.full_detail = max(result.k, self.detail_for_all_cells)

    def _tier(self, tier: Tier, detail: int) -> Columns:
        reduced, described = tier.reduced, _largest(tier, detail)
        own = reduced.source == reduced.target

        def inside(values: Array) -> Array:
            return np.bincount(reduced.source[own], values[own], tier.k).astype(values.dtype)

        ends = np.bincount(np.r_[reduced.source, reduced.target], np.tile(reduced.edges, 2), tier.k).astype(np.int64)
        words = (headline[:_LONGEST_TEXT] for headline in headlines(self._result, tier, described))
        return {
            "number": tier.numbers,
            "size": tier.sizes,
            "headline": _for_some(words, described, tier.k),
            "ends": ends,
            "inside": inside(reduced.edges),
            "insideWeight": None if reduced.weights is None else inside(reduced.signed_weights),
            "cells": _cells(reduced, ends, _CELLS_PER_UNIT * detail),
        }

    def _outline(self, tiers: list[Tier], detail: int) -> list[Columns]:
        """A tier's `parent` has, for each unit of the tier below, its unit in this one."""
        parents = [tiers[0].of_block, *(tier.parent for tier in tiers[:-1])]
        return [self._tier(tier, detail) | {"parent": parent} for tier, parent in zip(tiers, parents, strict=True)]

    def _blocks(self, detail: int) -> Columns:
        result, meaning = self._result, self._result.meaning
        described = _largest(result.tiers[0], detail)
        words, role = np.unique(list(meaning.words), return_inverse=True)
        confidence = np.bincount(result.membership + 1, result.confidence, result.k + 1)[1:]
        sentences = map(self._result.description, described.tolist())
        traits = ("\n".join(text[:_LONGEST_TEXT] for text in meaning.traits[block]) for block in described.tolist())
        return self._tier(result.tiers[0], detail) | {
            "community": meaning.community,
            "kind": result.reduced.kind,
            "side": result.reduced.side,
            "roleWords": words.tolist(),
            "role": role,
            "percent": np.rint(100 * confidence / np.maximum(result.sizes, 1)).astype(np.int64),
            "sentence": _for_some(sentences, described, result.k),
            "traits": _for_some(traits, described, result.k),
        }

    def columns(self, detail: int) -> Columns:
        """With words for the `detail` largest units of each tier, and cells in proportion. Totals stay exact."""
        reduced = self._result.reduced
        return {
            "directed": reduced.directed,
            "layers": reduced.layers,
            "signs": reduced.signs,
            "kinds": () if reduced.kind is None else reduced.kinds,
            "blocks": self._blocks(detail),
            "outlines": {name: self._outline(tiers, detail) for name, tiers in self._outlines.items()},
        }
