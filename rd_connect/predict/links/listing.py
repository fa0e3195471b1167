"""A graph in; scores, or a list of links with reasons, out."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np
from scipy.special import expit

from rd_connect.base.arrays import Array
from rd_connect.base.errors import OptionError
from rd_connect.base.options import Fitting, Reading, check_whole
from rd_connect.graphs.graph import Graph
from rd_connect.predict.links.choosing import Rows, likely_rows, surprising_rows
from rd_connect.predict.links.reasons import of_layer, reasons_for
from rd_connect.predict.links.study import LEAST_LINKS, Study, linked_pairs, studied
from rd_connect.predict.links.trial import run_trial
from rd_connect.predict.listing import Listing
from rd_connect.predict.naming import node_positions
from rd_connect.results.result import Result

_HEADING = "The {}. A score estimates what share of such pairs are linked."


def _listing(study: Study, rows: Rows, surprising: bool) -> Listing:
    graph, network = study.graph, study.scorer.network
    source, target = network.order[rows.source], network.order[rows.target]
    turned = graph.sides[source] > graph.sides[target]
    source, target = np.where(turned, target, source), np.where(turned, source, target)
    reasons, values = reasons_for(study, network.rank[source], network.rank[target]), {}
    if rows.layer is not None and rows.layer_share is not None:
        values["layer"] = [graph.layers[layer] for layer in rows.layer.tolist()]
        reasons = [
            f"{reason}; {of_layer(layer, share, linked=surprising)}"
            for reason, layer, share in zip(reasons, values["layer"], rows.layer_share.tolist(), strict=True)
        ]
    subject = "least likely links that the graph has" if surprising else "likeliest links that the graph lacks"
    return Listing(
        name="links",
        heading=_HEADING.format(subject),
        nodes={"source": source, "target": target},
        values=values,
        score=rows.score,
        reason=reasons,
    )


def list_links(
    graph: Graph,
    reading: Reading,
    fitting: Fitting,
    *,
    top: int = 100,
    nodes: Iterable[Hashable] | None = None,
    surprising: bool = False,
    result: Result | None = None,
) -> Listing:
    """The likeliest absent links, or the least likely present ones. Each of the `nodes` gets `top`."""
    check_whole("top", 0 if top is None else top)
    named = None if nodes is None else list(dict.fromkeys(node_positions(graph, nodes).tolist()))
    if named == []:
        raise OptionError("The list of nodes is empty. Name some, or leave it out for the whole graph.")
    with studied(graph, reading, fitting, result) as study:
        asked = None if named is None else study.scorer.network.rank[named]
        listing = _listing(study, (surprising_rows if surprising else likely_rows)(study, top, asked), surprising)
        study.tell("Trying the method on hidden links")
        trial = run_trial(study.scorer, top, for_each_node=named is not None and not surprising)
    remarks, wanted = [trial.sentence()], top if named is None else top * len(named)
    if not surprising and len(listing.score) < wanted:
        remarks.append(f"Of the {wanted:,} links asked for, only {len(listing.score):,} could be proposed.")
    figures = {name: getattr(trial, name) for name in ("hidden", "listed", "hit_rate", "chance", "auc")}
    return replace(
        listing,
        figures={"surprising": surprising, **figures},
        remarks=[*remarks, *study.fit.remarks],
        warning=trial.warning(listing.score, surprising),
    )


def score_pairs(
    graph: Graph, reading: Reading, fitting: Fitting, source: Array, target: Array, result: Result | None = None
) -> Array:
    """The chance of a link of any type, for pairs of positions."""
    with studied(graph, reading, fitting, result) as study:
        network = study.scorer.network
        return expit(study.scorer.log_odds(network.pairs(network.rank[source], network.rank[target])))


def surprising_in(result: Result, graph: Graph, top: int, threads: int | None = None) -> Listing | None:
    """The least likely links under the result's own blocks, with no further fit; None if the graph is too small.

    No count holds the link itself, but the blocks were found with it. So a link that placed its own ends seems
    likelier than under `list_links`, and the scores serve only to rank.
    """
    if linked_pairs(graph) < LEAST_LINKS or result.of_distances:
        return None
    with studied(graph, Reading(), Fitting(threads=threads), result, refits=False) as study:
        return _listing(study, surprising_rows(study, top, None), surprising=True)
