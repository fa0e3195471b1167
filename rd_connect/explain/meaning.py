"""From numbered blocks to their `Meaning`: communities, roles, members and traits."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.explain import communities
from rd_connect.explain.leiden import compact
from rd_connect.explain.roles import Roles
from rd_connect.explain.sentences import Sentences
from rd_connect.explain.traits import leading_members, traits, typical_members
from rd_connect.graphs.components import flattened, join
from rd_connect.graphs.graph import Graph
from rd_connect.results.grouped import looked_up, majority
from rd_connect.results.matching import picked
from rd_connect.results.numbering import by_size, continued_labels
from rd_connect.results.reduced import Reduced
from rd_connect.results.result import Meaning, Result


class Earlier(Protocol):
    """An earlier result. Its arrays have a number for each of the graph's nodes, or -1."""

    @property
    def communities(self) -> Array: ...
    @property
    def community_levels(self) -> tuple[Array, ...]: ...
    @property
    def options(self) -> Mapping[str, Any] | None: ...


def _link_counts(graph: Graph) -> Array:
    if graph.connections is not None:
        return graph.connections.links.astype(np.int64)
    return np.bincount(graph.source, minlength=graph.n) + np.bincount(graph.target, minlength=graph.n)


def _members(order: Array, labels: Array, misfit: Array, links: Array, k: int) -> dict[str, Any]:
    """The fields of `Meaning` that name members. The other arrays are of the nodes `order`."""
    leaders = leading_members(labels, links, k)
    return {
        "typical": looked_up(order, typical_members(labels, misfit, k)),
        "leaders": looked_up(order, leaders),
        "leader_links": looked_up(links, leaders, 0),
    }


def _components(graph: Graph) -> Array:
    if graph.connections is None:
        root = np.arange(graph.n)
        join(root, graph.source, graph.target)
        return flattened(root)
    return compact(graph.connections.component)


def _communities(
    setting: communities.Setting, options: dict[str, Any], earlier_below: Sequence[Array]
) -> communities.Communities:
    by_nodes, limit = options["communities"] == "nodes", options["max_community_size"]
    if not len(setting.reduced.edges):
        alone = setting.component
        return communities.Communities(alone, 0.0, 0.0 if by_nodes else None, () if limit is None else (alone,))
    if (streamed := setting.graph.connections) is not None:
        return communities.of_streamed_blocks(setting, streamed.strength)
    return communities.of_nodes(setting, limit, earlier_below) if by_nodes else communities.of_blocks(setting)


def _numbered(levels: Sequence[Array], earlier: Sequence[Array]) -> list[Array]:
    """Each level by size, or after its earlier self. The finest go with the finest, and the last with the last."""
    numbered = [by_size(level)[level] for level in levels]
    if earlier:
        before = dict(enumerate(earlier[:-1])) | {len(levels) - 1: earlier[-1]}
        numbered = [continued_labels(own, before[at]) if at in before else own for at, own in enumerate(numbered)]
    return numbered


def meaning_of(
    graph: Graph,
    order: Array,
    labels: Array,
    reduced: Reduced,
    misfit: Array,
    options: dict[str, Any],
    earlier: Earlier | None,
) -> Meaning:
    """`labels` and `misfit` are of the nodes `order`."""
    k, links, membership = reduced.k, _link_counts(graph), restored(labels, order)
    component, unlinked = _components(graph)[order], np.flatnonzero(links == 0)
    before, unlimited = [], None
    if earlier is not None and earlier.communities.max() >= 0:
        before = [level[order] for level in earlier.community_levels or [earlier.communities]]
        # Those that were formed the other way only pass their numbers on.
        if (earlier.options or {}).get("communities") in (None, options["communities"]):
            unlimited = before[-1]
    setting = communities.Setting(graph, order, labels, reduced, component, unlimited, options["seed"])
    found = _communities(setting, options, before[:-1])
    levels = _numbered([found.labels, *found.above], before)
    community = levels[0]
    of_block = majority(labels, community, k)
    roles = Roles(reduced, of_block, np.bincount(membership[unlinked], minlength=k))
    return Meaning(
        node_community=restored(community, order),
        community_levels=tuple(restored(level, order) for level in levels) if found.above else (),
        community=of_block,
        modularity=found.modularity,
        chance_modularity=found.chance,
        components=int(component.max()) + 1,
        unlinked=unlinked,
        words=roles.words,
        sentences=Sentences(roles),
        traits=traits(graph.attributes, membership, k, reduced.strata),
        **_members(order, labels, misfit, links[order], k),
    )


def meaning_of_distances(order: Array, labels: Array, misfit: Array, k: int) -> Meaning:
    """There are no links to speak of."""
    return Meaning(
        node_community=np.zeros(len(order), np.int64),
        community=np.zeros(k, np.int64),
        modularity=0.0,
        unlinked=np.zeros(0, np.int64),
        words=("mixed",) * k,
        sentences=("Its targets lie at like distances from the references.",) * k,
        traits=((),) * k,
        **_members(order, labels, misfit, np.zeros(len(order), np.int64), k),
    )


def extended_meaning(result: Result, graph: Graph, at: Array, membership: Array, misfit: Array) -> Meaning:
    """The meaning of a result's blocks on another graph, whose nodes stand `at` these positions among the result's.

    A new node takes its block's community; or where the block lies in several, that of most of its neighbours.
    """
    meaning, placed, links = result.meaning, np.flatnonzero(membership >= 0), _link_counts(graph)
    known = picked(result.community_membership, at)
    strays = result.community_membership != looked_up(meaning.community, result.membership)
    in_several = np.isin(membership, result.membership[strays])
    nearby = majority(np.r_[graph.source, graph.target], known[np.r_[graph.target, graph.source]], graph.n)
    guessed = np.where(in_several & (nearby >= 0), nearby, looked_up(meaning.community, membership))
    community, finest = np.where(known >= 0, known, guessed), result.community_membership
    above = (majority(finest, level, int(finest.max()) + 1) for level in meaning.community_levels)
    return replace(
        meaning,
        node_community=community,
        community_levels=tuple(looked_up(own, community) for own in above),
        components=None,
        unlinked=np.flatnonzero(np.isin(at, meaning.unlinked) & (links == 0)),
        **_members(placed, membership[placed], misfit[placed], links[placed], result.k),
    )
