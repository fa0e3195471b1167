"""A result as plain rows and columns, the same for every place that it is written to."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.results.findings import Finding
from rd_connect.results.grouped import majority
from rd_connect.results.headlines import headlines, kinds_of, typical_of
from rd_connect.results.result import Result

Record = dict[str, Any]
SIDES = ("source", "target")
NODE_VALUES = ("block", "community", "confidence", "runner_up", "role", "path")
_REGULARITY = ("singular_value", "chance_value", "epsilon", "irregular")


def node_columns(result: Result) -> dict[str, Any]:
    """An Arrow array of values for `result.nodes` under each name, with nulls where there is none.

    `NODE_VALUES` are always there. "stability" and "community_path" follow if the fit was asked for them.
    """
    unassigned = result.membership < 0
    blocks = pa.array(result.membership, mask=unassigned)
    role = result.membership.copy()
    role[result.meaning.unlinked] = result.k
    columns = {
        "block": pa.array(result.numbers).take(blocks),
        "community": pa.array(result.community_membership, mask=unassigned),
        "confidence": pa.array(result.confidence, mask=unassigned),
        "runner_up": pa.array(result.numbers[result.runner_up], mask=result.runner_up < 0),
        "role": pa.DictionaryArray.from_arrays(
            pa.array(role, mask=unassigned), pa.array([*result.meaning.words, "isolated"])
        ),
        "path": _paths([tier.numbers[tier.of_block] for tier in result.tiers]).take(blocks),
    }
    if result.stability is not None:
        columns["stability"] = pa.array(result.stability, mask=unassigned)
    if result.meaning.community_levels:
        assigned = pa.array(np.arange(len(unassigned)), mask=unassigned)
        columns["community_path"] = _paths(result.meaning.community_levels).take(assigned)
    return columns


def _paths(levels: Sequence[Array]) -> Any:
    return pa.FixedSizeListArray.from_arrays(np.column_stack(levels).astype(np.int64).ravel(), len(levels))


def property_names(prefix: str, two_mode: bool, values: Iterable[str] = NODE_VALUES) -> list[str]:
    roles = (prefix, f"{prefix}_target") if two_mode else (prefix,)
    return [f"{role}_{name}" for role in roles for name in values]


def node_properties(result: Result, prefix: str = "rd") -> dict[Hashable, Record]:
    """What `annotate` sets on each node. One on both sides also gets `rd_target_...`."""
    properties: dict[Hashable, Record] = {}
    columns = node_columns(result)
    names = property_names(prefix, two_mode=True, values=columns)
    # As text, because NetworkX and igraph write no lists to GraphML.
    for name in columns.keys() & {"path", "community_path"}:
        columns[name] = pc.binary_join(columns[name].cast(pa.list_(pa.string())), " > ")
    for node, *values in zip(result.nodes, *map(as_list, columns.values()), strict=True):
        own = properties.setdefault(node, {})
        own.update(zip(names[len(own) :], values, strict=False))
    return properties


def as_list(column: Any) -> list[Any]:
    """Like `to_pylist`, which is many times slower."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_fixed_size_list(column.type) and not column.null_count:
        return list(column.flatten().to_numpy().reshape(-1, column.type.list_size).tolist())
    return list(column.to_pylist() if column.null_count else column.to_numpy(zero_copy_only=False).tolist())


def _records(columns: dict[str, list[Any]]) -> list[Record]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def block_columns(result: Result, level: int = 0, chosen: Array | None = None) -> dict[str, list[Any]]:
    """One row for each block, or each group of a level above. `chosen` has the positions of the only rows wanted."""
    tier, meaning, membership = result.tier(level), result.meaning, result.membership_at(level)
    rows = np.arange(tier.k) if chosen is None else np.asarray(chosen, np.int64)
    columns: dict[str, list[Any]] = {"level": [tier.level] * len(rows)} if level else {}
    columns |= {tier.key: tier.numbers[rows].tolist(), "size": tier.sizes[rows].tolist()}
    if level:
        columns["blocks"] = np.bincount(tier.of_block)[rows].tolist()
    elif result.reduced.side is not None:
        columns["side"] = [SIDES[side] for side in result.reduced.side[rows].tolist()]
    community = majority(membership, result.community_membership, tier.k) if level else meaning.community
    columns["community"] = community[rows].tolist()
    for name, values in (("confidence", result.confidence), ("stability", result.stability)):
        if values is not None:
            means = np.bincount(membership + 1, values, tier.k + 1)[1:] / np.maximum(tier.sizes, 1)
            columns[name] = means[rows].round(3).tolist()
    if not level:
        columns["role"] = [meaning.words[block] for block in rows.tolist()]
        columns["description"] = list(map(result.description, rows.tolist()))
    columns["typical"] = result.shown(typical_of(result, tier)[rows])
    if not level:
        columns["traits"] = [list(meaning.traits[block]) for block in rows.tolist()]
    columns["headline"] = headlines(result, tier, rows)
    if result.reduced.kind is not None:
        columns["kind"] = [kinds[0] if len(kinds) == 1 else None for kinds in kinds_of(tier, rows)]
    if tier.parent is not None:
        columns["parent"] = result.tiers[level + 1].numbers[tier.parent[rows]].tolist()
    found = {own.number: (rank, own.reason) for rank, own in enumerate(result.findings, 1) if own.level == level}
    for place, name in enumerate(("rank", "finding")):
        columns[name] = [found[row][place] if row in found else None for row in rows.tolist()]
    return columns


def block_records(result: Result, level: int = 0, chosen: Array | None = None, flat: bool = False) -> list[Record]:
    if not flat:
        return _records(block_columns(result, level, chosen))
    columns = flat_block_columns(result, level)
    del columns["rank"]  # GraphML has no nulls.
    return _records(columns | {"finding": [reason or "" for reason in columns["finding"]]})


def finding_columns(result: Result) -> dict[str, list[Any]]:
    """With the numbers that blocks and groups are written out by."""
    found = [own._replace(number=int(result.tiers[own.level].numbers[own.number])) for own in result.findings]
    return {name: [getattr(own, name) for own in found] for name in Finding._fields}


def flat_block_columns(result: Result, level: int = 0) -> dict[str, list[Any]]:
    """For formats that hold only numbers and text."""
    columns = block_columns(result, level)
    for name in columns.keys() & {"typical", "traits"}:
        columns[name] = list(map(" | ".join, columns[name]))
    if "kind" in columns:
        columns["kind"] = [kind or "" for kind in columns["kind"]]
    return columns


def link_arrays(result: Result, level: int = 0) -> dict[str, Array]:
    """One row for each linked pair of blocks, or of groups, in each layer."""
    tier = result.tier(level)
    reduced = tier.reduced
    columns = {"source": tier.numbers[reduced.source], "target": tier.numbers[reduced.target], "edges": reduced.edges}
    columns["density"] = reduced.edges / reduced.pairs
    if reduced.weights is not None:
        columns["weight"] = reduced.signed_weights
    if reduced.layers:
        columns["layer"] = np.array(reduced.layers, object)[reduced.layer]
    if result.regularity is not None and not level:
        columns |= dict(zip(_REGULARITY, result.regularity, strict=True))
    return columns


def link_records(result: Result, level: int = 0) -> list[Record]:
    return _records({name: column.tolist() for name, column in link_arrays(result, level).items()})


def community_sizes(result: Result) -> Array:
    community = result.community_membership
    return np.bincount(numbered_keys(community[community >= 0].astype(np.int64))[1])


def irregular_pairs(result: Result) -> Array:
    """A row with the positions of each such pair of blocks."""
    flagged = np.zeros(0, np.int64) if result.regularity is None else result.regularity.irregular
    return np.unique(np.column_stack([result.reduced.source, result.reduced.target])[flagged], axis=0)


def summary_record(result: Result) -> Record:
    return figures(result) | {"findings": _records(finding_columns(result))}


def figures(result: Result) -> Record:
    reduced, meaning = result.reduced, result.meaning
    summary = {
        "nodes": len(result.membership) if reduced.side is None else len(set(result.nodes)),
        "edges": int(reduced.edges.sum()),
        "k": result.k,
        "levels": [tier.k for tier in result.tiers],
        "model": result.model,
        "method": result.method,
        "directed": result.directed,
        "code_length": result.code_length,
        "one_block_code_length": result.one_block_code_length,
        "bits_saved": result.bits_saved,
        "evidence": result.evidence,
        "communities": len(community_sizes(result)),
        "modularity": meaning.modularity,
        **{name: result.provenance.left_out.get(name, 0) for name in ("self_loops", "repeats", "zero_weights")},
    }
    if meaning.chance_modularity is not None:
        summary["chance_modularity"] = meaning.chance_modularity
    if meaning.components is not None:
        summary |= {"components": meaning.components, "isolated_nodes": meaning.isolated}
    if reduced.kind is not None:
        summary["kinds"] = list(reduced.kinds)
    if reduced.side is not None:
        summary |= {"row_blocks": int((reduced.side == 0).sum()), "column_blocks": int(reduced.side.sum())}
    if reduced.layers:
        summary["layers"] = list(reduced.layers)
    if reduced.unobserved is not None:
        summary["unobserved_pairs"] = int(reduced.once(reduced.unobserved).sum())
    if result.method == "assigned":
        summary["unassigned"] = int(np.count_nonzero(result.membership < 0))
    if result.regularity is not None:
        summary["irregular_pairs"] = len(irregular_pairs(result))
    return summary
