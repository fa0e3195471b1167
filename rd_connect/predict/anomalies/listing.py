"""A graph in; its most unusual nodes, with reasons, out."""

from collections.abc import Hashable, Sequence

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, plural
from rd_connect.base.options import Fitting, Reading, check_whole
from rd_connect.graphs.graph import Graph
from rd_connect.predict.anomalies.aspects import Aspect, aspects_of
from rd_connect.predict.anomalies.reasons import Reasons
from rd_connect.predict.anomalies.scoring import Savings, most_by_chance, savings
from rd_connect.predict.ends import Ends
from rd_connect.predict.fits import Fit, fitted
from rd_connect.predict.listing import Listing, OnDemand
from rd_connect.results.result import Result

_HEADING = "The nodes that their blocks explain worst. A score is in bits: each one doubles the odds against the block."


def scored_aspects(fit: Fit, ends: Ends) -> tuple[Array, list[tuple[Aspect, Savings]]]:
    """Each node's score, and its parts."""
    aspects = aspects_of(fit.graph, ends, fit.peers[0])
    scored = [(aspect, savings(aspect, ends.owner, fit.peers)) for aspect in aspects]
    return np.sum([np.bincount(own.node, own.bits, fit.graph.n) for _, own in scored], axis=0), scored


def list_anomalies(
    graph: Graph,
    reading: Reading,
    fitting: Fitting,
    *,
    top: int | None = 100,
    result: Result | None = None,
    captions: Sequence[Hashable] | None = None,
) -> Listing:
    """A reason names other nodes by their `captions`, if there are any."""
    check_whole("top", top)
    if not graph.edges:
        raise InputError("The graph has no links, so no node's links can be unusual. Give one that has some.")
    fit, ends = fitted(graph, reading, fitting, result), Ends.of(graph)
    bits, scored = scored_aspects(fit, ends)
    linked = np.flatnonzero(np.bincount(ends.owner))
    nodes, bar = linked[np.argsort(-bits[linked], kind="stable")[:top]], most_by_chance(len(linked))
    beyond = int(np.count_nonzero(bits > bar))
    verdict = f"No node is beyond chance, which can give up to {bar:.0f} bits here. These are only the least ordinary."
    if beyond:
        verdict = (
            f"Of {plural(len(linked), 'linked node')}, {beyond:,} {'is' if beyond == 1 else 'are'} beyond chance, "
            f"with over {bar:.1f} bits. An unusual node is a lead, and no verdict."
        )
    reasons = Reasons(fit.graph, ends, fit.peers, scored, graph.nodes if captions is None else captions)
    return Listing(
        name="anomalies",
        heading=_HEADING,
        nodes={"node": nodes},
        score=bits[nodes],
        reason=OnDemand(len(nodes), lambda rows: reasons.of(nodes[rows])),
        figures={"beyond_chance": beyond},
        remarks=[verdict, *fit.remarks],
    )
