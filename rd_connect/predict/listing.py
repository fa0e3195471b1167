"""A graph in; scores, or a list of links with reasons, out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from rd_connect.base.arrays import Array
from rd_connect.base.errors import OptionError, plural
from rd_connect.base.options import Fitting, Reading, check_whole
from rd_connect.graphs.graph import Graph
from rd_connect.predict.choosing import Rows, likely_rows, surprising_rows
from rd_connect.predict.reasons import of_layer, reasons_for
from rd_connect.predict.study import LEAST_LINKS, Study, linked_pairs, studied
from rd_connect.predict.trial import Trial, run_trial
from rd_connect.results.result import Result


@dataclass(frozen=True, eq=False)
class Listing:
    """Links, with the likeliest or the most surprising first. With given nodes, that holds for each in turn."""

    #: Positions in the graph's nodes.
    source: Array
    target: Array
    #: The estimated chance of a link.
    score: Array
    reason: list[str]
    #: The type of each link, if the graph has layers.
    layer: list[str] | None
    surprising: bool
    trial: Trial | None = None
    #: Sentences on how good the list is and on what it lacks.
    notes: tuple[str, ...] = ()
    #: The one among them, if any, that says not to rely on it.
    warning: str | None = None

    @property
    def surprise(self) -> Array:
        """In bits: each halving of the score adds one."""
        return -np.log2(self.score)


def _listing(study: Study, rows: Rows, surprising: bool) -> Listing:
    graph, network = study.graph, study.scorer.network
    reasons, layers = reasons_for(study, network.pairs(rows.source, rows.target)), None
    if rows.layer is not None and rows.layer_share is not None:
        layers = [graph.layers[layer] for layer in rows.layer.tolist()]
        reasons = [
            f"{reason}; {of_layer(layer, share, linked=surprising)}"
            for reason, layer, share in zip(reasons, layers, rows.layer_share.tolist(), strict=True)
        ]
    source, target = network.order[rows.source], network.order[rows.target]
    turned = graph.sides[source] > graph.sides[target]
    source, target = np.where(turned, target, source), np.where(turned, source, target)
    return Listing(source, target, rows.score, reasons, layers, surprising)


def _remarks(study: Study, listing: Listing, wanted: int) -> Iterator[str]:
    if not listing.surprising and len(listing.score) < wanted:
        yield f"Of the {wanted:,} links asked for, only {len(listing.score):,} could be proposed."
    if unplaced := int(np.count_nonzero(~study.placed)):
        yield f"The result has no block for {plural(unplaced, 'node')} of the graph."


def list_links(
    graph: Graph,
    reading: Reading,
    fitting: Fitting,
    *,
    top: int = 100,
    nodes: Array | None = None,
    surprising: bool = False,
    result: Result | None = None,
) -> Listing:
    """The likeliest absent links, or the least likely present ones. `nodes` are positions, and each gets `top`."""
    check_whole("top", 0 if top is None else top)
    if nodes is not None and not len(nodes):
        raise OptionError("The list of nodes is empty. Name some, or leave it out for the whole graph.")
    with studied(graph, reading, fitting, result) as study:
        if nodes is not None:
            nodes = study.scorer.network.rank[list(dict.fromkeys(np.asarray(nodes).tolist()))]
        listing = _listing(study, (surprising_rows if surprising else likely_rows)(study, top, nodes), surprising)
        study.tell("Trying the method on hidden links")
        trial = run_trial(study.scorer, top, for_each_node=nodes is not None and not surprising)
    warning = trial.warning(listing.score, surprising)
    notes = [trial.sentence(), *_remarks(study, listing, top if nodes is None else top * len(nodes))]
    if warning:
        notes.append(warning)
    return replace(listing, trial=trial, notes=tuple(notes), warning=warning)


def score_pairs(
    graph: Graph, reading: Reading, fitting: Fitting, source: Array, target: Array, result: Result | None = None
) -> Array:
    """The chance of a link of any type, for pairs of positions."""
    with studied(graph, reading, fitting, result) as study:
        network = study.scorer.network
        return expit(study.scorer.log_odds(network.pairs(network.rank[source], network.rank[target])))


def surprising_in(result: Result, graph: Graph, top: int, threads: int | None = None) -> Listing:
    """The least likely links under the result's own blocks, with no further fit; none if the graph is too small.

    No count holds the link itself, but the blocks were found with it. So a link that placed its own ends seems
    likelier than under `list_links`, and the scores serve only to rank.
    """
    if linked_pairs(graph) < LEAST_LINKS or result.of_distances:
        return Listing(np.empty(0, int), np.empty(0, int), np.empty(0), [], None, surprising=True)
    with studied(graph, Reading(), Fitting(threads=threads), result, refits=False) as study:
        return _listing(study, surprising_rows(study, top, None), surprising=True)
