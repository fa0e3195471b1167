"""A word for each block. The rules, first match first, are stated in docs/results.md."""

from collections.abc import Iterable
from enum import IntEnum, auto

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.explain.pattern import CORE_DEGREE, HUB_SIZE, Neighbours
from rd_connect.results.reduced import Reduced

WORDS = ("isolated", "whole", "source", "sink", "periphery", "core", "side", "bridge", "community", "mixed")
#: The sides' density towards each other is this many times that inside either.
_SIDE_DENSITY = 2.0
_ONE_WAY, _BRIDGE_SHARE, _LEANING, MOSTLY = 0.9, 0.2, 0.3, 0.5
#: A block that leans on several cores, but on none more than on itself, has this many times as many links with them.
_SPREAD_LEANING = 2.0
#: After an earlier result, a figure must pass a threshold by this factor to change the word.
_LOYALTY = 1.15


class Rule(IntEnum):
    """Why a block has its word, which is the start of the name."""

    ISOLATED = 0
    WHOLE = auto()
    WHOLE_KIND = auto()
    MIXED_NEGATIVE = auto()
    CORE_OF_KIND = auto()
    PERIPHERY_OF_KIND = auto()
    BRIDGE_OF_KIND = auto()
    SIDE_OF_KIND = auto()
    SOURCE = auto()
    SINK = auto()
    PERIPHERY = auto()
    CORE = auto()
    SIDE_OF_TWO_MODES = auto()
    CORE_AS_HUB = auto()
    SIDE = auto()
    BRIDGE = auto()
    COMMUNITY = auto()
    MIXED = auto()


_WORD_OF_RULE = np.array([rule.name.split("_")[0].lower() for rule in Rule], object)


def places_of(words: Iterable[object]) -> Array:
    """In `WORDS`, or -1."""
    return np.array([WORDS.index(word) if word in WORDS else -1 for word in words], np.int64)


def _leads_to_core(links: Neighbours, is_small: Array, favour: Array) -> Array:
    """A core is busier than its periphery, draws it more than that does itself, and is closer to itself than to it.

    One hub is a core too.
    """
    return np.asarray(
        (favour * links.degree[links.far] >= CORE_DEGREE * links.degree[links.near])
        & (favour * links.density > links.inside_density[links.near])
        & ((favour * links.inside_density[links.far] >= links.density / 2) | is_small[links.far])
    )


class Roles:
    """Each block's rule, and the figures that it was chosen by.

    `unlinked` counts each block's nodes without links, and `earlier` has the place of its earlier word, or -1.
    """

    def __init__(self, reduced: Reduced, community: Array, unlinked: Array, earlier: Array | None = None) -> None:
        links, k = Neighbours(reduced), reduced.k
        self._earlier = np.full(k, -1) if earlier is None else earlier
        self.reduced, self.unlinked, self.all_negative = reduced, unlinked, links.all_negative
        self.degree, self.outward = links.degree, links.outward
        self.inside, self.inside_density = links.inside_share, links.inside_density
        self.partner, self.closest = links.strongest(links.share), links.strongest(links.density)
        self.communities = links.main_communities(community)
        self.has_kinds = reduced.kind is not None and len(reduced.kinds) > 1

        favour, is_small = self._favour("periphery"), reduced.sizes <= HUB_SIZE
        to_core = _leads_to_core(links, is_small, favour[links.near])
        self.core, self.to_cores = (
            links.strongest(links.share, to_core),
            np.bincount(links.near, links.share * to_core, k),
        )
        leans = (favour * self.to_cores > np.maximum(self.inside, _LEANING)) & (
            (favour * self.core.share > self.inside) | (favour * self.to_cores >= _SPREAD_LEANING * self.inside)
        )
        favour = self._favour("source", "sink")
        is_lopsided = np.abs(self.outward - 0.5) * favour >= _ONE_WAY - 0.5
        one_way = is_lopsided & (self.inside < favour * MOSTLY) & reduced.directed
        two_modes = np.full(k, reduced.side is not None)
        rules_of_kinds = self._rules_of_kinds(links) if self.has_kinds else {}
        leans &= ~np.any([one_way, two_modes, *rules_of_kinds.values()], axis=0)
        as_core, as_side, as_community = map(self._favour, ("core", "side", "community"))
        is_main = (self.core.block[links.near] == links.far) | (as_core[links.far] > 1)
        depends = leans[links.near] & is_main & _leads_to_core(links, is_small, as_core[links.far])
        self.dependant = links.strongest(links.share, np.roll(depends, len(depends) // 2))  # From the other end.

        partner, has_partner = self.partner.block, self.partner.block >= 0
        inside_either = np.maximum(self.inside_density, self.inside_density[partner])
        is_hub = (as_core * self.degree >= CORE_DEGREE * self.degree[partner]) & (
            as_core * self.partner.density > self.inside_density[partner]
        )
        is_across = as_side * self.partner.density > _SIDE_DENSITY * inside_either
        is_densest = as_community * self.inside_density >= self.closest.density
        rules = {
            Rule.ISOLATED: (unlinked == reduced.sizes) | ((unlinked > MOSTLY * reduced.sizes) & (k > 1)),
            Rule.WHOLE: np.full(k, k == 1),
            Rule.MIXED_NEGATIVE: self.degree == 0,
            **rules_of_kinds,
            Rule.SOURCE: one_way & (self.outward > 0.5),
            Rule.SINK: one_way,
            Rule.PERIPHERY: leans,
            Rule.CORE: self.dependant.block >= 0,
            Rule.SIDE_OF_TWO_MODES: two_modes,
            Rule.CORE_AS_HUB: is_small & has_partner & is_hub,
            Rule.SIDE: is_across & (as_side * self.partner.share > self.inside),
            Rule.BRIDGE: self._bridges(),
            Rule.COMMUNITY: (as_community * self.inside >= MOSTLY) | is_densest,
        }
        self.rule = np.select(list(rules.values()), list(map(int, rules)), int(Rule.MIXED))

    @property
    def words(self) -> list[str]:
        return list(_WORD_OF_RULE[self.rule].tolist())

    def _favour(self, *words: str) -> Array:
        """For each block, by what factor the thresholds of these words are easier to pass."""
        had_none = self._earlier <= WORDS.index("whole")  # Isolated and whole come of no threshold.
        return np.select([had_none, np.isin(self._earlier, places_of(words))], [1, _LOYALTY], 1 / _LOYALTY)

    def _bridges(self) -> Array:
        favour = self._favour("bridge")
        return np.asarray((self.inside < favour * MOSTLY) & (favour * self.communities[1].share >= _BRIDGE_SHARE))

    def _rules_of_kinds(self, links: Neighbours) -> dict[Rule, Array]:
        """That kinds link to other kinds is the schema, so such a block is compared with the rest of its kind."""
        kind, sizes = np.asarray(self.reduced.kind), self.reduced.sizes
        mean_degree = np.bincount(kind, self.degree * sizes)[kind] / np.maximum(np.bincount(kind, sizes)[kind], 1)
        self.against_kind = self.degree / np.where(mean_degree > 0, mean_degree, 1)
        across = np.bincount(links.near, links.share * (kind[links.near] != kind[links.far]), len(kind)) > MOSTLY
        return {
            Rule.WHOLE_KIND: np.bincount(kind)[kind] == 1,
            Rule.CORE_OF_KIND: across & (self.against_kind * self._favour("core") >= CORE_DEGREE),
            Rule.PERIPHERY_OF_KIND: across & (self.against_kind <= self._favour("periphery") / CORE_DEGREE),
            Rule.BRIDGE_OF_KIND: across & self._bridges(),
            Rule.SIDE_OF_KIND: across,
        }
