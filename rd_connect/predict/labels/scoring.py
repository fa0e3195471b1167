"""From the witnesses' lifts to the odds of each node's classes.

Classes are taken a few at a time, and a node keeps only a shortlist of them, so memory does not follow their number.
All others together are the choice of none.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.predict.labels.known import Known
from rd_connect.predict.labels.witnesses import Marks, Witness
from rd_connect.predict.weights import Examples, regression

_CLASSES_AT_ONCE, _SHORTLIST = 24, 8
#: What it costs to move a weight, as in `weights`. The witnesses overlap, and few known nodes cannot tell them apart.
#: So it costs far less to scale all weights at once.
_STIFFNESS, _SCALE_STIFFNESS, _CONSTANT_STIFFNESS = 40.0, 2.0, 0.1
#: A few examples that are unlike each other must not turn the whole list upside down.
_LEAST_SCALE = 0.1
#: The share of a class that a kind does not have.
_NEVER = 1e-12


class Shortlist(NamedTuple):
    """A row for each node, and a column for each of its options."""

    classes: Array
    #: The log-odds by the shares in the node's kind alone.
    bias: Array
    #: With one more axis, for the sums of evidence that were asked for.
    sums: Array


class Scorer:
    def __init__(self, known: Known, kind: Array, panel: Sequence[tuple[Witness, float]]) -> None:
        self.known, self.kind = known, kind.astype(np.int64)
        self.witnesses = [witness for witness, _ in panel]
        #: The first two columns of evidence are the constant, and the logarithm of the class's share.
        self.start = np.array([0, 0, *(weight for _, weight in panel)])

    def counting(self, classes: Array) -> Array:
        """The nodes that count in a share. `classes` is -1 for those that are unknown or hidden."""
        return np.ones(len(classes), bool) if self.known.examples_only else classes >= 0

    def priors(self, classes: Array) -> Array:
        """The share of each class in each kind. The part of one node is left for classes that nobody has seen."""
        counts = np.zeros((self.kind.max() + 1, len(self.known.labels)))
        np.add.at(counts, (self.kind[classes >= 0], classes[classes >= 0]), 1)
        return np.maximum(counts / (np.bincount(self.kind, self.counting(classes))[:, None] + 1), _NEVER)

    def _evidence(self, marks: Marks, nodes: Array) -> Iterator[Array]:
        yield np.ones_like(marks.prior[nodes])
        yield np.log(marks.prior[nodes] / marks.commonness)
        for witness in self.witnesses:
            yield np.log(witness.lifts(marks, nodes))

    def shortlist(self, classes: Array, nodes: Array, weights: Array) -> Shortlist:
        """`weights` has a column for each sum of evidence that is wanted. The starting weights choose the options."""
        priors, counting = self.priors(classes), self.counting(classes)
        commonness = float(np.count_nonzero(classes >= 0) / max(counting.sum(), 1) / priors.shape[1])
        mixes = np.c_[self.start, weights].astype(np.float32)
        options, sums = np.empty((len(nodes), 0), np.int32), np.empty((mixes.shape[1], len(nodes), 0), np.float32)
        for first in range(0, priors.shape[1], _CLASSES_AT_ONCE):
            some = np.arange(first, min(first + _CLASSES_AT_ONCE, priors.shape[1]), dtype=np.int32)
            found = np.c_[classes[:, None] == some, counting].astype(np.float32)
            marks = Marks(found, priors[:, some].astype(np.float32)[self.kind], commonness)
            more = np.zeros((len(sums), len(nodes), len(some)), np.float32)
            for evidence, mix in zip(self._evidence(marks, nodes), mixes, strict=True):
                for column in np.flatnonzero(mix):
                    more[column] += mix[column] * np.where(marks.prior[nodes] > 2 * _NEVER, evidence, 0)
            more[0] += np.log(marks.prior[nodes])
            options, sums = np.c_[options, np.tile(some, (len(nodes), 1))], np.concatenate([sums, more], axis=2)
            best = np.argsort(-sums[0], axis=1, kind="stable")[:, :_SHORTLIST]
            options, sums = np.take_along_axis(options, best, 1), np.take_along_axis(sums, best[None], 2)
        shares = priors[self.kind[nodes, None], options]
        return Shortlist(options, np.log(shares / (1 - shares.sum(axis=1, keepdims=True))), np.moveaxis(sums[1:], 0, 2))

    def examples(self, hidden: Array, others: Array) -> Examples:
        """What the rest of the known nodes say of the `hidden` ones, and of `others` that are of no class."""
        classes, nodes = self.known.classes.copy(), np.r_[hidden, others]
        classes[hidden] = -1
        found = self.shortlist(classes, nodes, np.eye(len(self.start)))
        return Examples(found.sums, self.kind[nodes], found.classes == self.known.classes[nodes, None], found.bias)

    def learnt(self, folds: Sequence[Examples]) -> Array:
        if not folds:
            return self.start
        examples = Examples.joined(folds)
        scaled = examples._replace(evidence=np.dstack([examples.evidence, examples.evidence @ self.start]))
        stiffness = np.r_[_CONSTANT_STIFFNESS, np.full(len(self.start) - 1, _STIFFNESS), _SCALE_STIFFNESS]
        weights = regression(scaled, np.r_[self.start, 0], stiffness)
        if 1 + weights[-1] < _LEAST_SCALE:
            return regression(examples, _LEAST_SCALE * self.start, stiffness[:-1])
        return weights[:-1] + weights[-1] * self.start
