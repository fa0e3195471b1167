"""Modularity, and groups that have much of it.

Modularity is the share of the weight that lies inside groups, less the share that the degrees predict. With
direction the prediction goes by out- and in-degrees (Leicht and Newman 2008), and negative links count against
with a prediction of their own (Gomez, Jensen and Arenas 2009).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.explain.leiden import Network, Rules, after_round, compact, moved, summed
from rd_connect.graphs.components import flattened, join
from rd_connect.results.grouped import first_members

_DIGITS = 14
#: A round that gains less modularity than this is the last.
_SETTLED = 1e-4
#: With negative links, moves and the parting of what they disconnect could undo each other for ever.
_MOST_SETTLINGS = 20
_FREE = Rules()


def parted(labels: Array, by: Array) -> Array:
    """Labels parted by other labels, and numbered by their first members."""
    both = compact(labels * np.int64(by.max() + 1) + by)
    return compact(first_members(both, int(both.max()) + 1))[both]


def connected_parts(group: Array, source: Array, target: Array) -> Array:
    """The groups, parted where no link inside holds them together, and numbered by their first members."""
    root, inside = np.arange(len(group)), group[source] == group[target]
    join(root, source[inside], target[inside])
    return flattened(root)


def degree_terms(strength: Array, directed: bool) -> tuple[Array, Array]:
    """`mass` and `pull`, from each unit's share of all weight by sign and by end: shape (2, 2, units)."""
    mass, pull = [], []
    for sign, (leaving, arriving) in zip((1, -1), strength, strict=True):
        if total := leaving.sum():
            mass += [leaving, arriving] if directed else [leaving + arriving]
            far = [arriving, leaving] if directed else [(leaving + arriving) / 2]
            pull += [sign * column / total for column in far]
    return np.column_stack(mass), np.column_stack(pull)


def predicted(mass: Array, pull: Array, group: Array) -> Array:
    """The share of all weight that the degrees predict inside each group."""
    count = int(group.max()) + 1
    return np.asarray((summed(mass, group, count) * summed(pull, group, count)).sum(axis=1) / 2)


@dataclass(frozen=True, eq=False)
class Linked:
    """Units and at least one link among them. A link may be a loop."""

    n: int
    source: Array
    target: Array
    #: Signed shares, whose magnitudes add up to 1.
    share: Array
    directed: bool
    #: The nodes in each unit, if not one.
    size: Array | None = None
    #: If given, only units with the same label here may share a group.
    within: Array | None = None

    @classmethod
    def of(cls, n: int, source: Array, target: Array, weight: Array, directed: bool) -> "Linked":
        """From signed weights, which are summed for each pair and sign. Their order then decides nothing."""
        if not directed:
            source, target = np.minimum(source, target), np.maximum(source, target)
        keys, place = numbered_keys(np.where(weight < 0, n * n, 0) + source * np.int64(n) + target)
        return cls(n, keys // n % n, keys % n, np.bincount(place, weight) / np.abs(weight).sum(), directed)

    @cached_property
    def _degree_terms(self) -> tuple[Array, Array]:
        signs = (np.maximum(self.share, 0), np.maximum(-self.share, 0))
        strength = [[np.bincount(ends, own, self.n) for ends in (self.source, self.target)] for own in signs]
        return degree_terms(np.array(strength), self.directed)

    @cached_property
    def strength(self) -> Array:
        """The share of all weight that each unit's links have. A loop counts twice."""
        return np.asarray(self._degree_terms[0].sum(axis=1))

    @cached_property
    def _network(self) -> Network:
        (mass, pull), binding = self._degree_terms, self.source != self.target
        if self.within is not None:
            binding &= self.within[self.source] == self.within[self.target]
        mass = np.column_stack([mass, np.ones(self.n) if self.size is None else self.size])
        return Network.of(self.source[binding], self.target[binding], self.share[binding], mass, pull)

    @cached_property
    def _with_links(self) -> tuple[Array, "Linked"]:
        """The units that have a link, alone. The others cannot move, and may be nearly all."""
        units, ends = numbered_keys(np.r_[self.source, self.target].astype(np.int64))
        if len(units) == self.n:
            return units, self
        source, target = ends.astype(np.int64).reshape(2, -1)
        size, within = (None if own is None else own[units] for own in (self.size, self.within))
        return units, Linked(len(units), source, target, self.share, self.directed, size, within)

    def contracted(self, group: Array) -> "Linked":
        """With each group as one unit."""
        count = int(group.max()) + 1
        linked = Linked.of(count, group[self.source], group[self.target], self.share, self.directed)
        within = None if self.within is None else self.within[first_members(group, count)]
        return replace(linked, size=np.bincount(group, self.size), within=within)

    def nodes_with(self, group: Array) -> Array:
        """For each unit, the number of nodes in its group."""
        return np.bincount(group, self.size)[group]

    def connected(self, group: Array) -> Array:
        return connected_parts(group, self.source, self.target)

    def inside(self, group: Array) -> Array:
        """The share of all weight that lies inside each group."""
        own = group[self.source]
        return np.bincount(own, np.where(own == group[self.target], self.share, 0), int(group.max()) + 1)

    def surplus(self, group: Array) -> Array:
        """Each group's part of the modularity."""
        return np.asarray(self.inside(group) - predicted(*self._degree_terms, group))

    def surplus_by(self, region: Array, group: Array) -> Array:
        """Each region's part of the modularity. No group spans two."""
        return np.bincount(region[first_members(group, int(group.max()) + 1)], self.surplus(group))

    def modularity(self, group: Array) -> float:
        return round(float(self.surplus(group).sum()), _DIGITS) + 0.0  # Adding zero turns -0.0 into 0.0.

    def improved(self, group: Array, rounds: int, rng: np.random.Generator, rules: Rules = _FREE) -> Array:
        """Connected groups, after at most this many rounds of the search, and then moves of single units."""
        units, linked = self._with_links
        if linked is not self:
            found = self.n + np.arange(self.n)
            found[units] = linked.improved(group[units], rounds, rng, rules)
            return self.connected(found)
        group, reached = compact(group), -np.inf
        for _ in range(rounds):
            group, before = after_round(self._network, group, rules, rng), reached
            if (reached := self.modularity(group)) < before + _SETTLED:
                break
        group = self.connected(group)
        for _ in range(_MOST_SETTLINGS):
            if not moved(self._network, group, rules, rng):
                break
            group = self.connected(group)
        return group
