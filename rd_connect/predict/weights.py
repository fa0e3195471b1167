"""Learning the weights of the evidence, by logistic regression.

An example is a choice of one of its *options*, or of none. A pair of nodes has one option, to be linked; a node has a
few labels. The odds of an option against none are the exponential of its weighted evidence.

Evidence counts differently between different kinds, and between near and distant pairs. Each such *case* gets its
own weights, which are held close to those of all examples together unless its own examples say otherwise.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import kernel

#: What it costs, in nats, to move a weight by 1 from where it starts; twice over.
_STIFFNESS, _CASE_STIFFNESS = 1.0, 3.0
#: The first column is the constant, and is all but free.
_CONSTANT_STIFFNESS = 0.01
_MOST_STEPS, _SETTLED_NATS = 50, 0.01


class Examples(NamedTuple):
    #: Shape (examples, options, columns). With one option, that axis may be left out, here and below.
    evidence: Array
    case: Array
    chosen: Array
    #: Log-odds that are known beforehand, such as those by which the sampling favours links over absent pairs.
    bias: Array

    def take(self, chosen: Array) -> "Examples":
        return Examples(*(column[chosen] for column in self))

    @classmethod
    def joined(cls, parts: Iterable["Examples"]) -> "Examples":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Weights(NamedTuple):
    shared: Array
    by_case: Mapping[int, Array]

    def log_odds(self, evidence: Array, case: Array) -> Array:
        cases, index = np.unique(case, return_inverse=True)
        table = np.array([self.by_case.get(one, self.shared) for one in cases.tolist()])
        return np.einsum("ij,ij->i", evidence, table[index])


@kernel
def _add_curvature(evidence: Array, variance: Array, curvature: Array) -> None:
    for row in range(len(evidence)):
        for first in range(evidence.shape[1]):
            scaled = variance[row] * evidence[row, first]
            for second in range(evidence.shape[1]):
                curvature[first, second] += scaled * evidence[row, second]


def _log_total(log_odds: Array) -> Array:
    return np.logaddexp.reduce(log_odds, axis=1, initial=0, keepdims=True)


def chances(log_odds: Array) -> Array:
    """Of each example's options. What is left is the chance of none."""
    return np.exp(log_odds - _log_total(log_odds))


def regression(examples: Examples, start: Array, stiffness: Array) -> Array:
    """Newton's method, with steps halved until they help.

    The large products avoid BLAS, whose own threads ignore `threads` and stall each other on a busy machine.
    """
    evidence = np.ascontiguousarray(examples.evidence, float).reshape(-1, len(start))
    chosen, bias = (column.reshape(len(column), -1) for column in (examples.chosen, examples.bias))

    def log_odds(weights: Array) -> Array:
        return np.asarray(np.einsum("ij,j->i", evidence, weights).reshape(bias.shape) + bias)

    def nats(weights: Array) -> float:
        found = log_odds(weights)
        return float(_log_total(found).sum() - found[chosen].sum() + stiffness @ (weights - start) ** 2 / 2)

    weights, cost = start, nats(start)
    for _ in range(_MOST_STEPS):
        chance, curvature = chances(log_odds(weights)), np.diag(stiffness)
        slope = np.einsum("ij,i->j", evidence, (chance - chosen).ravel()) + stiffness * (weights - start)
        if chance.shape[1] == 1:
            _add_curvature(evidence, (chance * (1 - chance)).ravel(), curvature)
        else:
            mean = np.einsum("ijk,ij->ik", evidence.reshape(*chance.shape, -1), chance)
            _add_curvature(evidence, chance.ravel(), curvature)
            _add_curvature(mean, np.full(len(mean), -1.0), curvature)
        step = np.linalg.solve(curvature, slope)
        while slope @ step > _SETTLED_NATS and (lower := nats(weights - step)) >= cost:
            step /= 2
        if slope @ step <= _SETTLED_NATS:
            break
        weights, cost = weights - step, lower
    return weights


def learn(examples: Examples) -> Weights:
    columns = examples.evidence.shape[1]
    start, stiffness = np.zeros(columns), np.full(columns, _STIFFNESS)
    start[0], stiffness[0] = -examples.bias.mean(), _CONSTANT_STIFFNESS
    shared = regression(examples, start, stiffness)
    by_case = {
        case: regression(examples.take(examples.case == case), shared, np.full(columns, _CASE_STIFFNESS))
        for case in np.unique(examples.case).tolist()
    }
    return Weights(shared, by_case)
