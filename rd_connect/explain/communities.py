"""Communities: groups that link mostly to themselves, and never span two components.

They are made of *pieces*, each the nodes that one block has in one component; or on request of single nodes.
"""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.explain.modularity import Linked, compact, degree_terms, predicted
from rd_connect.explain.shuffling import shuffled
from rd_connect.graphs.graph import Graph
from rd_connect.results.grouped import first_members, majority
from rd_connect.results.reduced import Reduced

#: A component stays whole unless parting it gains this much modularity, for its share of the weight.
_LEAST_GAIN = 0.02
#: Earlier communities stay unless a new search beats their modularity by this much.
_WORTH_A_CHANGE = 0.002
#: To be clearly above chance, modularity must exceed it by `_BIAS + _SPREAD / sqrt(links)`.
_BIAS, _SPREAD = 0.01, 0.45
#: Rounds of the search: for pieces, and for nodes.
_MOST_PIECE_ROUNDS, _NODE_ROUNDS = 3, 8
#: Small graphs get more rounds, more searches and more shuffles, up to about this many links in all.
_LINK_BUDGET, _MOST_SEARCHES, _MOST_SHUFFLES = 40_000, 8, 4


class Communities(NamedTuple):
    labels: Array
    modularity: float
    chance: float | None = None


class Setting(NamedTuple):
    """A graph and its blocks. Each array lists the graph's node `order[i]` in place i, so row order decides nothing."""

    graph: Graph
    order: Array
    blocks: Array
    reduced: Reduced
    component: Array
    #: Each node's earlier community or -1, if there was an earlier result.
    earlier: Array | None
    seed: int


def _linked_units(setting: Setting, unit: Array) -> Linked:
    """The links between parts of blocks. Only those of a block that is in several parts are read from the graph."""
    graph, reduced, count = setting.graph, setting.reduced, int(unit.max()) + 1
    is_parted = np.bincount(setting.blocks[first_members(unit, count)], minlength=reduced.k) > 1
    of_block = unit[first_members(setting.blocks, reduced.k)]
    cells = ~(is_parted[reduced.source] | is_parted[reduced.target])
    of_node, in_parted = restored(unit, setting.order), restored(is_parted[setting.blocks], setting.order)
    edges = np.flatnonzero(in_parted[graph.source] | in_parted[graph.target]) if is_parted.any() else np.zeros(0, int)
    weight = np.ones(len(edges)) if graph.weight is None else graph.weight[edges]
    if graph.layer is not None:
        weight = weight * reduced.signs[graph.layer[edges]]
    return Linked.of(
        count,
        np.concatenate([of_block[reduced.source[cells]], of_node[graph.source[edges]]]),
        np.concatenate([of_block[reduced.target[cells]], of_node[graph.target[edges]]]),
        np.concatenate([reduced.signed_weights[cells], weight]),
        reduced.directed,
    )


def _within(labels: Array, component: Array) -> Array:
    """Labels parted by component, and numbered by their first members."""
    parted = compact(labels * np.int64(component.max() + 1) + component)
    return compact(first_members(parted, int(parted.max()) + 1))[parted]


def _by_component(linked: Linked, group: Array, component: Array) -> Array:
    """Each component's part of the modularity."""
    return np.bincount(component[first_members(group, int(group.max()) + 1)], linked.surplus(group))


def _or_earlier(linked: Linked, found: Array, earlier: Array | None, component: Array, seed: int) -> Array:
    if earlier is None or earlier.max() < 0:
        return found
    start = np.where(earlier >= 0, earlier, earlier.max() + 1 + np.arange(linked.n))
    kept = linked.settled(_within(start, component), np.random.default_rng(seed))
    return found if linked.modularity(found) > linked.modularity(kept) + _WORTH_A_CHANGE else kept


def _parted_only_above(bar: Array, linked: Linked, group: Array, component: Array) -> Array:
    """The groups, in those components whose part of the modularity clears its bar. The others stay whole."""
    weight = np.bincount(component[linked.source], np.abs(linked.share), len(bar))
    bar = np.maximum(bar, linked.surplus(component) + _LEAST_GAIN * weight)
    parted = _by_component(linked, group, component) > bar
    return _within(np.where(parted[component], group, 0), component)


def _grouped_pieces(setting: Setting, piece: Array, linked: Linked, component: Array) -> Array:
    """Each piece's community, given its component. Blocks that only tell sides and kinds apart show none."""
    if setting.reduced.only_strata:
        return component
    rounds = int(np.clip(_LINK_BUDGET // len(linked.share), 1, _MOST_PIECE_ROUNDS))
    group = linked.improved(np.arange(linked.n), rounds, np.random.default_rng(setting.seed))
    earlier = None if setting.earlier is None else majority(piece, setting.earlier, linked.n)
    group = _or_earlier(linked, group, earlier, component, setting.seed)
    return _parted_only_above(np.full(component.max() + 1, -np.inf), linked, group, component)


def of_blocks(setting: Setting) -> Communities:
    piece = _within(setting.blocks, setting.component)
    linked = _linked_units(setting, piece)
    group = _grouped_pieces(setting, piece, linked, setting.component[first_members(piece, linked.n)])
    return Communities(group[piece], linked.modularity(group))


def of_streamed_blocks(setting: Setting, strength: Array) -> Communities:
    """Without the links at hand, whole blocks are grouped first and parted by component afterwards.

    `strength` has each node's weight by sign and by end, in the graph's order.
    """
    block = _within(setting.blocks, np.zeros_like(setting.blocks))
    linked = _linked_units(setting, block)
    group = _grouped_pieces(setting, block, linked, np.zeros(linked.n, np.int64))
    labels = _within(group[block], setting.component)
    of_node = restored(labels, setting.order)
    summed = np.array([[np.bincount(of_node, end) for end in sign] for sign in strength])
    expected = predicted(*degree_terms(summed / summed[:, 0].sum(), linked.directed), np.arange(summed.shape[2]))
    return Communities(labels, float(linked.inside(group).sum() - expected.sum()))  # Parting cuts no link.


def _best_of_searches(linked: Linked, starts: list[Array], rng: np.random.Generator) -> Array:
    searches = int(np.clip(_LINK_BUDGET // len(linked.share), 1, _MOST_SEARCHES))
    starts = [*starts, *[np.arange(linked.n)] * searches]
    return max((linked.improved(start, _NODE_ROUNDS, rng) for start in starts), key=linked.modularity)


def _chance(linked: Linked, setting: Setting) -> Array:
    """Each component's part of the modularity that the search reaches on shuffled links."""
    rng, strata, reached = np.random.default_rng(setting.seed), setting.graph.strata[setting.order].astype(np.int64), []
    for _ in range(int(np.clip(_LINK_BUDGET // len(linked.share), 1, _MOST_SHUFFLES))):
        other = shuffled(linked, setting.component, strata, rng)
        # A shuffle may break a component up, but no group then spans two of the true ones.
        reached.append(_by_component(other, _best_of_searches(other, [], rng), setting.component))
    return np.asarray(np.mean(reached, axis=0))


def of_nodes(setting: Setting) -> Communities:
    component, linked = setting.component, _linked_units(setting, np.arange(setting.graph.n))
    starts = [of_blocks(setting._replace(earlier=None)).labels, _within(setting.blocks, component)]
    group = _best_of_searches(
        linked, [] if setting.reduced.only_strata else starts, np.random.default_rng(setting.seed)
    )
    group = _or_earlier(linked, group, setting.earlier, component, setting.seed)
    chance, size = _chance(linked, setting), np.abs(linked.share)
    # A component's weight over the root of its links is the root of its squared shares, which also serves weights.
    weight, squares = (np.bincount(component[linked.source], own, len(chance)) for own in (size, size**2))
    group = _parted_only_above(chance + _BIAS * weight + _SPREAD * np.sqrt(squares), linked, group, component)
    return Communities(group, linked.modularity(group), float(chance.sum()))
