"""What in a database is likely to distort the answer, and the flag that leaves it out."""

import re
import shlex
from collections.abc import Callable

import numpy as np

from rd_adapters.neo4j.reading.nodes import Combinations, label_counts
from rd_adapters.neo4j.reading.spool import Spool
from rd_connect.toolkit import plural
from rd_connect.toolkit.reading import Array

_DERIVED_LABEL = re.compile(r"_*(louvain|leiden|gds|wcc)?_?(community|cluster)_*|louvain|leiden", re.IGNORECASE)
#: A hub is pointed out if it links to this share of a label with this many nodes, and to far more than most nodes.
_NEARLY_ALL, _LEAST_NODES, _FAR_MORE = 0.9, 20, 4
_MOST_TESTED, _MOST_NAMED = 16, 2


def _neighbours(spool: Spool, hubs: Array, count: int) -> Array:
    """For each hub a row that says which nodes it is linked to."""
    row = np.full(count, -1)
    row[hubs] = np.arange(len(hubs))
    linked = np.zeros((len(hubs), count), bool)
    for links in spool:
        for near, far in ((links.source, links.target), (links.target, links.source)):
            at_hub = row[near] >= 0
            linked[row[near[at_hub]], far[at_hub]] = True
    return linked


def hub_notes(spool: Spool, combinations: Combinations, shown: Callable[[int], str]) -> list[str]:
    counts, total = label_counts(combinations), sum(map(len, combinations.values()))
    large = [label for label, count in counts.most_common() if count >= _LEAST_NODES]
    if not large:
        return []
    degree = np.zeros(total, np.int64)
    for links in spool:
        np.add.at(degree, links.source, 1)
        np.add.at(degree, links.target, 1)
    hubs = np.flatnonzero(degree >= max(_NEARLY_ALL * counts[large[-1]], _FAR_MORE * degree.mean()))
    hubs = hubs[np.argsort(-degree[hubs], kind="stable")[:_MOST_TESTED]]
    if not len(hubs):
        return []
    linked = _neighbours(spool, hubs, total)
    reached = {label: np.zeros(len(hubs), np.int64) for label in counts}
    for labels, rows in combinations.items():
        for label in labels:
            reached[label] += linked[:, rows].sum(axis=1)
    notes = []
    for place, hub in enumerate(hubs.tolist()):
        covered = next((label for label in large if reached[label][place] >= _NEARLY_ALL * counts[label]), None)
        if covered is None:
            continue
        # A label that stands beside others, such as HighValue, marks nodes that matter, and is never the remedy.
        own_labels = next(labels for labels, rows in combinations.items() if hub in rows)
        own = max(sorted(own_labels), key=counts.__getitem__, default=None)
        remedy = "give it a label of its own, and name that with --exclude-label"
        if own is not None and len(combinations.get(frozenset([own]), ())) == counts[own] < _LEAST_NODES:
            remedy = f"add --exclude-label {shlex.quote(own)}"
        notes.append(
            f"The {f'{own} ' if own else ''}node {shown(hub)!r} is linked to {reached[covered][place]:,} of the "
            f"{counts[covered]:,} {covered} nodes, which ties them all together. To leave it out, {remedy}."
        )
    return notes[:_MOST_NAMED]


def derived_label_notes(combinations: Combinations) -> list[str]:
    counts = label_counts(combinations)
    return [
        f"The graph has {plural(count, f'{label} node')}. If another analysis made them, the blocks will repeat its "
        f"answer: leave them out with --exclude-label {shlex.quote(label)}."
        for label, count in sorted(counts.items())
        if _DERIVED_LABEL.fullmatch(label) and len(counts) > 1
    ]
