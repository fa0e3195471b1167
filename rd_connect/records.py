"""A result as plain rows and columns, the same for every place that it is written to."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from rd_connect.errors import InputError
from rd_connect.graph import Array
from rd_connect.result import Decomposition

Record = dict[str, Any]
SIDES = ("source", "target")


def node_columns(result: Decomposition) -> dict[str, Array]:
    """Values for each of `result.nodes`."""
    return {"block": result.membership}


def node_properties(result: Decomposition, prefix: str = "rd") -> Iterator[tuple[Hashable, Record]]:
    """Each node once, with what `annotate` sets. A node on both sides also gets `rd_target_...`."""
    columns = {name: column.tolist() for name, column in node_columns(result).items()}
    properties: dict[Hashable, Record] = {}
    for node, *values in zip(result.nodes, *columns.values(), strict=True):
        role = f"{prefix}_target" if node in properties else prefix
        properties.setdefault(node, {}).update(
            {f"{role}_{name}": value for name, value in zip(columns, values, strict=True)}
        )
    return iter(properties.items())


def properties_for(nodes: Sequence[Hashable], result: Decomposition) -> list[Record]:
    """What `annotate` sets on each of a host's nodes, which must include all of the result's."""
    known = dict(node_properties(result))
    strangers = known.keys() - set(nodes)
    if strangers:
        by_text = {str(node): values for node, values in known.items()}  # A file's names are text.
        if by_text.keys() <= set(map(str, nodes)):
            return [by_text.get(str(node), {}) for node in nodes]
        example = next(node for node in known if node in strangers)
        raise InputError(f"The graph has no node {example!r}. Give the graph that the result was made from.")
    return [known.get(node, {}) for node in nodes]


def block_records(result: Decomposition) -> list[Record]:
    reduced = result._reduced
    records: list[Record] = [{"block": block, "size": size} for block, size in enumerate(result.sizes.tolist())]
    if reduced.side is not None:
        for record, side in zip(records, reduced.side.tolist(), strict=True):
            record["side"] = SIDES[side]
    return records


def link_columns(result: Decomposition) -> dict[str, list[Any]]:
    """One row for each linked pair of blocks in each layer."""
    reduced = result._reduced
    layer, source, target = cells = np.nonzero(reduced.once(reduced.edges))
    edges = reduced.edges[cells]
    columns = {"source": source, "target": target, "edges": edges, "density": edges / reduced.pairs[source, target]}
    if reduced.weights is not None:
        columns["weight"] = (reduced.weights * reduced.signs)[cells]
    if reduced.layers:
        columns["layer"] = np.array(reduced.layers, object)[layer]
    return {name: column.tolist() for name, column in columns.items()}


def link_records(result: Decomposition) -> list[Record]:
    columns = link_columns(result)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def summary_record(result: Decomposition) -> Record:
    reduced = result._reduced
    summary = {
        "nodes": len(result.membership) if reduced.side is None else len(result.labels),
        "edges": int(reduced.once(reduced.edges).sum()),
        "k": result.k,
        "model": result.model,
        "method": result.method,
        "directed": result.directed,
        "code_length": result.code_length,
        "one_block_code_length": result.one_block_code_length,
        **{name: result._provenance.left_out.get(name, 0) for name in ("self_loops", "repeats", "zero_weights")},
    }
    if reduced.side is not None:
        summary |= {"row_blocks": int((reduced.side == 0).sum()), "column_blocks": int(reduced.side.sum())}
    if reduced.layers:
        summary["layers"] = list(reduced.layers)
    if reduced.unobserved is not None:
        summary["unobserved_pairs"] = int(reduced.once(reduced.unobserved).sum())
    return summary
