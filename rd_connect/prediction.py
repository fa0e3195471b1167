"""The functions that users call for missing and surprising links."""

import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from rd_connect.base.arrays import Array
from rd_connect.base.options import Fitting, Reading, parse, showing_options
from rd_connect.decomposition import Decomposition, record_of, with_records
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.reading import read_graph
from rd_connect.predict.listing import Listing, list_links, score_pairs
from rd_connect.predict.naming import node_positions, pair_positions
from rd_connect.results.matching import read_as_before
from rd_connect.results.result import Result


class _LinkFields(NamedTuple):
    source: Hashable
    target: Hashable
    score: float
    reason: str


class Link(_LinkFields):
    """Two nodes, the estimated chance that they are linked, and the reason in words."""

    #: The link's type, if the graph has layers. It is no part of the tuple.
    layer: str | None = None


class Links(list[Link]):
    """A list of links that also says how good it is, from a trial on links that were hidden."""

    def __init__(self, listing: Listing, nodes: Sequence[Hashable]) -> None:
        source, target = ([nodes[i] for i in end.tolist()] for end in (listing.source, listing.target))
        super().__init__(map(Link, source, target, listing.score.tolist(), listing.reason))
        for link, layer in zip(self, listing.layer or (), strict=False):
            link.layer = layer
        assert listing.trial is not None
        self.hit_rate, self.chance, self.auc = listing.trial.hit_rate, listing.trial.chance, listing.trial.auc
        self.notes = listing.notes


class _Job(NamedTuple):
    graph: Graph
    reading: Reading
    fitting: Fitting
    result: Result | None


def _job(source: object, result: Decomposition | None, options: dict[str, Any]) -> _Job:
    """A result brings its own options, for reading the graph and for the fits with links hidden."""
    if result is None:
        reading, fitting = parse(with_records(options))
        return _Job(read_graph(source, reading, fitting.model), reading, fitting, None)
    record, of_reading = record_of(result), {field.name for field in fields(Reading)}
    saved = record.provenance.options
    inherited = {field.name: saved[field.name] for field in fields(Fitting) if field.name in saved}
    reading, fitting = parse(inherited | with_records(options))
    graph = read_as_before(record, source, {name: options[name] for name in of_reading & options.keys()})
    return _Job(graph, reading, fitting, record)


def _listed(job: _Job, top: int, nodes: Iterable[Hashable] | None, surprising: bool) -> Links:
    graph, reading, fitting, result = job
    positions = None if nodes is None else node_positions(graph, nodes)
    listing = list_links(graph, reading, fitting, top=top, nodes=positions, surprising=surprising, result=result)
    if listing.warning:
        warnings.warn(listing.warning, stacklevel=3)
    return Links(listing, graph.nodes)


@showing_options
def score_links(
    graph: object, pairs: Iterable[Sequence[Hashable]], result: Decomposition | None = None, **options: Any
) -> Array:
    """For each (source, target), the estimated chance of a link, given the rest of the graph.

    A pair that is linked is scored as if that link were hidden. Kinds that are never linked score 0.
    `result` saves one fit, and brings its options. The options are those of `decompose`.

    >>> import networkx as nx
    >>> inside, across = score_links(nx.ring_of_cliques(4, 8), [(2, 3), (2, 19)])
    >>> bool(inside > 0.9 > 0.1 > across)
    True
    """
    read, reading, fitting, record = _job(graph, result, options)
    return score_pairs(read, reading, fitting, *pair_positions(read, pairs), record)


@showing_options
def predict_links(
    graph: object,
    result: Decomposition | None = None,
    top: int = 100,
    nodes: Iterable[Hashable] | None = None,
    **options: Any,
) -> Links:
    """The `top` likeliest links that the graph lacks, best first; with `nodes`, `top` for each of those.

    The list's `hit_rate`, `chance`, `auc` and `notes` say how well hidden links were found. If that was no
    better than chance, there is a warning. The rest is as for `score_links`.

    >>> import networkx as nx
    >>> graph = nx.ring_of_cliques(4, 8)
    >>> graph.remove_edge(2, 3)
    >>> predict_links(graph, top=1, nodes=[2])[0].reason
    '6 shared neighbours; their block is linked at 96%'
    """
    return _listed(_job(graph, result, options), top, nodes, surprising=False)


@showing_options
def surprising_links(
    graph: object,
    result: Decomposition | None = None,
    top: int = 100,
    nodes: Iterable[Hashable] | None = None,
    **options: Any,
) -> Links:
    """The `top` least likely links that the graph has, least likely first. The rest is as for `predict_links`.

    >>> import networkx as nx
    >>> graph = nx.disjoint_union(nx.complete_graph(8), nx.complete_graph(8))
    >>> graph.add_edge(0, 8)
    >>> sorted(surprising_links(graph, top=1)[0][:2])
    [0, 8]
    """
    return _listed(_job(graph, result, options), top, nodes, surprising=True)
