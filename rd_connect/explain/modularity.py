"""Modularity, and a search for groups that have much of it.

Modularity is the share of the weight that lies inside groups, less the share that the degrees predict. With
direction the prediction goes by out- and in-degrees (Leicht and Newman 2008), and negative links count against
with a prediction of their own (Gomez, Jensen and Arenas 2009).

The search follows Traag, Waltman and van Eck 2019: *units* move between groups, each group is cut into
well-linked parts, and those parts become the units of a smaller network.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, kernel, signed, subroutine
from rd_connect.base.radix import numbered_keys, sorting_order
from rd_connect.results.grouped import first_members

#: A move must gain this share of all weight, so that rounding cannot make units circle.
_ROUNDING = 1e-13
_DIGITS = 14
#: A round that gains less modularity than this is the last.
_SETTLED = 1e-4
#: More units than this are visited in turn: in random order, waiting for memory would take most of the time.
_MOST_AT_RANDOM = 20_000
#: How often a unit is visited, on average, before the groups are taken as they are.
_VISITS = 3


class _Network(NamedTuple):
    """Each link between two units, listed at both ends."""

    start: Array
    far: Array
    weight: Array
    #: Shape (units, few). The degrees predict the weight `pull[u] @ mass[v]` between two units.
    mass: Array
    pull: Array


class _Tally(NamedTuple):
    """Room for the weight from one unit to each group."""

    weight: Array
    listed: Array
    groups: Array

    @classmethod
    def empty(cls, n: int) -> "_Tally":
        return cls(np.zeros(n), np.zeros(n, bool), np.empty(n, np.int64))


@inlined
def _add(tally: _Tally, count: int, group: int, weight: float) -> int:
    if not tally.listed[group]:
        tally.listed[group], tally.weight[group], tally.groups[count] = True, 0.0, group
        count += 1
    tally.weight[group] += weight
    return count


@inlined
def _shift(network: _Network, totals: Array, unit: int, group: int, sign: float) -> None:
    for column in range(totals.shape[1]):
        totals[group, column] += sign * network.mass[unit, column]


@subroutine
def _best_group(
    network: _Network, unit: int, group: Array, within: Array, totals: Array, tally: _Tally
) -> tuple[int, float]:
    """Take a unit's mass out of its group. Returns its best group and the gain over standing alone.

    Only neighbours with the same label in `within` count.
    """
    _shift(network, totals, unit, group[unit], -1.0)
    count = _add(tally, signed(0), group[unit], 0.0)
    for entry in range(network.start[unit], network.start[unit + 1]):
        if within[network.far[entry]] == within[unit]:
            count = _add(tally, count, group[network.far[entry]], network.weight[entry])
    best, most = group[unit], -np.inf
    for index in range(count):
        other = tally.groups[index]
        tally.listed[other] = False
        gain = tally.weight[other]
        for column in range(totals.shape[1]):
            gain -= network.pull[unit, column] * totals[other, column]
        if gain > most + _ROUNDING:
            best, most = other, gain
    return best, most


@kernel
def _move(
    network: _Network,
    queue: Array,
    group: Array,
    within: Array,
    totals: Array,
    sizes: Array,
    waiting: Array,
    tally: _Tally,
) -> int:
    """Move each unit in the queue to its best group, and queue its neighbours again. Returns the number of moves."""
    n = len(queue)
    head, length, unused, moves = 0, n, 0, 0
    for _ in range(_VISITS * n):
        if not length:
            break
        unit, head, length = queue[head], (head + 1) % n, length - 1
        waiting[unit] = False
        best, gain = _best_group(network, unit, group, within, totals, tally)
        if gain < -_ROUNDING and sizes[group[unit]] > 1:
            while sizes[unused]:
                unused = (unused + 1) % n
            best = unused
        _shift(network, totals, unit, best, 1.0)
        if best != group[unit]:
            sizes[group[unit]] -= 1
            sizes[best] += 1
            group[unit], moves = best, moves + 1
            for entry in range(network.start[unit], network.start[unit + 1]):
                other = network.far[entry]
                if not waiting[other] and group[other] != best:
                    waiting[other], queue[(head + length) % n], length = True, other, length + 1
    return moves


@kernel
def _refine(
    network: _Network, order: Array, part: Array, group: Array, totals: Array, alone: Array, tally: _Tally
) -> None:
    """Let each unit that is still alone join the best part of its own group."""
    for unit in order:
        if alone[unit]:
            part[unit] = best = _best_group(network, unit, part, group, totals, tally)[0]
            _shift(network, totals, unit, best, 1.0)
            alone[best] = False


@kernel
def _fill(source: Array, target: Array, weight: Array, cursor: Array, far: Array, listed: Array) -> None:
    for link in range(len(source)):
        for near, other in ((source[link], target[link]), (target[link], source[link])):
            far[cursor[near]], listed[cursor[near]] = other, weight[link]
            cursor[near] += 1


@kernel
def _contract(network: _Network, part: Array, members: Array, tally: _Tally, smaller: _Network) -> None:
    """Fill the links of the network of parts. `members` lists the units part by part."""
    count, end = signed(0), 0
    for index in range(len(members)):
        unit = members[index]
        for entry in range(network.start[unit], network.start[unit + 1]):
            if part[network.far[entry]] != part[unit]:
                count = _add(tally, count, part[network.far[entry]], network.weight[entry])
        if index + 1 == len(members) or part[members[index + 1]] != part[unit]:
            for place in range(count):
                other = tally.groups[place]
                tally.listed[other] = False
                smaller.far[end + place], smaller.weight[end + place] = other, tally.weight[other]
            end, count = end + count, 0
            smaller.start[part[unit] + 1] = end


def compact(labels: Array) -> Array:
    """The labels renumbered to 0, 1, ..., in their order."""
    return numbered_keys(labels.astype(np.int64))[1]


def _summed(rows: Array, group: Array, count: int) -> Array:
    sums = np.empty((count, rows.shape[1]))
    for column in range(rows.shape[1]):
        sums[:, column] = np.bincount(group, rows[:, column], count)
    return sums


def _visiting_order(n: int, rng: np.random.Generator) -> Array:
    return rng.permutation(n) if n <= _MOST_AT_RANDOM else np.roll(np.arange(n), rng.integers(n))


def _moved(network: _Network, group: Array, rng: np.random.Generator) -> int:
    n = len(group)
    totals, sizes = _summed(network.mass, group, n), np.bincount(group, minlength=n)
    return _move(
        network, _visiting_order(n, rng), group, np.zeros(n, np.int64), totals, sizes, np.ones(n, bool), _Tally.empty(n)
    )


def _parts(network: _Network, group: Array, rng: np.random.Generator) -> Array:
    n = len(group)
    part = np.arange(n)
    _refine(network, _visiting_order(n, rng), part, group, network.mass.copy(), np.ones(n, bool), _Tally.empty(n))
    part = compact(part)
    return part if part.max() + 1 < n else group


def _contracted(network: _Network, part: Array, count: int) -> _Network:
    entries = network.start[-1]
    mass, pull = _summed(network.mass, part, count), _summed(network.pull, part, count)
    smaller = _Network(np.zeros(count + 1, np.int64), np.empty(entries, np.int32), np.empty(entries), mass, pull)
    _contract(network, part, sorting_order(part.copy()), _Tally.empty(count), smaller)
    return smaller


def _round(network: _Network, group: Array, rng: np.random.Generator) -> Array:
    unit, group = np.arange(len(group)), group.copy()
    while True:
        _moved(network, group, rng)
        group = compact(group)
        if group.max() + 1 == len(group):
            return group[unit]
        part = _parts(network, group, rng)
        count = int(part.max()) + 1
        network, unit, group = _contracted(network, part, count), part[unit], group[first_members(part, count)]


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
    return np.asarray((_summed(mass, group, count) * _summed(pull, group, count)).sum(axis=1) / 2)


@dataclass(frozen=True, eq=False)
class Linked:
    """Units and at least one link among them. A link may be a loop."""

    n: int
    source: Array
    target: Array
    #: Signed shares, whose magnitudes add up to 1.
    share: Array
    directed: bool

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
    def _network(self) -> _Network:
        between = self.source != self.target
        source, target = self.source[between].astype(np.int64), self.target[between].astype(np.int64)
        start = np.zeros(self.n + 1, np.int64)
        start[1:] = np.cumsum(np.bincount(source, minlength=self.n) + np.bincount(target, minlength=self.n))
        network = _Network(start, np.empty(start[-1], np.int32), np.empty(start[-1]), *self._degree_terms)
        _fill(source, target, self.share[between], start.copy(), network.far, network.weight)
        return network

    @cached_property
    def _with_links(self) -> tuple[Array, "Linked"]:
        """The units that have a link, alone. The others cannot move, and may be nearly all."""
        units, ends = numbered_keys(np.r_[self.source, self.target].astype(np.int64))
        if len(units) == self.n:
            return units, self
        source, target = ends.astype(np.int64).reshape(2, -1)
        return units, Linked(len(units), source, target, self.share, self.directed)

    def inside(self, group: Array) -> Array:
        """The share of all weight that lies inside each group."""
        own = group[self.source]
        return np.bincount(own, np.where(own == group[self.target], self.share, 0), int(group.max()) + 1)

    def surplus(self, group: Array) -> Array:
        """Each group's part of the modularity."""
        return np.asarray(self.inside(group) - predicted(*self._degree_terms, group))

    def modularity(self, group: Array) -> float:
        return round(float(self.surplus(group).sum()), _DIGITS) + 0.0  # Adding zero turns -0.0 into 0.0.

    def settled(self, group: Array, rng: np.random.Generator) -> Array:
        """After single units have moved until none gains by it."""
        group = compact(group)
        while _moved(self._network, group, rng):
            pass
        return compact(group)

    def improved(self, group: Array, rounds: int, rng: np.random.Generator) -> Array:
        """After at most this many rounds of the whole search."""
        units, linked = self._with_links
        if linked is not self:
            found = self.n + group.astype(np.int64)
            found[units] = linked.improved(group[units], rounds, rng)
            return compact(found)
        group, reached = compact(group), -np.inf
        for _ in range(rounds):
            group, before = _round(self._network, group, rng), reached
            if (reached := self.modularity(group)) < before + _SETTLED:
                break
        return self.settled(group, rng)
