"""One round of the search for groups of high modularity.

It follows Traag, Waltman and van Eck 2019: *units* move between groups, each group is cut into well-linked parts, and
those parts become the units of a smaller network.
"""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, kernel, signed, subroutine
from rd_connect.base.radix import numbered_keys, sorting_order
from rd_connect.results.grouped import first_members

#: A move must gain this share of all weight, so that rounding cannot make units circle.
_ROUNDING = 1e-13
#: More units than this are visited in turn: in random order, waiting for memory would take most of the time.
_MOST_AT_RANDOM = 20_000
#: How often a unit is visited, on average, before the groups are taken as they are.
_VISITS = 3
#: Beyond this share of the limit, a group takes only units that have `_BELONGING` times the weight there that they have
#: in their own. Else a unit could take the last place, and strand the neighbours that hang on it.
_OPEN_TO_ALL, _BELONGING = 0.8, 2.0


class Network(NamedTuple):
    """Each link between two units, listed at both ends."""

    start: Array
    far: Array
    weight: Array
    #: Shape (units, few). The last column of `mass` counts nodes. By the others, the degrees predict the weight
    #: `pull[u] @ mass[v]` between two units.
    mass: Array
    pull: Array

    @classmethod
    def of(cls, source: Array, target: Array, weight: Array, mass: Array, pull: Array) -> "Network":
        """From links of which none is a loop."""
        n, source, target = len(mass), source.astype(np.int64), target.astype(np.int64)
        start = np.zeros(n + 1, np.int64)
        start[1:] = np.cumsum(np.bincount(source, minlength=n) + np.bincount(target, minlength=n))
        network = cls(start, np.empty(start[-1], np.int32), np.empty(start[-1]), mass, pull)
        _fill(source, target, weight, start.copy(), network.far, network.weight)
        return network


class Rules(NamedTuple):
    #: The most nodes in a group.
    limit: float = np.inf
    #: What a unit must gain to leave its group, as a share of the weight of its links to other units.
    inertia: float = 0.0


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
def _shift(network: Network, totals: Array, unit: int, group: int, sign: float) -> None:
    for column in range(totals.shape[1]):
        totals[group, column] += sign * network.mass[unit, column]


@subroutine
def _best_group(
    network: Network, unit: int, group: Array, within: Array, totals: Array, tally: _Tally, limit: float, inertia: float
) -> tuple[int, float]:
    """Take a unit's mass out of its group. Returns its best group and the gain over standing alone.

    Only neighbours with the same label in `within` count, and only groups with room. See `Rules`.
    """
    _shift(network, totals, unit, group[unit], -1.0)
    count, hold = _add(tally, signed(0), group[unit], 0.0), 0.0
    for entry in range(network.start[unit], network.start[unit + 1]):
        if within[network.far[entry]] == within[unit]:
            count = _add(tally, count, group[network.far[entry]], network.weight[entry])
            hold += inertia * abs(network.weight[entry])
    best, most = group[unit], -np.inf
    for index in range(count):
        other = tally.groups[index]
        tally.listed[other] = False
        is_own = other == group[unit]
        gain = tally.weight[other] + (hold if is_own else 0.0)
        for column in range(network.pull.shape[1]):
            gain -= network.pull[unit, column] * totals[other, column]
        room = limit if tally.weight[other] > _BELONGING * tally.weight[group[unit]] else _OPEN_TO_ALL * limit
        if gain > most + _ROUNDING and (is_own or totals[other, -1] + network.mass[unit, -1] <= room):
            best, most = other, gain
    return best, most


@kernel
def _move(
    network: Network,
    queue: Array,
    group: Array,
    within: Array,
    totals: Array,
    sizes: Array,
    waiting: Array,
    tally: _Tally,
    limit: float,
    inertia: float,
) -> int:
    """Move each unit in the queue to its best group, and queue its neighbours again. Returns the number of moves."""
    n = len(queue)
    head, length, unused, moves = 0, n, 0, 0
    for _ in range(_VISITS * n):
        if not length:
            break
        unit, head, length = queue[head], (head + 1) % n, length - 1
        waiting[unit] = False
        best, gain = _best_group(network, unit, group, within, totals, tally, limit, inertia)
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
    network: Network, order: Array, part: Array, group: Array, totals: Array, alone: Array, tally: _Tally
) -> None:
    """Let each unit that is still alone join the best part of its own group."""
    for unit in order:
        if alone[unit]:
            part[unit] = best = _best_group(network, unit, part, group, totals, tally, np.inf, 0.0)[0]
            _shift(network, totals, unit, best, 1.0)
            alone[best] = False


@kernel
def _fill(source: Array, target: Array, weight: Array, cursor: Array, far: Array, listed: Array) -> None:
    for link in range(len(source)):
        for near, other in ((source[link], target[link]), (target[link], source[link])):
            far[cursor[near]], listed[cursor[near]] = other, weight[link]
            cursor[near] += 1


@kernel
def _contract(network: Network, part: Array, members: Array, tally: _Tally, smaller: Network) -> None:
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


def summed(rows: Array, group: Array, count: int) -> Array:
    sums = np.empty((count, rows.shape[1]))
    for column in range(rows.shape[1]):
        sums[:, column] = np.bincount(group, rows[:, column], count)
    return sums


def _visiting_order(n: int, rng: np.random.Generator) -> Array:
    return rng.permutation(n) if n <= _MOST_AT_RANDOM else np.roll(np.arange(n), rng.integers(n))


def moved(network: Network, group: Array, rules: Rules, rng: np.random.Generator) -> int:
    """Let single units change `group`. Returns the number of moves."""
    n = len(group)
    order = _visiting_order(n, rng)
    if rules.limit < np.inf:  # The weakest have the fewest places to go, so they choose first.
        order = order[np.argsort(network.mass[order, :-1].sum(axis=1), kind="stable")]
    totals, sizes, waiting = summed(network.mass, group, n), np.bincount(group, minlength=n), np.ones(n, bool)
    anywhere, tally = np.zeros(n, np.int64), _Tally.empty(n)
    return _move(network, order, group, anywhere, totals, sizes, waiting, tally, float(rules.limit), rules.inertia)


def _parts(network: Network, group: Array, rng: np.random.Generator) -> Array:
    n = len(group)
    part = np.arange(n)
    _refine(network, _visiting_order(n, rng), part, group, network.mass.copy(), np.ones(n, bool), _Tally.empty(n))
    part = compact(part)
    return part if part.max() + 1 < n else group


def _contracted(network: Network, part: Array, count: int) -> Network:
    entries = network.start[-1]
    mass, pull = summed(network.mass, part, count), summed(network.pull, part, count)
    smaller = Network(np.zeros(count + 1, np.int64), np.empty(entries, np.int32), np.empty(entries), mass, pull)
    _contract(network, part, sorting_order(part.copy()), _Tally.empty(count), smaller)
    return smaller


def after_round(network: Network, group: Array, rules: Rules, rng: np.random.Generator) -> Array:
    unit, group = np.arange(len(group)), group.copy()
    while True:
        moved(network, group, rules, rng)
        group = compact(group)
        if group.max() + 1 == len(group):
            return group[unit]
        part = _parts(network, group, rng)
        count = int(part.max()) + 1
        network, unit, group = _contracted(network, part, count), part[unit], group[first_members(part, count)]
