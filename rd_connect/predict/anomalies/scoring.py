"""The bits that a node's links save under a code of its own, rather than under that of its peers.

Ordinary nodes differ too: a payer keeps to amounts of its own scale. So both codes are Pólya urns, in which a class
grows likelier each time the node uses it, and the graph decides how fast. The peers' urn starts from their shares of
the classes. The node's own starts from a blend of those, of its whole kind's shares, and of even ones.

No share counts the node's own ends. So the score is a log-likelihood ratio, and an ordinary node reaches b bits with a
chance of at most 2^-b, as far as ordinary nodes do follow the peers' urn.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.predict.anomalies.aspects import Aspect

#: How many links an urn's starting shares may weigh; and how many they weigh for a node that goes its own way.
_STRENGTHS, _OWN_STRENGTH = 4.0 ** np.arange(-1, 8), 2.0
#: A channel's strength is the highest that fits about so many of its rows within so many nats of the best.
_SAMPLE, _TOLERANCE = 10_000, 5.0
#: The oddest rows, up to this share, have no say in it. Else one odd node would prove that nodes differ.
_SET_ASIDE = 0.01
#: The chance that any ordinary node of a graph counts as beyond chance.
_FALSE_ALARM = 0.05


def most_by_chance(nodes: int) -> float:
    """The bits that none of so many ordinary nodes is likely to reach."""
    return float(np.log2(nodes / _FALSE_ALARM))


class Savings(NamedTuple):
    """One entry for each channel in which a node has ends, in the order of the nodes."""

    node: Array
    channel: Array
    bits: Array


class _Cells(NamedTuple):
    """How many ends of a class a node has in a channel. The cells of one node and channel are a row."""

    row: Array
    ends: Array

    def log_chances(self, shares: Array, strength: float | Array) -> Array:
        """Of each row's ends, drawn from an urn. `strength` may differ from row to row."""
        totals, repeated = np.bincount(self.row, self.ends), self.ends > 1
        start = np.broadcast_to(strength, totals.shape)[self.row] * shares
        drawn = np.log(start)
        drawn[repeated] = gammaln(start[repeated] + self.ends[repeated]) - gammaln(start[repeated])
        return np.bincount(self.row, drawn) - gammaln(strength + totals) + gammaln(strength)


class _Level(NamedTuple):
    """For each cell: its node's group and its channel; those and its class; and how many classes the two have."""

    group: Array
    place: Array
    variety: Array


def _shares(levels: Sequence[_Level], cells: _Cells) -> tuple[Array, Array]:
    """Of each cell's class among the node's peers, and the blend for its own code. The kinds are the first level."""
    own_total = np.bincount(cells.row, cells.ends)[cells.row]
    for depth, (group, place, variety) in enumerate(levels):
        alike = np.bincount(place, cells.ends)[place] - cells.ends
        total = np.bincount(group, cells.ends)[group] - own_total
        if depth == 0:
            even, rarest = 1 / variety, 1 / (total + variety)
            shares = of_kind = (alike + 1) * rarest
        else:  # Witten-Bell smoothing: the more varied a group, the more it borrows.
            shares = np.maximum((alike + variety * shares) / (total + variety), rarest)
    return shares, (shares + of_kind + even) / 3


def _strengths(levels: Sequence[_Level], cells: _Cells, shares: Array, oddness: Array, channel: Array) -> Array:
    """That of each row's channel: a payer may keep to its own amounts, and be paid any. `oddness` is in nats."""
    aside = oddness > max(most_by_chance(len(channel)) * np.log(2), np.quantile(oddness, 1 - _SET_ASIDE))
    if aside.any():
        shares, _ = _shares(levels, cells._replace(ends=cells.ends * ~aside[cells.row]))
    sizes = np.bincount(channel)
    rows = ~aside & (np.random.default_rng(0).random(len(channel)) * sizes[channel] < _SAMPLE)
    chosen = rows[cells.row]
    sample = _Cells((np.cumsum(rows) - 1)[cells.row[chosen]], cells.ends[chosen])
    fits = np.array(
        [np.bincount(channel[rows], sample.log_chances(shares[chosen], one), len(sizes)) for one in _STRENGTHS]
    )
    return np.where(fits >= fits.max(axis=0) - _TOLERANCE, _STRENGTHS[:, None], 0).max(axis=0)[channel]


def savings(aspect: Aspect, owner: Array, peers: Sequence[Array]) -> Savings:
    """`peers` are nested labels of the nodes, from their blocks up to their kinds."""
    channels, classes = int(aspect.channel.max()) + 1, int(aspect.classes.max()) + 1
    keys, cell = numbered_keys((owner * np.int64(channels) + aspect.channel) * classes + aspect.classes)
    rows, row = numbered_keys(keys // classes)
    cells, (node, channel) = _Cells(row, np.bincount(cell).astype(float)), np.divmod(rows, channels)
    own_class, levels = keys % classes, []
    for labels in reversed(peers):
        group = numbered_keys(labels[node] * np.int64(channels) + channel)[1][row]
        used, place = numbered_keys(group * classes + own_class)
        levels.append(_Level(*(own.astype(np.int32) for own in (group, place, np.bincount(used // classes)[group]))))
    shares, blend = _shares(levels, cells)
    wayward = cells.log_chances(blend, _OWN_STRENGTH)
    strength = _strengths(levels, cells, shares, wayward - np.bincount(row, cells.ends * np.log(shares)), channel)
    own = np.logaddexp(wayward, cells.log_chances(blend, strength)) - np.log(2)
    # Half the time the node's own code is the peers', so that an ordinary row costs an odd node a bit at most.
    bits = np.logaddexp2((own - cells.log_chances(shares, strength)) / np.log(2), 0) - 1
    _, kind = numbered_keys(peers[-1][node] * np.int64(channels) + channel)
    return Savings(node, channel, np.where(np.bincount(kind)[kind] > 1, bits, 0))  # One alone has none to differ from.
