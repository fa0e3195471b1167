"""The tables of a result folder, which are also its data frames."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from rd_connect.base.errors import RDError
from rd_connect.base.options import check_choice
from rd_connect.base.plugins import named_plugin
from rd_connect.graphs.names import name_column
from rd_connect.results.result import Result
from rd_connect.results.rows import SIDES, finding_columns, flat_block_columns, link_arrays, node_columns


def label_columns(result: Result, names: Any) -> dict[str, Any]:
    columns = {"node": names, **node_columns(result)}
    paths, community_paths = columns.pop("path"), columns.pop("community_path", None)
    if result.community_stability is not None:
        columns["community_stability"] = pa.array(result.community_stability, mask=result.membership < 0)
    for level in range(1, len(result.meaning.community_levels)):
        columns[f"community_{level}"] = pc.list_element(community_paths, level)
    if result.reduced.side is not None:
        columns["side"] = pa.array(SIDES).take(result.node_sides)
    if result.reduced.kind is not None:
        blocks = pa.array(result.membership, mask=result.membership < 0)
        columns["kind"] = pa.array(result.reduced.kinds).take(result.reduced.kind).take(blocks)
    for tier in result.tiers[1:]:
        columns[f"group_{tier.level}"] = pc.list_element(paths, tier.level)
    if result.captions is not None:
        columns["caption"] = name_column(result.captions)
    return columns


def group_columns(result: Result) -> dict[str, list[Any]]:
    """All levels above the blocks in one table, where the top one's parents are blank."""
    levels = [flat_block_columns(result, tier.level) for tier in result.tiers[1:]]
    if not levels:
        return {name: [] for name in ("level", "group", "size")}
    levels[-1]["parent"] = [None] * result.tiers[-1].k
    return {name: [value for level in levels for value in level[name]] for name in levels[0]}


_TABLES: dict[str, Any] = {
    "nodes": lambda result: label_columns(result, pa.nulls(len(result.nodes))),
    "blocks": flat_block_columns,
    "groups": group_columns,
    "links": link_arrays,
    "findings": finding_columns,
}


def frame(result: Result, what: str) -> Any:
    check_choice("table", what, tuple(_TABLES))
    try:
        adapter = named_plugin("pandas.DataFrame")
    except ImportError:
        raise RDError("A data frame needs pandas. Install it with `pip install pandas`.") from None
    return adapter.as_frame(pa.table(_TABLES[what](result)), result.nodes if what == "nodes" else None)
