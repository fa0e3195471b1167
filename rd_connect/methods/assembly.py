"""From what a method found to a `Result`: numbering the blocks, and explaining them."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.base.options import Fitting, Reading
from rd_connect.explain.meaning import meaning_of, meaning_of_distances
from rd_connect.explain.scales import scale_notes
from rd_connect.graphs.graph import Graph
from rd_connect.methods.outcome import Outcome
from rd_connect.methods.previous import Previous
from rd_connect.results.grouped import looked_up
from rd_connect.results.levels import Grouping
from rd_connect.results.numbering import ancestors, by_size, continued
from rd_connect.results.result import Provenance, Result

#: These change no label, or are no plain values.
_UNRECORDED = ("previous", "regularity", "dask", "threads", "progress")


def _plain(value: object) -> Any:
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    if value is None or isinstance(value, bool | str):
        return value
    return int(value) if isinstance(value, Integral) else float(value) if isinstance(value, Real) else str(value)


def recorded_options(reading: Reading, fitting: Fitting) -> dict[str, Any]:
    chosen = vars(reading) | {name: value for name, value in vars(fitting).items() if name not in _UNRECORDED}
    if not isinstance(reading.kind, str | None):
        chosen["kind"] = True  # A kind for each node is data, not an option.
    return {name: _plain(value) for name, value in chosen.items()}


def _block_numbers(graph: Graph, outcome: Outcome, previous: Previous | None) -> Array:
    side, k = graph.sides[outcome.order], outcome.reduced.k
    number = by_size(outcome.labels, side)
    if previous is None:
        return number
    ancestor = ancestors(number[outcome.labels], previous.blocks[outcome.order], k)
    rows = k if outcome.reduced.side is None else int(np.count_nonzero(outcome.reduced.side == 0))
    return np.concatenate([continued(ancestor[part], part) for part in (range(rows), range(rows, k)) if part])[number]


def _levels(outcome: Outcome, below: Array, previous: Previous | None) -> tuple[Grouping, ...]:
    """The groups, numbered as blocks are. `below` has the new number of each of the outcome's blocks."""
    levels, labels = [], outcome.labels
    for index, parent in enumerate(outcome.parents or ()):
        labels = parent[labels]
        number = by_size(labels)
        k = len(number)
        if previous is not None and index < len(previous.groups):
            number = continued(ancestors(number[labels], previous.groups[index][outcome.order], k), range(k))[number]
        levels.append(Grouping(restored(number[parent], below), np.arange(k)))
        below = number
    return tuple(levels)


def assemble(
    graph: Graph, outcome: Outcome, method: str, options: dict[str, Any], previous: Previous | None = None
) -> Result:
    number, order, k = _block_numbers(graph, outcome, previous), outcome.order, outcome.reduced.k
    labels, reduced = number.take(outcome.labels), outcome.reduced.grouped(number)
    if outcome.of_distances:
        meaning = meaning_of_distances(order, labels, outcome.certainty.misfit, k)
    else:
        meaning = meaning_of(graph, order, labels, reduced, outcome.certainty.misfit, options, previous)
    curve = {blocks: nats / math.log(2) for blocks, nats in sorted(outcome.curve.items())}
    one_block = outcome.baseline / math.log(2)
    return Result(
        model=outcome.coding.model,
        method=method,
        code_length=curve[k],
        one_block_code_length=one_block,
        summed_saving=None if outcome.summed_saving is None else outcome.summed_saving / math.log(2),
        notes=(*graph.notes, *outcome.notes, *scale_notes(reduced, one_block - curve[k])),
        of_distances=outcome.of_distances,
        nodes=graph.nodes,
        node_sides=graph.sides,
        membership=restored(labels, order),
        confidence=restored(outcome.confidence, order),
        runner_up=looked_up(number.astype(np.int32), restored(outcome.certainty.runner_up, order)),
        numbers=np.arange(k),
        reduced=reduced,
        levels=_levels(outcome, number, previous),
        meaning=meaning,
        curve=curve,
        provenance=Provenance(options, outcome.coding.treatment, dict(graph.left_out)),
    )
