"""The sorts of witnesses. Each gives lifts for the regression, and counts for a reason."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import kl_div

from rd_connect.base.arrays import Array
from rd_connect.results.grouped import first_members

#: A lift is (found + this) / (expected + this), so that a few nodes do not say much.
_PRIOR_NODES = 0.5
#: The same for sums of shares of nodes; and for what spreads, in units of what reaches a node in the mean.
_PRIOR_SHARES, _PRIOR_SPREAD = 0.1, 0.03
_SPREADING_STEPS, _DAMPING = 8, 0.85


class Marks(NamedTuple):
    """What is visible of some classes. There is a row for every node and a column for each class."""

    #: 1 at the known nodes of each class. One more column is 1 at all nodes that count in a share.
    found: Array
    #: The share of each class in the node's kind.
    prior: Array
    #: The mean share of all classes, not only of these.
    commonness: float


class Query(NamedTuple):
    """Some nodes whose guesses need reasons."""

    nodes: Array
    classes: Array
    prior: Array


class Tally(NamedTuple):
    """For each node of a query: of `total` nodes, `found` speak for its class."""

    found: Array
    total: Array
    lift: Array
    #: For a row of the query, a sentence with the fields {found}, {total}, {known}, {predicate} and {plural}.
    words: Callable[[int], str]


#: A witness makes one from what is like `Marks.found`, but sparse and for all classes.
Tallier = Callable[[Query], Tally]


def _lifts(sums: Array, prior: Array, weight: float | Array = _PRIOR_NODES) -> Array:
    return (sums[:, :-1] + weight) / (sums[:, -1:] * prior + weight)


def _counted(sums: sp.csr_array, query: Query) -> tuple[Array, Array, Array]:
    """From a row of sums for each node of the query."""
    rows = np.arange(len(query.nodes))
    found, total = (np.ravel(sums[rows, column]) for column in (query.classes, np.full(len(rows), sums.shape[1] - 1)))
    return found, total, _lifts(np.c_[found, total], query.prior[:, None])[:, 0]


def as_text(words: object) -> str:
    """Users' words, for a sentence with fields."""
    return str(words).replace("{", "{{").replace("}", "}}")


def _sums_by(labels: Array) -> sp.csr_array:
    return sp.csr_array((np.ones(len(labels), np.float32), (labels, np.arange(len(labels)))))


class Groups:
    """The nodes of a node's group. Each level corrects the share that the level above it gives."""

    def __init__(self, levels: Sequence[Array], words: Callable[[int, int], str]) -> None:
        """`levels` are nested labels, finest first and up to the kinds. `words` describes a level's group of a node."""
        self._levels, self._words = levels, words
        self._members = [first_members(labels, labels.max() + 1) for labels in levels]
        self._parents = list(map(np.take, levels[1:], self._members))
        self._sums = [_sums_by(labels) for labels in (levels[0], *self._parents)]

    def _by_level(self, found: Array | sp.csr_array) -> list[Array]:
        return list(accumulate(self._sums, lambda below, sums: sums @ below, initial=found))[1:]

    def lifts(self, marks: Marks, nodes: Array) -> Array:
        shares = marks.prior[self._members[-1]]
        for sums, parent in reversed(list(zip(self._by_level(marks.found), self._parents, strict=False))):
            shares = np.minimum(shares[parent] * _lifts(sums, shares[parent]), 1)
        return shares[self._levels[0][nodes]] / marks.prior[nodes]

    def tallier(self, found: sp.csr_array) -> Tallier:
        sums = self._by_level(found)

        def tally(query: Query) -> Tally:
            """At the level that says most."""
            levels = zip(sums, self._levels, strict=True)
            found, total, lift = np.stack([_counted(own[labels[query.nodes]], query) for own, labels in levels], axis=1)
            level = np.argmax(np.where(lift > 1, kl_div(found, total * query.prior), 0), axis=0)

            def words(row: int) -> str:
                group = "of its kind" if level[row] == len(sums) - 1 else self._words(level[row], query.nodes[row])
                return f"{{found}} of the {{total}} {{known}} {as_text(group)} {{predicate}}"

            found, total, lift = (column[level, np.arange(len(level))] for column in (found, total, lift))
            return Tally(found, total, np.where(level < len(sums) - 1, lift, 1), words)

        return tally


class Neighbours(NamedTuple):
    """A node's partners in one channel."""

    links: sp.csr_array
    words: str

    def lifts(self, marks: Marks, nodes: Array) -> Array:
        return _lifts(self.links[nodes] @ marks.found, marks.prior[nodes])

    def tallier(self, found: sp.csr_array) -> Tallier:
        words = f"{{found}} of the {{total}} {{known}} {as_text(self.words)} {{predicate}}"
        return lambda query: Tally(*_counted(self.links[query.nodes] @ found, query), lambda _: words)


class Sharers(NamedTuple):
    """The nodes that have the same partners in one channel. A partner that many have says less."""

    links: sp.csr_array
    words: str

    def _by_partner(self, found: Array | sp.csr_array) -> Array:
        return sp.diags_array(1 / np.maximum(self.links.sum(axis=0), 1)) @ (self.links.T @ found)

    def lifts(self, marks: Marks, nodes: Array) -> Array:
        return _lifts(self.links[nodes] @ self._by_partner(marks.found), marks.prior[nodes], _PRIOR_SHARES)

    def tallier(self, found: sp.csr_array) -> Tallier:
        shares = sp.csr_array(self._by_partner(found))
        reached = shares.sign()
        words = f"it shares {{found}} of its {{total}} {as_text(self.words)} with nodes that {{plural}}"

        def tally(query: Query) -> Tally:
            links = self.links[query.nodes]
            lift = _counted(links @ shares, query)[2]
            return Tally(_counted(links @ reached, query)[0], np.diff(links.indptr), lift, lambda _: words)

        return tally


class Spreading:
    """The nodes near a node, by label spreading (Zhou et al. 2004). Nothing in it can be counted for a reason."""

    def __init__(self, links: sp.csr_array) -> None:
        scale = sp.diags_array(np.maximum(links.sum(axis=1), 1) ** -0.5)
        self._step = sp.csr_array(_DAMPING * scale @ links @ scale, dtype=np.float32)

    def lifts(self, marks: Marks, nodes: Array) -> Array:
        spread = self._step @ marks.found
        for _ in range(_SPREADING_STEPS):
            spread += marks.found
            spread = self._step @ spread
        unit = spread[:, -1].mean() * marks.commonness + np.finfo(np.float32).tiny
        return _lifts(spread[nodes], marks.prior[nodes], _PRIOR_SPREAD * unit)


Witness = Groups | Neighbours | Sharers | Spreading
