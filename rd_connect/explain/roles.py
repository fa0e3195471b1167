"""A word and a sentence for each block. The rules, first match first, are stated in docs/results.md."""

import numpy as np

from rd_connect.explain.communities import link_ends
from rd_connect.graph import Array
from rd_connect.reduced import Reduced

WORDS = ("isolated", "whole", "source", "sink", "periphery", "core", "side", "bridge", "community", "mixed")
#: How many times a periphery's links its core has, and a side's inside density its partner's.
_CORE_DEGREE, _SIDE_DENSITY = 2.0, 2.0
_ONE_WAY, _BRIDGE_SHARE, _MOSTLY = 0.9, 0.2, 0.5


class _Pattern:
    """The figures that the rules read, one for each block or pair of blocks."""

    def __init__(self, reduced: Reduced, community: Array) -> None:
        positive = reduced.signs.ravel() > 0
        table = (reduced.edges if reduced.weights is None else reduced.weights)[
            positive if positive.any() else ~positive
        ]
        flow, own = table.sum(axis=0), np.eye(reduced.k, dtype=bool)
        ends = link_ends(reduced, flow)
        self.two_mode, self.community = reduced.side is not None, community
        self.links = "links" if reduced.weights is None else "weight"
        self.degree = ends.sum(axis=1) / np.maximum(reduced.sizes, 1)
        self.share = ends / np.maximum(ends.sum(axis=1, keepdims=True), 1e-300)
        self.density = ends / np.maximum(link_ends(reduced, reduced.pairs), 1)
        self.inside = np.diag(self.density)
        self.partner = np.where(own, -1, self.share).argmax(axis=1)
        self.closest = np.where(own, -1, self.density).argmax(axis=1)
        leaving, arriving = (flow * ~own).sum(axis=1), (flow * ~own).sum(axis=0)
        self.outward = leaving / np.maximum(leaving + arriving, 1e-300)
        self.one_way = (
            (np.abs(self.outward - 0.5) >= _ONE_WAY - 0.5) & (np.diag(self.share) < _MOSTLY) & reduced.directed
        )
        # A core is busier than its periphery, and closer to itself than to it. One hub is a core too.
        hubs = (self.degree >= _CORE_DEGREE * self.degree[:, None]) & (self.density > self.inside[:, None])
        self.cores = hubs & ((self.inside >= self.density / 2) | (reduced.sizes <= 2))
        self.core = (self.share * self.cores).argmax(axis=1)
        self.is_periphery = ((self.share * self.cores).sum(axis=1) > np.maximum(np.diag(self.share), 0.3)) & ~(
            self.one_way | self.two_mode
        )


def _role(p: _Pattern, block: int) -> tuple[str, str]:
    share, partner, inside = p.share[block], int(p.partner[block]), p.share[block, block]
    with_partner = f"{share[partner]:.0%} of its {p.links}"
    if not p.degree[block]:
        return "isolated", "Its nodes have no links."
    if len(share) == 1:
        return "whole", "It is the whole graph."
    if p.one_way[block] and p.outward[block] > 0.5:
        return (
            "source",
            f"It sends {p.outward[block]:.0%} of what it has with other blocks, and has most with block {partner}.",
        )
    if p.one_way[block]:
        return (
            "sink",
            (
                f"It receives {1 - p.outward[block]:.0%} of what it has with other blocks, "
                f"and has most with block {partner}."
            ),
        )
    if p.is_periphery[block]:
        core = int(p.core[block])
        return (
            "periphery",
            f"It leans on the busier block {core}: {share[core]:.0%} of its {p.links} there, {inside:.0%} inside.",
        )
    if (dependants := np.flatnonzero(p.is_periphery & (p.core == block))).size:
        other = int(dependants[p.share[block, dependants].argmax()])
        ratio = p.degree[block] / p.degree[other]
        return "core", f"Its nodes have {ratio:.1f} times the {p.links} of those in block {other}, which leans on it."
    across = p.density[block, partner]
    if p.two_mode:
        return "side", f"It has {with_partner} with block {partner}, its main partner on the other side."
    if across > _SIDE_DENSITY * max(p.inside[block], p.inside[partner]) and share[partner] > inside:
        return "side", f"It links across: {with_partner} with block {partner}, {inside:.0%} inside."
    by_community = np.bincount(p.community, share * (np.arange(len(share)) != block))
    if inside < _MOSTLY and len(by_community) > 1 and np.sort(by_community)[-2] >= _BRIDGE_SHARE:
        first, second = (
            int((share * (p.community == group) * (np.arange(len(share)) != block)).argmax())
            for group in np.argsort(-by_community)[:2]
        )
        parts = np.sort(by_community)[::-1]
        return (
            "bridge",
            (
                f"It joins two communities: {parts[0]:.0%} of its {p.links} with that of block {first}, "
                f"{parts[1]:.0%} with that of block {second}."
            ),
        )
    if inside >= _MOSTLY or p.inside[block] >= p.density[block, p.closest[block]]:
        times = p.inside[block] / max(p.density[block, p.closest[block]], 1e-300)
        detail = (
            f", where it is {times:,.1f} times as dense as towards block {p.closest[block]}"
            if 1.05 < times < 1e6
            else ""
        )
        return "community", f"It keeps {inside:.0%} of its {p.links} inside{detail}."
    return "mixed", f"It spreads out: {with_partner} with block {partner}, {inside:.0%} inside, and the rest elsewhere."


def roles(reduced: Reduced, community: Array) -> list[tuple[str, str]]:
    """Sentences name other blocks as "block N" only, so that they can be renumbered."""
    pattern = _Pattern(reduced, np.unique(community, return_inverse=True)[1])
    return [_role(pattern, block) for block in range(reduced.k)]
