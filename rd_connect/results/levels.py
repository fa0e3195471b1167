"""The levels of a result: its blocks, and ever coarser groups of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.results.reduced import Reduced

_FEWER, _NEARLY_ALL = 0.75, 0.9


@dataclass(frozen=True, eq=False)
class Grouping:
    """A level above the blocks, as it is stored."""

    #: For each block or group of the level below, the position of its group in this one.
    parent: Array
    #: What each group is called when written out.
    numbers: Array


@dataclass(frozen=True, eq=False)
class Tier:
    """Any level, with what follows from the stored ones. Level 0 is the blocks."""

    level: int
    blocks: Reduced
    #: The position of each block's group.
    of_block: Array
    numbers: Array
    #: The position of each group's group one level up, or None at the top.
    parent: Array | None

    @property
    def k(self) -> int:
        return len(self.numbers)

    @property
    def key(self) -> str:
        """The word for one of its parts, and the column that holds their numbers."""
        return "group" if self.level else "block"

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.of_block, self.blocks.sizes, self.k).astype(np.int64)

    @cached_property
    def reduced(self) -> Reduced:
        return self.blocks.grouped(self.of_block) if self.level else self.blocks


def tiers_of(blocks: Reduced, numbers: Array, groupings: tuple[Grouping, ...]) -> tuple[Tier, ...]:
    tiers, of_block = [], np.arange(blocks.k)
    for level, above in enumerate(groupings):
        tiers.append(Tier(level, blocks, of_block, numbers, above.parent))
        of_block, numbers = above.parent[of_block], above.numbers
    return (*tiers, Tier(len(groupings), blocks, of_block, numbers, None))


def telling(tiers: tuple[Tier, ...]) -> list[Tier]:
    """The levels above the blocks that join many parts, and do not put nearly all nodes into one."""
    kept = [tiers[0]]
    for tier in tiers[1:]:
        if tier.k <= _FEWER * kept[-1].k and tier.sizes.max() < _NEARLY_ALL * tier.sizes.sum():
            kept.append(tier)
    return kept[1:]
