"""The law of a layer's amounts: their ranks, their distinct values, and where to cut them into bins."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from rd_connect.base.arrays import Array
from rd_connect.graphs.graph import Graph

MOST_BINS = 6
#: Amounts with more distinct values than this are taken to be continuous.
MOST_LEVELS = 1 << 16
#: Amounts that differ by less than this share are tied, so that rounding errors in sums part none.
_TIED = 1e-11
#: The outer bins are narrower than the inner ones, since the extremes say most.
_STRETCH = 1.8
_SIGN_BIT = np.uint64(1 << 63)


class Levels(NamedTuple):
    """Distinct amounts in ascending order, and how often each occurs."""

    values: Array
    counts: Array

    @classmethod
    def of(cls, ordered: Array, counts: Array | None = None) -> "Levels":
        first = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > _TIED * np.abs(ordered))
        if counts is None:
            return cls(ordered[first], np.diff(first, append=len(ordered)))
        return cls(ordered[first], np.add.reduceat(counts, first))

    def joined(self, other: "Levels") -> "Levels":
        order = np.argsort(values := np.r_[self.values, other.values])
        return Levels.of(values[order], np.r_[self.counts, other.counts][order]) if len(order) else self


@dataclass(frozen=True, eq=False)
class Law:
    """A layer's amounts, with their signs. However they are divided into runs, every answer is the same."""

    #: Each gives some of the amounts in ascending order, perhaps from a disk.
    runs: Sequence[Callable[[], Array]]

    @cached_property
    def number(self) -> int:
        return sum(len(run()) for run in self.runs)

    @cached_property
    def levels(self) -> Levels | None:
        """None if there are too many."""
        found = Levels(np.empty(0), np.empty(0, np.int64))
        for run in self.runs:
            own = Levels.of(run())
            if len(own.values) > MOST_LEVELS or len((found := found.joined(own)).values) > MOST_LEVELS:
                return None
        return found

    def below(self, values: Array) -> Array:
        """How many amounts are less than each of these."""
        return np.asarray(sum(np.searchsorted(run(), values) for run in self.runs))

    def at(self, ranks: Array) -> Array:
        """The amounts that have these ranks. Among several runs they are found byte by byte."""
        if len(self.runs) == 1:
            return np.asarray(self.runs[0]()[ranks])
        key = np.zeros(len(ranks), np.uint64)
        for shift in range(56, -1, -8):
            trials = key[:, None] | np.arange(256, dtype=np.uint64) << np.uint64(shift)
            key = np.where(self.below(_float_of(trials)) <= ranks[:, None], trials, key[:, None]).max(axis=1)
        return _float_of(key)


def _float_of(key: Array) -> Array:
    """The floats, in their order, for the unsigned integers in theirs."""
    value = np.where(key >= _SIGN_BIT, key ^ _SIGN_BIT, ~key).view(float)
    return np.where(np.isnan(value), np.copysign(np.inf, value), value)


def laws_of(graph: Graph) -> list[Law]:
    """One for each layer, with its two signs together. None without weights."""
    if graph.weight is None:
        return []
    parts = [graph.weight]
    if graph.layer is not None:
        amounts = np.where(np.isin(graph.layer, graph.negative), -graph.weight, graph.weight)
        layer = np.array(graph.unsigned_layers)[graph.layer]
        parts = [amounts[layer == index] for index in range(max(graph.unsigned_layers) + 1)]
    return [Law([partial(np.asarray, np.sort(part))]) for part in parts]


def common_unit(laws: Iterable[Law]) -> float:
    """The step of the lattice that holds all these amounts, or 0 if there is none."""
    levels = [law.levels for law in laws]
    if any(own is None for own in levels):
        return 0.0
    distinct = np.unique(np.abs(np.concatenate([[], *(own.values for own in levels if own)])))
    if not len(distinct):
        return 0.0
    gaps = np.diff(distinct, prepend=0)
    unit = gaps[gaps > 1e-9 * distinct].min()
    if distinct[-1] / 1e8 >= unit:
        return 0.0
    multiples = distinct / unit
    return float(unit) if np.abs(multiples - np.rint(multiples)).max() < 1e-4 else 0.0


def normal_cuts(bins: int) -> Array:
    """Where a standard normal law is cut."""
    return np.asarray(_STRETCH * ndtri(np.arange(1, bins) / bins))


def cuts_of(law: Law, at_zero: bool) -> Array:
    """Thresholds that part no ties. Few values get a bin each. With `at_zero`, no bin holds both signs."""
    levels = law.levels
    if levels is not None and len(levels.values) <= MOST_BINS:
        ranks = np.cumsum(levels.counts)[:-1]
    else:
        bins = int(np.clip(law.number ** (1 / 3) / 1.5, 3, MOST_BINS))
        wanted = ndtr(normal_cuts(bins)) * law.number
        value = law.at(wanted.astype(np.int64))
        first, last = law.below(value + np.outer([-_TIED, _TIED], np.abs(value)))
        # A tie at either end of the law has only one edge to cut at.
        nearer = np.where(wanted - first < last - wanted, first, last)
        ranks = np.where(first == 0, last, np.where(last == law.number, first, nearer))
    negative = int(law.below(np.zeros(1))[0]) if at_zero else 0
    if 0 < negative < law.number:
        ranks[np.abs(ranks - negative).argmin()] = negative
    ranks = np.unique(ranks[(ranks > 0) & (ranks < law.number)])
    lower, upper = law.at(np.r_[ranks - 1, ranks]).reshape(2, -1)
    return np.where(ranks == negative, 0.0, lower / 2 + upper / 2)
