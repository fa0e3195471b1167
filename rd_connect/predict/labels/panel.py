"""The witnesses that a graph offers, and the weights with which they start."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

import numpy as np
import scipy.sparse as sp

from rd_connect.base.arrays import Array
from rd_connect.graphs.graph import Graph
from rd_connect.predict.anomalies.listing import scored_aspects
from rd_connect.predict.ends import Ends, channel_words, mean_amounts, range_words
from rd_connect.predict.fits import Fit, within_kinds
from rd_connect.predict.labels.known import as_numbers, is_missing
from rd_connect.predict.labels.witnesses import Groups, Neighbours, Sharers, Spreading, Witness

#: The weights before anything is learnt. They decide where only a handful of nodes are known.
_BLOCKS, _ATTRIBUTE, _SPREADING, _SHARERS, _ANOMALY, _MINOR = 0.6, 0.5, 0.3, 0.2, 0.2, 0.1
#: The busiest channels speak for themselves; the others only through the blocks and the spreading.
_MOST_CHANNELS = 8
#: Numbers are put in so many bands of equal count, in half as many, and so on.
_BANDS = 32
_MOST_CATEGORIES = 8


def _bands(
    graph: Graph, values: Array, counted: Array, words: Callable[[str], str], from_the_top: bool = False
) -> Groups:
    """Groups by the rank of a value among the `counted` nodes. With `from_the_top`, they halve towards the highest.

    `words` describes a range of values. A node without a value has NaN, and its range is empty.
    """
    ordered = np.sort(values[counted & ~np.isnan(values)])
    below = np.searchsorted(ordered, values) / (len(ordered) + 1)
    band = (-np.log2(1 - below) if from_the_top else _BANDS * below).astype(np.int64)
    halvings = range(int(band.max()).bit_length() or 1)
    levels = within_kinds(graph, [np.where(np.isnan(values), 0, 1 + (band >> halved)) for halved in halvings])

    @cache
    def of_group(level: int, group: int) -> str:
        own = values[levels[level] == group]
        return "with " + words("" if np.isnan(own[0]) else range_words(own.min(), own.max()))

    return Groups(levels, lambda level, node: of_group(level, levels[level][node]))


def _attribute(graph: Graph, name: str, column: Sequence[object], counted: Array) -> Groups:
    present = np.array([not is_missing(value) for value in column])
    texts = np.array([str(value) if has else "" for value, has in zip(column, present, strict=True)], object)
    distinct, codes = np.unique(texts, return_inverse=True)

    def words(value: str) -> str:
        return f"{name} = {value}" if value else f"no {name}"

    if len(distinct) > _MOST_CATEGORIES and (numbers := as_numbers(texts[present].tolist())) is not None:
        values = np.full(graph.n, np.nan)
        values[present] = numbers
        return _bands(graph, values, counted, words)
    return Groups(within_kinds(graph, [codes]), lambda _, node: f"with {words(texts[node])}")


def _links(graph: Graph, ends: Ends, chosen: Array) -> sp.csr_array:
    ones = np.ones(np.count_nonzero(chosen), np.float32)
    return sp.csr_array((ones, (ends.owner[chosen], ends.partner[chosen])), (graph.n, graph.n)).sign()


def _of_channel(graph: Graph, ends: Ends, channel: int, counted: Array) -> Iterator[tuple[Witness, float]]:
    chosen, which = ends.channel == channel, channel_words(graph, channel)
    links = _links(graph, ends, chosen)
    degree = np.diff(links.indptr).astype(float)

    def links_words(count: str) -> str:
        return f"{count} {which}link{'' if count == '1' else 's'}"

    def weight_words(weight: str) -> str:
        return f"a typical {which}weight of {weight}" if weight else links_words("0")

    yield Neighbours(links, f"among its {which}partners"), _MINOR
    yield Sharers(links, f"{which}partners"), _SHARERS
    yield _bands(graph, degree, counted, links_words), _MINOR
    if (amounts := mean_amounts(graph)) is not None:
        totals = np.bincount(ends.owner[chosen], np.tile(np.log(amounts), 2)[chosen], graph.n)
        typical = np.exp(totals / np.where(degree > 0, degree, np.nan)) * (-1 if channel // 2 in graph.negative else 1)
        yield _bands(graph, typical, counted, weight_words), _MINOR


def witnesses_of(
    fit: Fit, counted: Array, attributes: Mapping[str, Sequence[object]]
) -> Iterator[tuple[Witness, float]]:
    """`counted` marks the nodes of the kinds in question."""
    graph, ends = fit.graph, Ends.of(fit.graph)
    yield Groups(fit.peers, lambda level, _: "in its group of blocks" if level else "in its block"), _BLOCKS
    for name, column in attributes.items():
        yield _attribute(graph, name, column, counted), _ATTRIBUTE
    if not graph.edges:
        return
    yield Spreading(_links(graph, ends, ~np.isin(ends.layer, graph.negative))), _SPREADING
    anomaly = scored_aspects(fit, ends)[0].round(1).clip(min=0)
    yield _bands(graph, anomaly, counted, "an anomaly score of {}".format, from_the_top=True), _ANOMALY
    traffic = np.bincount(ends.channel[counted[ends.owner]])
    for channel in np.argsort(-traffic, kind="stable")[: min(_MOST_CHANNELS, np.count_nonzero(traffic))].tolist():
        yield from _of_channel(graph, ends, channel, counted)
