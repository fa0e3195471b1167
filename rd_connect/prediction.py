"""The functions that users call for the lists: missing and surprising links, anomalies, and inferred labels."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from rd_connect.base.arrays import Array
from rd_connect.base.options import Fitting, Reading, parse, showing_options
from rd_connect.decomposition import Decomposition, record_of, with_records
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.names import taken
from rd_connect.graphs.sources.reading import read_graph
from rd_connect.predict.anomalies.listing import list_anomalies
from rd_connect.predict.labels.listing import list_guesses
from rd_connect.predict.links.listing import list_links, score_pairs
from rd_connect.predict.listing import Listing, OnDemand
from rd_connect.predict.naming import pair_positions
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
        source, target = (taken(nodes, end) for end in listing.nodes.values())
        super().__init__(map(Link, source, target, listing.score.tolist(), listing.reason))
        for link, layer in zip(self, listing.values.get("layer", ()), strict=False):
            link.layer = layer
        self.hit_rate, self.chance, self.auc = (listing.figures[name] for name in ("hit_rate", "chance", "auc"))
        self.notes = listing.notes


class Anomaly(NamedTuple):
    """A node, the bits of evidence that its block does not explain its links, and the reason in words."""

    node: Hashable
    score: float
    reason: str


class Anomalies(list[Anomaly]):
    """A list of nodes that also says how many of the whole graph are beyond chance."""

    def __init__(self, listing: Listing, nodes: Sequence[Hashable]) -> None:
        super().__init__(map(Anomaly, taken(nodes, listing.nodes["node"]), listing.score.tolist(), listing.reason))
        self.beyond_chance: int = listing.figures["beyond_chance"]
        self.notes = listing.notes


class Guess(NamedTuple):
    """A node, its likeliest label, the estimated chance of that, and the reason in words."""

    node: Hashable
    label: Any
    score: float
    reason: str


class Guesses(OnDemand[Guess]):
    """A sequence of guesses that also says how good it is. Reasons are worked out for the rows that are read."""

    def __init__(self, listing: Listing, nodes: Sequence[Hashable]) -> None:
        def guesses(rows: slice) -> list[Guess]:
            named, scores = taken(nodes, listing.nodes["node"][rows]), listing.score[rows].tolist()
            return list(map(Guess, named, listing.values["label"][rows], scores, listing.reason[rows]))

        super().__init__(len(listing.score), guesses)
        self.accuracy, self.chance, self.notes = listing.figures["accuracy"], listing.figures["chance"], listing.notes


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


def _heeded(listing: Listing) -> Listing:
    if listing.warning:
        warnings.warn(listing.warning, stacklevel=3)
    return listing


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
    read, reading, fitting, record = _job(graph, result, options)
    listing = list_links(read, reading, fitting, top=top, nodes=nodes, result=record)
    return Links(_heeded(listing), read.nodes)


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
    read, reading, fitting, record = _job(graph, result, options)
    listing = list_links(read, reading, fitting, top=top, nodes=nodes, surprising=True, result=record)
    return Links(_heeded(listing), read.nodes)


@showing_options
def anomalies(graph: object, result: Decomposition | None = None, top: int | None = 100, **options: Any) -> Anomalies:
    """The `top` nodes whose partners, amounts, repeats, signs and types their block explains worst.

    The list's `beyond_chance` is the number of nodes that chance does not explain; they come first. `result` saves
    the fit, and brings its options. The options are those of `decompose`.

    >>> import networkx as nx
    >>> graph = nx.complete_bipartite_graph(30, 30)
    >>> nx.set_edge_attributes(graph, {(a, b): 900 if a == 7 else 20 + b % 3 for a, b in graph.edges}, "paid")
    >>> anomalies(graph, top=1, weight="paid", k=2)[0].node
    7
    """
    read, reading, fitting, record = _job(graph, result, options)
    return Anomalies(list_anomalies(read, reading, fitting, top=top, result=record), read.nodes)


@showing_options
def infer(
    graph: object,
    known: str | Mapping[Hashable, Any] | Iterable[Hashable],
    result: Decomposition | None = None,
    top: int | None = None,
    **options: Any,
) -> Guesses:
    """A label for each other node of the known nodes' kinds, surest first.

    `known` is a mapping from node to label, or the name of a node attribute that some nodes have. A set of nodes, or
    a single label, asks for more like those. The `attributes` that are named are evidence too. The list's `accuracy`,
    `chance` and `notes` come from a trial on the known nodes. If that was no better than chance, there is a warning.

    >>> import networkx as nx
    >>> guesses = infer(nx.ring_of_cliques(4, 8), {node: "abcd"[node // 8] for node in range(0, 32, 2)})
    >>> {guess.node: guess.label for guess in guesses}[13], guesses.accuracy
    ('b', 1.0)
    """
    named = Reading(attributes=options.get("attributes", ())).attributes
    wanted = (*named, known) if isinstance(known, str) else named
    read, reading, fitting, record = _job(graph, result, options | {"attributes": wanted})
    listing = list_guesses(read, reading, fitting, known, attributes=named, top=top, result=record)
    return Guesses(_heeded(listing), read.nodes)
