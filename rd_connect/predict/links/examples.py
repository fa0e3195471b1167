"""Absent pairs to learn from.

Pairs drawn evenly are nearly all hopeless, and teach nothing about the top of a list. So most are drawn where
links are likely: by degree, and at the ends of short random walks. The chance of each draw is known, and the
learner takes it into account, so the scores still speak of all pairs.
"""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.predict.links.evidence import Facts
from rd_connect.predict.links.network import Network, Pairs, places_in


def _one_of_each(group: Array, wanted: Array, rng: np.random.Generator) -> Array:
    """For each wanted group, the position of a random member."""
    sizes = np.bincount(group)
    return np.argsort(group, kind="stable")[(np.cumsum(sizes) - sizes)[wanted] + rng.integers(sizes[wanted])]


def _evenly(network: Network, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Any two nodes, of the kinds that a random link joins."""
    arc = rng.integers(len(network.arcs[0]), size=draws)
    source, target = (_one_of_each(network.kind, network.kind[end[arc]], rng) for end in network.arcs)
    return source, target


def _by_degree(network: Network, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The source of one link, and the target of another between the same kinds."""
    source, target = network.arcs
    kinds = network.kind[source] * len(network.kind_sizes) + network.kind[target]
    arc = rng.integers(len(source), size=draws)
    return source[arc], target[_one_of_each(kinds, kinds[arc], rng)]


def _step(network: Network, nodes: Array, rng: np.random.Generator) -> Array:
    return network.neighbors.node[network.neighbors.start[nodes] + rng.integers(network.degree[nodes])].astype(np.int64)


def _two_steps_apart(network: Network, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
    middle = rng.choice(network.neighbors.node, draws)
    return _step(network, middle, rng), _step(network, middle, rng)


def _three_steps_apart(network: Network, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
    first = rng.choice(network.neighbors.node, draws)
    second = _step(network, first, rng)
    source, target = _step(network, first, rng), _step(network, second, rng)
    no_hub = np.minimum(first, second) >= network.hubs
    counted = no_hub & (source != second) & (target != first)
    return source[counted], target[counted]


def _absent(network: Network, source: Array, target: Array) -> Pairs:
    pairs, observed = network.pairs(source, target), places_in(network.unobserved, network.keys_of(source, target)) < 0
    return pairs.take(network.may_link(source, target) & observed & ~pairs.linked)


def plain_absent_pairs(network: Network, draws: int, rng: np.random.Generator) -> Pairs:
    return _absent(network, *_evenly(network, draws, rng))


def absent_examples(network: Network, draws: int, rng: np.random.Generator) -> Pairs:
    """The absent pairs among `draws` of each sort."""
    drawn = [draw(network, draws, rng) for draw in (_evenly, _by_degree, _two_steps_apart, _three_steps_apart)]
    return _absent(network, *np.concatenate(drawn, axis=1))


def expected_draws(network: Network, draws: int, pairs: Pairs, facts: Facts) -> Array:
    """How often `absent_examples` would hold each pair in the mean, if the pair were absent."""
    source_kind, target_kind = network.kind[pairs.source], network.kind[pairs.target]
    arcs, between_kinds = len(network.arcs[0]), network.kind_links[source_kind, target_kind]
    evenly = between_kinds / arcs / network.kind_sizes[source_kind] / network.kind_sizes[target_kind]
    by_degree = facts.source_degree * facts.target_degree / between_kinds / arcs
    by_walks = (facts.paths.allocation + facts.paths.detour_walk) / len(network.neighbors.node)
    return draws * (evenly + by_degree + by_walks) * (1 if network.directed else 2)
