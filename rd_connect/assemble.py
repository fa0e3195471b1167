"""From a fit to a `Decomposition`."""

import math
from numbers import Integral, Real
from typing import Any

from rd_connect.graph import Graph
from rd_connect.numbering import by_size
from rd_connect.options import Fitting, Reading
from rd_connect.reduced import reduce_graph
from rd_connect.result import Decomposition, Provenance
from rd_connect.search.fit import Fit
from rd_connect.search.partition import Partition


def _plain(value: object) -> Any:
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    if value is None or isinstance(value, bool | str):
        return value
    return int(value) if isinstance(value, Integral) else float(value) if isinstance(value, Real) else str(value)


def recorded_options(reading: Reading, fitting: Fitting) -> dict[str, Any]:
    chosen = vars(reading) | {
        name: getattr(fitting, name) for name in ("k", "k_max", "model", "method", "effort", "seed")
    }
    return {name: _plain(value) for name, value in chosen.items()}


def assemble(graph: Graph, fit: Fit, method: str, options: dict[str, Any]) -> Decomposition:
    partition, seen = fit.partition, fit.coding.seen
    problem = partition.problem
    membership = by_size(partition.labels, problem.links.side)[fit.labels]
    nats = problem.nats(partition.blocks)
    trivial = 1 if graph.side is None else 2
    curve = fit.curve | {partition.k: nats}
    one_block = curve[trivial] if trivial in curve else Partition.of(problem, problem.links.side).nats
    return Decomposition(
        model=fit.coding.model,
        method=method,
        code_length=nats / math.log(2),
        one_block_code_length=one_block / math.log(2),
        notes=graph.notes,
        _nodes=graph.nodes,
        _membership=membership,
        _reduced=reduce_graph(graph, membership, partition.k, seen),
        _curve={k: length / math.log(2) for k, length in sorted((curve | {trivial: one_block}).items())},
        _provenance=Provenance(options, fit.coding.counts, seen.unit, seen.scales, dict(graph.left_out)),
    )
