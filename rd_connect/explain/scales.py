"""A warning for blocks that only sort the nodes by how large their amounts are."""

import math

import numpy as np
from scipy.special import xlogy

from rd_connect.base.arrays import Array
from rd_connect.base.errors import option
from rd_connect.results.reduced import Reduced

_NEARLY_ALL, _SWEEPS = 0.9, 10


def _share_of_own_scales(reduced: Reduced, counts: Array) -> float:
    """How much of the spread of the cells' mean bins a scale for each source and one for each target explain."""
    layer, source, target = reduced.layer, reduced.source, reduced.target
    if not reduced.directed:
        layer, counts = np.tile(layer, 2), np.tile(counts, (2, 1))
        source, target = np.r_[source, target], np.r_[target, source]
    links = counts.sum(axis=1)
    left = counts @ np.arange(counts.shape[1]) / np.maximum(links, 1)
    spreads = []
    for ends in [layer, *[source, target] * _SWEEPS]:
        left -= (np.bincount(ends, links * left) / np.maximum(np.bincount(ends, links), 1))[ends]
        spreads.append(links @ left**2)
    return float(1 - spreads[-1] / spreads[0]) if spreads[0] > 0 else 0.0


def scale_notes(reduced: Reduced, bits_saved: float) -> tuple[str, ...]:
    """The code knows each node's degree, but not its scale of amounts, so blocks can pay by standing in for that."""
    if reduced.amounts is None or reduced.only_strata or reduced.negative or bits_saved <= 0:
        return ()
    counts = reduced.amounts
    if (reduced.edges == reduced.pairs).all():  # A full table has nothing but its amounts.
        return ()
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / counts.sum())
    bits = xlogy(counts, counts / np.where(counts > 0, expected, 1)).sum() / math.log(2)
    if bits < _NEARLY_ALL * bits_saved or _share_of_own_scales(reduced, counts) < _NEARLY_ALL:
        return ()
    return (
        "These blocks do little more than sort the nodes by the size of their amounts, which can hide who links to "
        f"whom. To see that, leave out the weights; to count repeated edges, give {option('parallel', 'count')}.",
    )
