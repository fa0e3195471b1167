"""Communities: connected groups that link mostly to themselves.

They are made of *pieces*, each the nodes that one block has in one component or community; or on request of single
nodes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.explain.continuity import INERTIA, kept_or_found, resumed, steady
from rd_connect.explain.leiden import Rules
from rd_connect.explain.modularity import Linked, connected_parts, degree_terms, parted, predicted
from rd_connect.explain.shuffling import shuffled
from rd_connect.explain.size_limit import levels_below, limited
from rd_connect.graphs.graph import Graph
from rd_connect.results.grouped import first_members, majority
from rd_connect.results.reduced import Reduced

#: A component stays whole unless parting it gains this much modularity, for its share of the weight.
_LEAST_GAIN = 0.02
#: A component that was whole, or parted, stays so until it is this far on the other side of its bar.
_LEEWAY = 0.01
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
    #: Under a limit on size, the coarser levels. The last has no limit.
    above: tuple[Array, ...] = ()


class Setting(NamedTuple):
    """A graph and its blocks. Each array lists the graph's node `order[i]` in place i, so row order decides nothing."""

    graph: Graph
    order: Array
    blocks: Array
    reduced: Reduced
    component: Array
    #: Each node's earlier unlimited community or -1, if any had one.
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


def _or_earlier(linked: Linked, found: Array, earlier: Array | None, seed: int) -> Array:
    found = steady(linked, found, seed)
    return found if earlier is None else kept_or_found(linked, steady(linked, resumed(linked, earlier), seed), found)


def _parted_only_above(
    bar: Array | float, linked: Linked, group: Array, component: Array, earlier: Array | None
) -> Array:
    """The groups, in those components whose part of the modularity clears its bar. The others stay whole."""
    weight = np.bincount(component[linked.source], np.abs(linked.share), int(component.max()) + 1)
    bar = np.maximum(bar, linked.surplus(component) + _LEAST_GAIN * weight)
    if earlier is not None:
        main = majority(component, earlier, len(weight))
        was_parted = np.bincount(component, (earlier >= 0) & (earlier != main[component])) > 0
        bar += _LEEWAY * weight * np.where(was_parted, -1, main >= 0)
    clears = linked.surplus_by(component, group) > bar
    return parted(np.where(clears[component], group, 0), component)


def _grouped(linked: Linked, seed: int) -> Array:
    rounds = int(np.clip(_LINK_BUDGET // len(linked.share), 1, _MOST_PIECE_ROUNDS))
    return linked.improved(np.arange(linked.n), rounds, np.random.default_rng(seed))


def _pieces(setting: Setting, labels: Array) -> tuple[Array, Array, Linked]:
    """The blocks, parted by these labels: each node's piece, each piece's first node, and their links."""
    piece = parted(setting.blocks, labels)
    linked = _linked_units(setting, piece)
    return piece, first_members(piece, linked.n), linked


def _connected(setting: Setting, labels: Array) -> Array:
    """A block's nodes need not link to each other, so some may have no path to the rest of their community.

    Such a fragment joins the neighbours that suit it best, or becomes a community of its own.
    """
    graph = setting.graph
    fragment = connected_parts(restored(labels, setting.order), graph.source, graph.target)[setting.order]
    fragment = parted(fragment, labels)
    if fragment.max() == labels.max():
        return fragment
    _, first, pieces = _pieces(setting, fragment)
    linked, rng = pieces.contracted(fragment[first]), np.random.default_rng(setting.seed)
    return linked.improved(np.arange(linked.n), 1, rng, Rules(inertia=INERTIA))[fragment]


def _steady_pieces(setting: Setting, labels: Array) -> Array:
    """Connected communities, between which no piece has reason to move."""
    labels = _connected(setting, labels)
    for _ in range(_MOST_PIECE_ROUNDS):
        piece, first, linked = _pieces(setting, labels)
        group = steady(linked, labels[first], setting.seed)
        if np.array_equal(group, labels[first]):
            break
        labels = _connected(setting, group[piece])
    return labels


def _blocks_grouped(setting: Setting) -> Array:
    piece, _, linked = _pieces(setting, setting.component)
    return _grouped(linked, setting.seed)[piece]


def of_blocks(setting: Setting) -> Communities:
    component, earlier = setting.component, setting.earlier
    if setting.reduced.only_strata:  # Blocks that only tell sides and kinds apart show no communities.
        _, first, linked = _pieces(setting, component)
        return Communities(parted(component, component), linked.modularity(component[first]))
    found = kept = _steady_pieces(setting, _blocks_grouped(setting))
    if earlier is not None:
        earlier = np.where(earlier >= 0, earlier, majority(setting.blocks, earlier, setting.reduced.k)[setting.blocks])
        kept = _steady_pieces(setting, parted(np.where(earlier >= 0, earlier, earlier.max() + 1 + found), component))
    piece, first, linked = _pieces(setting, parted(found, kept))
    group = kept_or_found(linked, kept[first], found[first])
    group = _parted_only_above(-np.inf, linked, group, component[first], None if earlier is None else earlier[first])
    return Communities(group[piece], linked.modularity(group))


def of_streamed_blocks(setting: Setting, strength: Array) -> Communities:
    """Without the links at hand, whole blocks are grouped first and parted by component afterwards.

    So these communities may not be connected.
    `strength` has each node's weight by sign and by end, in the graph's order.
    """
    block, _, linked = _pieces(setting, np.zeros_like(setting.blocks))
    group = whole = np.zeros(linked.n, np.int64)
    if not setting.reduced.only_strata:
        earlier = None if setting.earlier is None else majority(block, setting.earlier, linked.n)
        group = _or_earlier(linked, _grouped(linked, setting.seed), earlier, setting.seed)
        group = _parted_only_above(-np.inf, linked, group, whole, earlier)
    labels = parted(group[block], setting.component)
    of_node = restored(labels, setting.order)
    summed = np.array([[np.bincount(of_node, end) for end in sign] for sign in strength])
    expected = predicted(*degree_terms(summed / summed[:, 0].sum(), linked.directed), np.arange(summed.shape[2]))
    return Communities(labels, float(linked.inside(group).sum() - expected.sum()))  # Parting cuts no link.


def _best_of_searches(linked: Linked, starts: list[Array], rng: np.random.Generator) -> Array:
    searches = int(np.clip(_LINK_BUDGET // len(linked.share), 1, _MOST_SEARCHES))
    starts = [*starts, *[np.arange(linked.n)] * searches]
    return max((linked.improved(start, _NODE_ROUNDS, rng) for start in starts), key=linked.modularity)


def _chance(linked: Linked, setting: Setting, limit: int | None) -> tuple[Array, float]:
    """What the search reaches on shuffled links: each component's part of the modularity, and all under the limit."""
    rng, strata = np.random.default_rng(setting.seed), setting.graph.strata[setting.order].astype(np.int64)
    by_component, in_all = [], []
    for _ in range(int(np.clip(_LINK_BUDGET // len(linked.share), 1, _MOST_SHUFFLES))):
        other = shuffled(linked, setting.component, strata, rng)
        group = _best_of_searches(other, [], rng)
        # A shuffle may break a component up, but no group then spans two of the true ones.
        by_component.append(other.surplus_by(setting.component, group))
        if limit is not None:
            group = limited(other, other.connected(setting.component), limit, setting.seed)
        in_all.append(other.modularity(group))
    return np.mean(by_component, axis=0), float(np.mean(in_all))


def of_nodes(setting: Setting, limit: int | None = None, earlier_levels: Sequence[Array] = ()) -> Communities:
    """`earlier_levels` are those that had a limit, finest first."""
    component, linked = setting.component, _linked_units(setting, np.arange(setting.graph.n))
    starts = [] if setting.reduced.only_strata else [_blocks_grouped(setting), parted(setting.blocks, component)]
    group = _best_of_searches(linked, starts, np.random.default_rng(setting.seed))
    group = _or_earlier(linked, group, setting.earlier, setting.seed)
    (bar, chance), size = _chance(linked, setting, limit), np.abs(linked.share)
    # A component's weight over the root of its links is the root of its squared shares, which also serves weights.
    weight, squares = (np.bincount(component[linked.source], own, len(bar)) for own in (size, size**2))
    bar += _BIAS * weight + _SPREAD * np.sqrt(squares)
    top = _parted_only_above(bar, linked, group, component, setting.earlier)
    if limit is None:
        return Communities(top, linked.modularity(top), chance)
    finest, *between = levels_below(linked, top, limit, setting.seed, earlier_levels)
    return Communities(finest, linked.modularity(finest), chance, (*between, top))
