"""A link's reason: facts about the pair that anyone can count again."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import plural
from rd_connect.base.shares import percent
from rd_connect.predict.links.network import Pairs
from rd_connect.predict.links.study import Study

#: Blocks are a reason only if they are linked this many times as densely as their kinds are, or as thinly.
_CLEAR_CONTRAST = 1.5
#: The chances of a type below which it is odd, and above which it goes without saying.
_ODD_TYPE, _SURE_TYPE = 0.25, 0.99


class _Pair(NamedTuple):
    shared: int
    returned: bool
    detours: int
    steps: int
    reached: bool
    island: int
    source_degree: int
    target_degree: int
    source_neighbors: int
    target_neighbors: int
    #: Whether the result has a block for both ends, and whether that is the same one.
    placed: bool
    inside: bool
    #: The pairs between the two blocks: those that are linked, and all.
    block_links: int
    block_pairs: int
    #: The share of the pairs between the two kinds that are linked.
    usual_density: float
    #: The names of the ends' kinds, or "".
    source_kind: str
    target_kind: str


class _Setting(NamedTuple):
    directed: bool
    has_hubs: bool
    has_triangles: bool


def _density(pair: _Pair, only: str = "") -> str:
    subject = "their block is" if pair.inside else "their blocks are"
    return f"{subject} linked at {only}{percent(pair.block_links / pair.block_pairs)}"


def _any_way(setting: _Setting) -> str:
    return " in any direction" if setting.directed else ""


def _degrees(pair: _Pair, setting: _Setting, other: str = "") -> str:
    sent, received = (plural(degree, f"{other}link") for degree in (pair.source_degree, pair.target_degree))
    if pair.source_kind != pair.target_kind:
        to, of = ("to", "from") if setting.directed else ("with", "with")
        return (
            f"the {pair.source_kind} has {sent} {to} any {pair.target_kind}, "
            f"and the {pair.target_kind} {pair.target_degree:,} {of} any {pair.source_kind}"
        )
    if setting.directed:
        among = f"among {pair.source_kind} nodes, " if pair.source_kind else ""
        return f"{among}the source has {sent} out and the target {received} in"
    return f"they have {pair.source_neighbors:,} and {pair.target_neighbors:,} {other}neighbours"


def _for_a_link(pair: _Pair, setting: _Setting) -> Iterator[str]:
    if pair.returned:
        yield "a link runs the other way"
    if pair.shared:
        yield plural(pair.shared, "shared neighbour")
    elif pair.detours:
        counted = f"{plural(pair.detours, 'path')} of three steps{_any_way(setting)}"
        yield f"at least {counted}" if setting.has_hubs else counted
    if pair.placed and pair.block_links > _CLEAR_CONTRAST * pair.usual_density * pair.block_pairs:
        yield _density(pair)
    else:
        yield _degrees(pair, setting)


def _against_a_link(pair: _Pair, setting: _Setting) -> Iterator[str]:
    if pair.returned:
        yield "a link runs the other way"
    elif pair.island:
        yield "no other path joins them"
    elif pair.shared:
        yield plural(pair.shared, "shared neighbour")
    elif pair.reached:
        far = f"the shortest other path has {pair.steps} steps{_any_way(setting)}"
        yield f"no shared neighbour; {far}" if setting.has_triangles else far
    elif pair.steps > 1:
        yield f"no other path of up to {pair.steps} steps joins them"
    else:
        yield "no shared neighbour"
    if pair.placed and pair.block_links == 1 and not pair.inside:
        between = "runs from the source's block to the target's" if setting.directed else "joins their blocks"
        yield f"no other link {between}"
    elif pair.placed and _CLEAR_CONTRAST * pair.block_links < pair.usual_density * pair.block_pairs:
        yield _density(pair, only="only ")
    yield _degrees(pair, setting, other="other ")


def of_layer(layer: str, share: float, linked: bool) -> str:
    """`share` is the chance of this type, given a link."""
    if linked:
        return f"of type {layer}" + (f", which has a chance of only {percent(share)} here" if share < _ODD_TYPE else "")
    return f"of type {layer}" if share > _SURE_TYPE else f"most likely of type {layer} ({percent(share)})"


def _kind_names(study: Study, nodes: Array) -> list[str]:
    graph = study.graph
    if graph.kind is None or len(graph.kinds) == 1:
        return [""] * len(nodes)
    return [graph.kinds[kind] for kind in graph.kind[study.scorer.network.order[nodes]].tolist()]


def reasons_for(study: Study, first: Array, second: Array) -> list[str]:
    """Why an absent pair might be linked, or why a linked one might not. Its ends are spoken of in this order."""
    pairs = Pairs(first, second, study.scorer.network.link_numbers(first, second) >= 0)
    scorer, placed = study.scorer, study.fit.placed[study.scorer.network.order]
    network, labels, facts = scorer.network, scorer.blocks.labels, scorer.surroundings.facts(pairs)
    paths, (source, target, linked) = facts.paths, pairs
    columns = [
        *(paths.shared, facts.returned, paths.detours, paths.steps, paths.reached, paths.island),
        *(facts.source_degree, facts.target_degree, facts.source_neighbors, facts.target_neighbors),
        *(placed[source] & placed[target], labels[source] == labels[target]),
        *scorer.blocks.cells(pairs),
    ]
    usual = network.between_kinds(network.kind_links / np.maximum(network.kind_pairs, 1), source, target)
    counts = (column.astype(np.int64).tolist() for column in columns)
    rows = map(_Pair, *counts, usual.tolist(), _kind_names(study, source), _kind_names(study, target))
    joined = (network.kind_links + network.kind_links.T > 0).astype(int)
    setting = _Setting(
        directed=network.directed,
        has_hubs=network.hubs > 0,
        has_triangles=(joined @ joined * joined).any(),
    )
    return [
        "; ".join((_against_a_link if is_linked else _for_a_link)(row, setting))
        for row, is_linked in zip(rows, linked.tolist(), strict=True)
    ]
