"""A graph and some known nodes in; a guess for each other node, with reasons, out."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, plural
from rd_connect.base.options import Fitting, Reading, check_whole
from rd_connect.base.progress import reporting
from rd_connect.graphs.graph import Graph
from rd_connect.predict.fits import fitted
from rd_connect.predict.labels.known import Known, as_numbers, attribute_of, known_in
from rd_connect.predict.labels.panel import witnesses_of
from rd_connect.predict.labels.reasons import Reasons
from rd_connect.predict.labels.scoring import Scorer
from rd_connect.predict.labels.trial import folds_of, run_trial
from rd_connect.predict.listing import Listing, OnDemand
from rd_connect.predict.weights import chances
from rd_connect.results.result import Result

_OF_LABELS = "The likeliest label of each node that has none. A score is the chance that the guess is right."
_OF_EXAMPLES = (
    "The nodes that are most like the examples. A score estimates what share of such nodes are among the examples, "
    "so the chance of being like them is higher, by as much as the examples are incomplete."
)
_UNTRIED = "No trial is possible, since no label is on two nodes. The order is a guess, and the scores are unchecked."
#: More whole numbers than this may be a measurement.
_FEW_NUMBERS = 20


def _unknown(graph: Graph, known: Known) -> Array:
    """The nodes to guess for: those of the known nodes' kinds."""
    unknown = np.flatnonzero(np.isin(graph.strata, graph.strata[known.classes >= 0]) & (known.classes < 0))
    if not len(unknown):
        raise InputError(
            f"All nodes{' of these kinds' if graph.strata.any() else ''} are known, so nothing is left to infer. "
            "Leave out the labels that are only a default, or give just the nodes of which you want more."
        )
    return unknown


def _remarks(known: Known, unknown: Array) -> Iterator[str]:
    sizes = np.bincount(known.classes[known.classes >= 0])
    if left := len(known.classes) - sizes.sum() - len(unknown):
        yield f"There is no guess for {plural(left, 'node')} of kinds in which none is known."
    if (single := np.flatnonzero(sizes == 1)).size and sizes.max() > 1:
        yield (
            f"For {plural(len(single), 'label')}, such as {known.labels[single[0]]!r}, only one node is known, "
            "which is little to go by."
        )
    if len(known.labels) > _FEW_NUMBERS and as_numbers(known.labels) is not None:
        yield f"The {len(known.labels):,} different numbers were taken as the names of classes, without an order."


def list_guesses(
    graph: Graph,
    reading: Reading,
    fitting: Fitting,
    known: str | Mapping[Hashable, Any] | Iterable[Hashable],
    *,
    attributes: Iterable[str] = (),
    top: int | None = None,
    most_alike: int | None = None,
    result: Result | None = None,
) -> Listing:
    """The graph must have been read with the `attributes` that are to be evidence, and with `known` if it is one.

    `most_alike` limits the list only if it turns out to be one of nodes like some examples.
    """
    check_whole("top", top)
    given = known_in(graph, known)
    _unknown(graph, given)  # Before the fit, which may bring further kinds.
    fit = fitted(graph, reading, fitting, result)
    kind, unknown = fit.graph.strata, _unknown(fit.graph, given)
    columns = {name: attribute_of(graph, name) for name in attributes if not isinstance(known, str) or name != known}
    with reporting(fitting.progress) as tell:
        tell("Learning from the known nodes")
        scorer = Scorer(given, kind, list(witnesses_of(fit, np.isin(kind, kind[given.classes >= 0]), columns)))
        folds = folds_of(scorer, unknown, fitting.seed)
        weights, trial = scorer.learnt(folds), run_trial(scorer, folds, len(unknown)) if folds else None
        tell("Guessing for the other nodes")
        found = scorer.shortlist(given.classes, unknown, weights)
    log_odds = found.sums[..., 0] + found.bias
    best = np.arange(len(unknown)), log_odds.argmax(axis=1)
    score = chances(log_odds)[best]
    order = np.argsort(-score, kind="stable")[:top][: most_alike if given.examples_only else None]
    nodes, classes, reasons = unknown[order], found.classes[best][order], Reasons(scorer, weights)
    return Listing(
        name="guesses",
        heading=_OF_EXAMPLES if given.examples_only else _OF_LABELS,
        nodes={"node": nodes},
        values={"label": [given.labels[label] for label in classes.tolist()]},
        score=score[order],
        reason=OnDemand(len(nodes), lambda rows: reasons.of(nodes[rows], classes[rows])),
        figures={name: getattr(trial, name, None) for name in ("hidden", "accuracy", "chance")},
        remarks=[*([trial.sentence()] if trial else []), *_remarks(given, unknown), *fit.remarks],
        warning=trial.warning() if trial else _UNTRIED,
    )
