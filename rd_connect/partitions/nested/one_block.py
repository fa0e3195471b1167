"""A tight count of the simple graphs with given degrees, for the code of no structure.

Counting the ways to pair up link ends also counts graphs with parallel links. With hubs that wastes so much that
blocks can pay by sorting nodes by degree alone. Barvinok and Hartigan (2013) count by way of the random graph of
highest entropy with these expected degrees: its entropy, plus the log of the chance that it hits every degree.
"""

import math

import numpy as np
from scipy.special import gammaln, xlogy

from rd_connect.base.arrays import Array

_STEPS, _DAMPING, _LONGEST_STEP = 60, 0.6, 2.0
#: The solver stops once its entropy is within about so many nats of the least.
_CLOSE = 0.01
#: Added for each sort of link, since the chance of hitting the degrees is an estimate.
_MARGIN = 2.0


def _log_hit(degree: Array, variance: Array) -> Array:
    """Log of the chance that a sum of coin flips equals its mean, by the binomial of the same variance."""
    chance = np.clip(1 - variance / degree, 1e-6, 1 - 1e-12)
    flips = degree / chance
    ways = gammaln(flips + 1) - gammaln(degree + 1) - gammaln(flips - degree + 1)
    return np.asarray(ways + xlogy(degree, chance) + xlogy(flips - degree, 1 - chance))


def log_graph_count(near: Array, far: Array | None = None) -> float:
    """Log of the number of simple graphs with the degrees `near`, or between nodes of degrees `near` and `far`."""
    sides = [np.unique(side[side > 0], return_counts=True) for side in (near, far) if side is not None]
    degree, nodes = (np.concatenate(column).astype(float) for column in zip(*sides, strict=True))
    if not len(degree):
        return 0.0
    # For a node of each distinct degree, how many others of each it may link to.
    partners = nodes - np.eye(len(nodes))
    if far is not None:
        side = np.arange(len(nodes)) < len(sides[0][0])
        partners = nodes * (side[:, None] != side)
    pull = np.log(degree) - math.log(near.sum()) / 2
    for step in range(_STEPS + 1):
        odds = np.outer(np.exp(pull), np.exp(pull))
        absence = 1 / (1 + odds)
        expected = partners * odds * absence
        spread = expected * absence
        miss, variance = degree - expected.sum(axis=1), spread.sum(axis=1) + 1e-9
        if step == _STEPS or nodes @ (miss * miss / variance) < _CLOSE:
            break
        pull += np.clip(_DAMPING * miss / variance, -_LONGEST_STEP, _LONGEST_STEP)
    # This holds for any `pull`, and is least at the solution.
    entropy = nodes @ ((partners * np.log1p(odds)).sum(axis=1) / 2 - degree * pull)
    # The degrees are not independent: they share their links, and without sides their sum is even.
    sharing = nodes @ (spread * odds * absence**2 / np.outer(variance + 0.5, variance + 0.5)).sum(axis=1) / 2
    tied = math.log(2 if far is None else math.sqrt(2 * math.pi * (nodes @ variance) + 1))
    return float(entropy + nodes @ _log_hit(degree, variance) + sharing + tied + _MARGIN)
