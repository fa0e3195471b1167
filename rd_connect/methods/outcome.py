"""What every method finds, before blocks are numbered and explained."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array, of_each
from rd_connect.base.errors import plural
from rd_connect.base.workers import Workers
from rd_connect.explain.confidence import calibrated
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import Coding
from rd_connect.models.prices import prices_of
from rd_connect.partitions.adjacency import UNLABELLED, rows_of
from rd_connect.partitions.flat.assess import Assessment, assess, joined
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.nested.upper import Table, graph_between, plain_cost
from rd_connect.results.reduced import Reduced, reduce_graph
from rd_connect.search.flat.fit import Fit
from rd_connect.search.upper import upper_levels


class Certainty(NamedTuple):
    """One value for each node, as in `Assessment`. A runner-up is -1 where there is none."""

    runner_up: Array
    confidence: Array
    misfit: Array

    @classmethod
    def of(cls, found: Assessment) -> "Certainty":
        runner_up = np.where(found.runner_up == UNLABELLED, -1, found.runner_up.astype(np.int32))
        return cls(runner_up, found.confidence, found.misfit)


@dataclass(frozen=True, eq=False)
class Outcome:
    coding: Coding
    #: `labels` and `certainty` list the graph's node `order[i]` in place i.
    order: Array
    labels: Array
    certainty: Certainty
    reduced: Reduced
    #: Nats by k, with this partition's and that of no structure among them.
    curve: dict[int, float]
    notes: tuple[str, ...] = ()
    #: Whether there was no graph, but only an array of distances.
    of_distances: bool = False
    #: For each level above the blocks, the group of each block or group of the level below. None until fitted.
    parents: tuple[Array, ...] | None = None
    #: The nats saved over all labellings, if the blocks come from belief propagation.
    summed_saving: float | None = None

    @property
    def baseline(self) -> float:
        """Nats with no structure: a block for each side and kind."""
        return self.curve[min(self.curve)]

    @property
    def saves_nothing(self) -> bool:
        return self.curve[self.reduced.k] >= self.baseline

    @property
    def confidence(self) -> Array:
        """As users get it. Beliefs already allow for the doubt about each neighbour."""
        if self.summed_saving is not None and self.summed_saving >= 0:
            return np.round(self.certainty.confidence, 3)
        return calibrated(self.certainty.confidence, supported=self.curve[self.reduced.k] <= self.baseline)


def isolated_notes(has_links: Array) -> tuple[str, ...]:
    if has_links.all() or not has_links.any():
        return ()
    return (
        f"{plural(int((~has_links).sum()), 'node')} had no link to go by; such nodes may share a block with others.",
    )


def certainty_of_flat(partition: Partition) -> Certainty:
    problem, labels, blocks = partition.problem, partition.labels, partition.blocks
    prices = prices_of(problem.code, blocks)
    parts = problem.workers.map(
        lambda share: assess(rows_of(problem.links, share), labels, labels[share], blocks, prices),
        problem.workers.shares(problem.entries + 8),
    )
    return Certainty.of(joined(parts))


def outcome_of(fit: Fit, notes: tuple[str, ...] = ()) -> Outcome:
    partition, problem, graph = fit.partition, fit.partition.problem, fit.prepared.graph
    labels, blocks = partition.labels, partition.blocks
    curve, trivial = fit.curve | {partition.k: problem.nats(blocks)}, len(np.unique(blocks.side))
    if trivial not in curve:
        curve[trivial] = Partition.of(problem, problem.links.side).nats
    reduced = reduce_graph(graph, fit.labels, partition.k, fit.prepared.observations[fit.coding.treatment])
    return Outcome(
        fit.coding,
        fit.prepared.order,
        labels,
        certainty_of_flat(partition),
        reduced,
        curve,
        (*notes, *isolated_notes(problem.entries > 0)),
    )


def with_levels(outcome: Outcome, graph: Graph, workers: Workers, seed: int, earlier: Sequence[Array]) -> Outcome:
    """A flat model's outcome, with the levels that shorten the nested code in which each block is a group.

    `earlier` has each node's label at each level of an earlier result, or -1.
    """
    reduced, strata = outcome.reduced, of_each(graph.strata[outcome.order], outcome.labels)
    table = graph_between(np.arange(reduced.k), reduced.source, reduced.target, reduced.layer, reduced.edges, graph)
    # Pairs of strata that have no link in a layer cost nothing.
    linked = np.zeros((graph.layer_count, strata.max() + 1, strata.max() + 1), bool)
    linked[reduced.layer, strata[reduced.source], strata[reduced.target]] = True
    if not graph.directed:
        linked |= linked.swapaxes(1, 2)
    blocks = np.bincount(strata)
    cells = (linked * (np.outer(blocks, blocks) - np.diag(blocks))).sum() * graph.directions / 2
    above = [of_each(labels[outcome.order] + 1, outcome.labels) for labels in earlier]
    parents = upper_levels(Table(table, plain_cost(np.asarray(table.weight), cells)), strata, workers, seed, above)
    return replace(outcome, parents=tuple(parents))
