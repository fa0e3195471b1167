"""Learning the weights of the evidence, by logistic regression.

Evidence counts differently between different kinds, and between near and distant pairs. Each such *case* gets its
own weights, which are held close to those of all examples together unless its own examples say otherwise.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import kernel

#: What it costs, in nats, to move a weight by 1 from where it starts; twice over.
_STIFFNESS, _CASE_STIFFNESS = 1.0, 3.0
#: The first column is the constant, and is all but free.
_CONSTANT_STIFFNESS = 0.01
_MOST_STEPS, _SETTLED_NATS = 50, 0.01


class Examples(NamedTuple):
    evidence: Array
    case: Array
    linked: Array
    #: The log-odds by which the sampling favours links over absent pairs with this evidence.
    bias: Array

    def take(self, chosen: Array) -> "Examples":
        return Examples(*(column[chosen] for column in self))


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


def _regression(examples: Examples, start: Array, stiffness: Array) -> Array:
    """Newton's method, with steps halved until they help.

    The large products avoid BLAS, whose own threads ignore `threads` and stall each other on a busy machine.
    """
    evidence, sign = np.ascontiguousarray(examples.evidence), np.where(examples.linked, 1.0, -1.0)

    def log_odds(weights: Array) -> Array:
        return np.asarray(np.einsum("ij,j->i", evidence, weights) + examples.bias)

    def nats(weights: Array) -> float:
        misfit = np.logaddexp(0, -sign * log_odds(weights)).sum()
        return float(misfit + stiffness @ (weights - start) ** 2 / 2)

    weights, cost = start, nats(start)
    for _ in range(_MOST_STEPS):
        chance, curvature = expit(log_odds(weights)), np.diag(stiffness)
        slope = np.einsum("ij,i->j", evidence, chance - examples.linked) + stiffness * (weights - start)
        _add_curvature(evidence, chance * (1 - chance), curvature)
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
    shared = _regression(examples, start, stiffness)
    by_case = {
        case: _regression(examples.take(examples.case == case), shared, np.full(columns, _CASE_STIFFNESS))
        for case in np.unique(examples.case).tolist()
    }
    return Weights(shared, by_case)
