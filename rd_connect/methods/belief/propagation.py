"""Belief propagation for the degree-corrected block model, which learns the model as it goes (Decelle et al. 2011).

Two nodes of blocks r and s are linked `affinity[sort, r, s]` times as often as their degrees alone would have it.
The Bethe free energy then estimates how much likelier the graph is, summed over all labellings, than without blocks.
"""

import math
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, kernel
from rd_connect.methods.belief.entries import Entries

_MOST_SWEEPS = 100
#: Beliefs have settled when a sweep changes a node's by less than this, on average.
_SETTLED = 1e-3
#: How sure the start is of its labels.
_TRUST = 0.5
#: From a poor start, the model would fade before the beliefs have grown. So for some sweeps, blocks that are all
#: alike are taken to be at least so many times the threshold.
_WARM_SWEEPS, _WARM_SIGNAL = 20, 1.4
_TINY = 1e-100


class State(NamedTuple):
    belief: Array  # (n, k)
    #: For each entry, what its neighbour would believe without this link.
    message: Array  # (entries, k)
    reverse: Array
    prior: Array  # (sides, k)
    affinity: Array  # (sorts, k, k)
    #: Of each sort's entries, the share that each block has; and how many a sweep found between two blocks.
    share: Array  # (sorts, k)
    between: Array  # (sorts, k, k)
    #: Room for one node: what each of its links says of each block, and two rows.
    factor: Array
    fresh: Array
    field: Array


class Beliefs(NamedTuple):
    of_nodes: Array  # (n, k)
    #: The links that they expect between two blocks, as in `State.between`.
    links: Array
    #: Nats saved over all labellings, less the cost of stating the model. Beliefs that never settle give no estimate.
    saving: float


@inlined
def _normalize(row: Array) -> float:
    total = 0.0
    for block in range(len(row)):
        total += row[block]
    for block in range(len(row)):
        row[block] /= total
    return total


@inlined
def _believe(entries: Entries, state: State, node: int) -> float:
    """Fill `fresh` and `factor` from the node's messages. Returns the log of the sum that was normalised away."""
    k, fresh, field, first = len(state.fresh), state.fresh, state.field, entries.start[node]
    for own in range(k):
        fresh[own], field[own] = 1, 0
    for entry in range(first, entries.start[node + 1]):
        for own in range(k):
            factor = 0.0
            for far in range(k):
                factor += state.affinity[entries.sort[entry], own, far] * state.message[entry, far]
            state.factor[entry - first, own] = factor
            fresh[own] *= factor
            if not _TINY < fresh[own] < 1 / _TINY:  # Logarithms are dear, so they are taken only when they must be.
                fresh[own], field[own] = 1, field[own] + math.log(fresh[own])
    highest = -math.inf
    for own in range(k):
        for sort in range(len(entries.opposite)):  # The links that the node would be expected to have, and lacks.
            expected = -1.0
            for far in range(k):
                expected += state.affinity[sort, own, far] * state.share[entries.opposite[sort], far]
            field[own] -= entries.degree[node, sort] * expected
        prior = state.prior[entries.side[node], own]
        field[own] += math.log(fresh[own]) + math.log(prior) if prior > 0 else -math.inf
        highest = max(highest, field[own])
    for own in range(k):
        fresh[own] = math.exp(field[own] - highest)
    return highest + math.log(_normalize(fresh))


@kernel
def _sweep(entries: Entries, state: State, updating: bool) -> tuple[float, float]:
    """Visit each node in turn. Returns the nodes' and the links' terms of the saving, and how far beliefs moved."""
    k, fresh, cavity = len(state.fresh), state.fresh, state.field
    nats = moved = 0.0
    for node in range(len(state.belief)):
        nats += _believe(entries, state, node)
        for entry in range(entries.start[node], entries.start[node + 1]):
            for own in range(k):
                cavity[own] = fresh[own] / state.factor[entry - entries.start[node], own]
                for far in range(k):
                    state.between[entries.sort[entry], own, far] += cavity[own] * state.message[entry, far]
            total = _normalize(cavity)
            if updating:
                for own in range(k):
                    state.message[state.reverse[entry], own] = cavity[own]
            else:
                nats += math.log(total) / 2
        for own in range(k if updating else 0):
            change = fresh[own] - state.belief[node, own]
            moved += abs(change) / 2
            state.belief[node, own] = fresh[own]
            for sort in range(len(entries.opposite)):
                state.share[sort, own] += change * entries.degree[node, sort] / entries.total[sort]
    return nats, moved


def _learn(entries: Entries, state: State, links: Array, alike: bool, least: float) -> None:
    """Fit the model to the beliefs, and to the `links` between blocks that they expect.

    If the blocks are `alike`, their links differ from chance by at least the share `least`.
    """
    for side in range(len(state.prior)):
        state.prior[side] = state.belief[entries.side == side].mean(axis=0)
    state.share[:] = np.einsum("it,ir->tr", entries.degree, state.belief) / entries.total[:, None]
    links = (links + links[entries.opposite].swapaxes(1, 2)) / 2
    share = links.sum(axis=2) / entries.total[:, None]
    chance = entries.total[:, None, None] * share[:, :, None] * share[entries.opposite, None, :]
    if alike:
        inside = np.broadcast_to(np.eye(share.shape[1], dtype=bool), links.shape)
        mean = np.maximum((share + share[entries.opposite]) / 2, 1e-6)
        across = (links[~inside].sum() + 1) / (chance[~inside].sum() + 1)
        across = min(1 - math.copysign(max(abs(1 - across), least), 1 - across), 1 / (1 - mean.min()))
        state.affinity[:] = np.maximum(across + (1 - across) * inside / mean[:, :, None], 1e-6)
    else:
        state.affinity[:] = (links + 0.5) / (chance + 0.5)


def _start(entries: Entries, labels: Array, allowed: Array) -> State:
    k, sorts, even = allowed.shape[1], len(entries.opposite), allowed / allowed.sum(axis=1, keepdims=True)
    belief = _TRUST * np.eye(k)[labels] + (1 - _TRUST) * even[entries.side]
    message = belief.astype(np.float32)[entries.neighbor]
    tables = np.ones((sorts, k, k)), np.zeros((sorts, k)), np.zeros((sorts, k, k))
    room = np.empty((np.diff(entries.start).max(), k)), np.empty(k), np.empty(k)
    return State(belief, message, entries.reverses(), even, *tables, *room)


def _parameters(entries: Entries, allowed: Array, alike: bool) -> float:
    """The free affinities and sizes of the model."""
    free = allowed.sum(axis=1) - 1
    sorts = np.flatnonzero(entries.degree.any(axis=0))
    mutual = np.count_nonzero(entries.opposite[sorts] == sorts)
    return float(free.sum() + (1 if alike else (len(sorts) * free[0] * free[-1] + mutual * free[0]) / 2))


def propagate(entries: Entries, labels: Array, allowed: Array, alike: bool) -> Beliefs:
    """From these labels, until the beliefs settle. `allowed` says which blocks each side may use.

    If `alike`, one number says how much all blocks seek or shun themselves. Else each pair has its own affinity.
    """
    state, k, far = _start(entries, labels, allowed), allowed.shape[1], labels[entries.neighbor]
    counted = np.bincount((entries.sort * np.int64(k) + far[state.reverse]) * k + far, minlength=state.between.size)
    links, moved = counted.reshape(state.between.shape).astype(float), math.inf
    least = min(math.sqrt(_WARM_SIGNAL / entries.growth()), 0.9)
    for sweep in range(_MOST_SWEEPS):
        is_warming = alike and sweep < _WARM_SWEEPS
        _learn(entries, state, links, alike, least * is_warming)
        state.between.fill(0)
        moved = _sweep(entries, state, True)[1] / entries.n
        links = state.between * state.affinity
        if moved < _SETTLED and not is_warming:
            break
    nats = _sweep(entries, state, False)[0]
    expected = np.einsum("tr,trs,ts->t", state.share, state.affinity, state.share[entries.opposite])
    nats += (expected - 1) @ entries.degree.sum(axis=0) / 2
    cost = _parameters(entries, allowed, alike) * math.log(entries.total.sum() / 2 + 1) / 2
    return Beliefs(state.belief, links, nats - cost if moved < _SETTLED else -math.inf)
