"""What the members of a block have in common: typical nodes, and over-represented attributes."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
from scipy.special import ndtr, xlogy

from rd_connect.base.arrays import Array
from rd_connect.base.shares import percent
from rd_connect.results.grouped import highest

_TYPICAL, _LEADERS, _TRAITS = 5, 3, 3
#: The chance that an attribute which is unrelated to the blocks shows any trait at all.
_FALSE_ALARM = 0.01
_LEAST_LIFT, _LEAST_SHIFT = 1.5, 0.3
#: Numbers with more distinct values than this are measurements, not categories.
_MOST_CATEGORIES = 50

Found = list[tuple[int, float, str]]


def typical_members(labels: Array, misfit: Array, k: int) -> Array:
    """For each block a row with the positions of its best-fitting nodes, padded with -1."""
    return highest(labels, -misfit, k, _TYPICAL)


def leading_members(labels: Array, links: Array, k: int) -> Array:
    """Likewise for its nodes with most links."""
    return highest(labels, links, k, _LEADERS)


def _categories(name: str, blocks: Array, values: list[str], sizes: Array, strata: Array) -> Found:
    """Shares are of all members, also those without a value: a flag is often set only where it holds."""
    index: dict[str, int] = {}
    codes = np.array([index.setdefault(value, len(index)) for value in values], np.int64)
    pairs, counts = np.unique(codes * len(sizes) + blocks, return_counts=True)
    code, block = np.divmod(pairs, len(sizes))
    of_kind = np.unique(code * len(sizes) + strata[block], return_inverse=True)[1]
    overall = np.bincount(of_kind, counts)[of_kind] / np.bincount(strata, sizes)[strata[block]]
    share, among = counts / sizes[block], "of its kind" if np.ptp(strata) > 1 else "overall"
    # Chernoff's bound on the chance of so high a share, which holds without replacement too.
    surprise = sizes[block] * (
        xlogy(share, share / overall) + xlogy(1 - share, (1 - share) / np.maximum(1 - overall, 1e-12))
    )
    lifted = (share >= _LEAST_LIFT * overall) | (1 - share <= (1 - overall) / _LEAST_LIFT)
    texts = list(index)
    return [
        (
            int(block[i]),
            float(surprise[i]),
            f"{name} = {texts[code[i]]} ({percent(share[i])}, against {percent(overall[i])} {among})",
        )
        for i in np.flatnonzero(lifted & (surprise > math.log(len(pairs) / _FALSE_ALARM)))
    ]


def _measurements(name: str, blocks: Array, values: Array, members: Array) -> Found:
    """By ranks, so that heavy tails raise no alarm."""
    k = len(members)
    _, level, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks, sizes = (np.cumsum(ties) - ties / 2)[level], np.bincount(blocks, minlength=k)
    shift = np.bincount(blocks, (ranks - ranks.mean()) / ranks.std(), k) / np.maximum(sizes, 1)
    score = np.abs(shift) * np.sqrt(sizes)
    found, overall = [], np.median(values)
    ordered, start = values[np.lexsort((values, blocks))], np.cumsum(sizes) - sizes
    for block in np.flatnonzero((np.abs(shift) >= _LEAST_SHIFT) & (2 * ndtr(-score) < _FALSE_ALARM / k)):
        middle = (ordered[start[block] + (sizes[block] - 1) // 2] + ordered[start[block] + sizes[block] // 2]) / 2
        some = f" in the {sizes[block]:,} of {members[block]:,} that have one" if sizes[block] < members[block] else ""
        medians = f"median {middle:,.6g}{some}, against {overall:,.6g} overall"
        found.append(
            (int(block), float(score[block] ** 2 / 2), f"{'high' if shift[block] > 0 else 'low'} {name} ({medians})")
        )
    return found


def traits(
    attributes: Mapping[str, Sequence[object]], membership: Array, k: int, strata: Array
) -> list[tuple[str, ...]]:
    """For each block, phrases for what is over-represented in it beside its kind, the most surprising first."""
    found: Found = []
    sizes = np.bincount(membership + 1, minlength=k + 1)[1:]
    for name, column in attributes.items():
        if all(value is column[0] for value in column):
            continue
        # A list, such as a node's tags, counts for each of its items.
        items = [
            (block, item)
            for block, value in zip(membership.tolist(), column, strict=False)
            for item in (set(map(str, value)) if isinstance(value, list | set) else [value])
            if item is not None and item == item and item != "" and block >= 0
        ]
        blocks, texts = np.array([block for block, _ in items], np.int64), [str(item) for _, item in items]
        numbers = None
        with suppress(ValueError):
            numbers = np.array(texts, float) if len(set(texts)) > _MOST_CATEGORIES else None
        if numbers is not None and np.isfinite(numbers).all():
            found += _measurements(name, blocks, numbers, sizes)
        elif items:
            found += _categories(name, blocks, texts, sizes, strata)
    phrases: list[tuple[str, ...]] = [()] * k
    for block, _, phrase in sorted(found, key=lambda trait: (-trait[1], trait[2])):
        phrases[block] = (*phrases[block], phrase)[:_TRAITS]
    return phrases
