"""The words for blocks and links in the sentence of an event."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import plural
from rd_connect.base.shares import percent
from rd_connect.explain.changes.relinking import Relinking
from rd_connect.explain.changes.snapshot import Snapshot
from rd_connect.results.differences import Layer, layers_of
from rd_connect.results.grouped import commonest
from rd_connect.results.reduced import Reduced

_NAMED = 3


def listed(names: Sequence[str], count: int) -> str:
    """The first few of `count` things."""
    *first, last = [*names, f"{count - len(names):,} more"] if count > len(names) else names
    return f"{', '.join(first)} and {last}" if first else last


def _links(layer: Layer, reduced: Reduced) -> str:
    sign = "negative" if layer.negative else "positive" if reduced.negative else ""
    return " ".join(filter(None, (sign, layer.type, "links")))


class Names:
    """Of one result's blocks, by position."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._reduced = snapshot, snapshot.reduced

    def _named(self, blocks: Array, with_sizes: bool) -> str:
        shown, names = blocks[:_NAMED], []
        for block, headline in zip(shown.tolist(), self._snapshot.headlines(shown), strict=True):
            size = plural(self._reduced.sizes[block], "node") if with_sizes else ""
            detail = "; ".join(filter(None, (size, headline)))
            names.append(f"block {self._snapshot.numbers[block]}" + (f" ({detail})" if detail else ""))
        return listed(names, len(blocks))

    def of(self, blocks: Array) -> str:
        return self._named(blocks, with_sizes=False)

    def each(self, blocks: Array) -> str:
        return self._named(blocks, with_sizes=True)

    @cached_property
    def _main_layers(self) -> tuple[Array, Array]:
        """For each block its commonest layer, and that one's share of its link ends."""
        reduced = self._reduced
        ends, edges = np.r_[reduced.source, reduced.target], np.tile(reduced.edges, 2)
        layer, totals = commonest(ends, np.tile(reduced.layer, 2), reduced.k, 1, edges)
        return layer[:, 0], totals[:, 0] / np.maximum(np.bincount(ends, edges, reduced.k), 1)

    def links_of(self, block: int) -> str:
        """A further sentence, if the links are of several sorts."""
        if len(self._reduced.layers) < 2 or (layer := self._main_layers[0][block]) < 0:
            return ""
        links, share = _links(layers_of(self._reduced)[layer], self._reduced), percent(self._main_layers[1][block])
        return f" Block {self._snapshot.numbers[block]} has {share} {links}."


def turnover_phrase(absent: int, state: str, shared: int, way: str, names: Names, others: Array) -> str:
    """Such as "28 new nodes and 2 nodes from block 5 (Ann, Bo)"."""
    where = names.of(others) if len(others) == 1 else f"{len(others):,} blocks"
    parts = (absent, plural(absent, f"{state} node")), (shared, f"{plural(shared, 'node')} {way} {where}")
    return " and ".join(text for count, text in parts if count)


def relinking_sentence(found: Relinking, source: str | None, target: str | None, reduced: Reduced) -> str:
    if found.source == found.target:
        where = f"inside {source}"
    elif reduced.directed:
        where = f"from {source or 'various blocks'} to {target or 'various blocks'}"
    else:
        where = f"between {source} and {target or 'various blocks'}"
    links, (old, new) = _links(found.layer, reduced), found.amounts or found.edges
    way = "rose" if new > old else "fell"
    if found.amounts is None:
        return f"The {links} {where} {way} from {old:,} to {new:,}."
    old_mean, new_mean = (f"{mean:,.0f}" if mean >= 100 else f"{mean:.3g}" for mean in (old, new))
    return f"The mean amount of the {links} {where} {way} from {old_mean} to {new_mean}."
