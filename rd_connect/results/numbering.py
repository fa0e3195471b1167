"""Which number each block, group and community gets."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.results.grouped import first_members, looked_up, majority
from rd_connect.results.result import Result

#: A block survives if it shares this much of the smaller of its old and its new self.
_SURVIVAL = 1 / 3
_NAMED_BLOCK = re.compile(r"(?<=block )\d+")


def by_size(labels: Array, side: Array | None = None) -> Array:
    """Each group's new number: rows before columns, largest first, then by first member."""
    sizes = np.bincount(labels)
    first = first_members(labels, len(sizes))
    number = np.empty(len(sizes), np.int64)
    number[np.lexsort((first, -sizes) if side is None else (first, -sizes, side[first]))] = np.arange(len(sizes))
    return number


def ancestors(labels: Array, earlier: Array, k: int) -> Array:
    """For each of k groups the earlier number that it carries on, or -1. In `earlier`, -1 is a new node."""
    known = (earlier >= 0) & (labels >= 0)
    numbers, old = numbered_keys(earlier[known].astype(np.int64))
    pairs, place = numbered_keys(old * np.int64(k) + labels[known])
    shared, (before, group) = np.bincount(place), np.divmod(pairs, k)
    smaller = np.minimum(np.bincount(old)[before], np.bincount(labels[labels >= 0], minlength=k)[group])
    claims = np.flatnonzero(shared >= _SURVIVAL * smaller)
    claims = claims[np.argsort(-shared[claims], kind="stable")]
    found, free = np.full(k, -1), np.ones(len(numbers), bool)
    while len(claims):  # A claim wins if it is the strongest that is left for both of its ends.
        rank = np.arange(len(claims))
        strongest_of_old = first_members(before[claims], len(numbers))[before[claims]]
        strongest_of_new = first_members(group[claims], k)[group[claims]]
        won = claims[(strongest_of_old == rank) & (strongest_of_new == rank)]
        found[group[won]], free[before[won]] = numbers[before[won]], False
        claims = claims[free[before[claims]] & (found[group[claims]] < 0)]
    return found


def continued(ancestor: Array, allowed: range | None = None) -> Array:
    """Numbers for groups: their ancestor's if that is `allowed`, else the lowest free one, in turn."""
    kept = ancestor >= 0 if allowed is None else (ancestor >= allowed.start) & (ancestor < allowed.stop)
    pool = np.arange(len(ancestor)) if allowed is None else np.arange(allowed.start, allowed.stop)
    numbers = ancestor.copy()
    numbers[~kept] = pool[~np.isin(pool, ancestor[kept])][: np.count_nonzero(~kept)]
    return numbers


def continued_labels(labels: Array, earlier: Array, gaps: bool = True) -> Array:
    """Each node's label, numbered to carry on its earlier one. Without `gaps` the numbers stay below their count."""
    placed, compact = labels >= 0, np.full(len(labels), -1)
    distinct, compact[placed] = numbered_keys(labels[placed].astype(np.int64))
    count = len(distinct)
    return looked_up(continued(ancestors(compact, earlier, count), None if gaps else range(count)), compact)


def renumbered(result: Result, numbers: Sequence[Array], communities: Array) -> Result:
    """The result as it is shown under numbers that may have gaps: an array for each tier, and each node's community."""
    blocks, meaning = numbers[0], result.meaning
    if not np.array_equal(blocks, result.numbers):
        new = dict(zip(map(str, result.numbers.tolist()), map(str, blocks.tolist()), strict=True))
        sentences = tuple(_NAMED_BLOCK.sub(lambda found: new[found[0]], text) for text in meaning.sentences)
        meaning = replace(meaning, sentences=sentences)
    of_block = majority(result.membership, communities, result.k)
    if meaning.community_levels:
        meaning = replace(meaning, community_levels=(communities, *meaning.community_levels[1:]))
    return replace(
        result,
        numbers=blocks,
        levels=tuple(replace(level, numbers=own) for level, own in zip(result.levels, numbers[1:], strict=True)),
        meaning=replace(
            meaning, node_community=communities, community=np.where(of_block < 0, meaning.community, of_block)
        ),
    )


def carried_on(
    result: Result, levels: Sequence[Array], communities: Array, renumber: bool
) -> tuple[Result, list[Array]]:
    """The result under the numbers of an earlier one, and for each level the earlier numbers that it carries on.

    `levels` and `communities` have each node's earlier number, or -1. Unless `renumber`, the result keeps its own.
    """
    numbers, surviving = [np.arange(tier.k) for tier in result.tiers], []
    for tier, earlier in zip(result.tiers, levels, strict=False):
        ancestor = ancestors(result.membership_at(tier.level), earlier, tier.k)
        if renumber:
            numbers[tier.level] = continued(ancestor)
        surviving.append(ancestor[ancestor == numbers[tier.level]])
    own = result.community_membership
    return renumbered(result, numbers, continued_labels(own, communities) if renumber else own), surviving
