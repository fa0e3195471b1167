"""Writing a result folder."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rd_connect.base.errors import RDError
from rd_connect.base.safe_writing import Writer, check_writable, write_folder
from rd_connect.graphs.names import name_column
from rd_connect.results.folder.model import to_json
from rd_connect.results.folder.names import checksum, describe_types, numbers_checksum
from rd_connect.results.folder.order import packed_order
from rd_connect.results.folder.reading import read_model
from rd_connect.results.folder.text import write_csv
from rd_connect.results.result import Result
from rd_connect.results.rows import SIDES, flat_block_columns, link_arrays, node_columns

#: Files that a result may hold beside the usual four, and that a later one must not leave stale.
EXPORTS = ("groups.csv", "changes.csv", "graph.graphml", "reduced.graphml")
FILES = ("labels.csv", "blocks.csv", "links.csv", "model.json", *EXPORTS)


def check_target(folder: Path) -> list[str]:
    """Refuse a place that holds anything but an earlier result. Returns that result's exports."""
    check_writable(folder)
    if not folder.exists():
        return []
    if not folder.is_dir():
        raise RDError(f"{folder} is a file. Give a new or empty folder for the result.")
    if all(entry.name.startswith(".rd-connect-") for entry in folder.iterdir()):
        return []
    try:
        return [name for name in EXPORTS if name in read_model(folder).get("exports", ())]
    except RDError:
        raise RDError(
            f"{folder} is not empty and is no result of this version, so it was left alone. Give a new or empty folder."
        ) from None


def _label_columns(result: Result, names: Any) -> dict[str, Any]:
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


def _group_columns(result: Result) -> dict[str, list[Any]]:
    """All levels above the blocks in one table, where the top one's parents are blank."""
    levels = [flat_block_columns(result, tier.level) for tier in result.tiers[1:]]
    levels[-1]["parent"] = [None] * result.tiers[-1].k
    return {name: [value for level in levels for value in level[name]] for name in levels[0]}


def save(result: Result, folder: str | os.PathLike[str], exports: Mapping[str, Writer] | None = None) -> None:
    folder, exports = Path(folder), dict(exports or {})
    earlier, names = check_target(folder), name_column(result.nodes)
    if result.levels:
        if "groups.csv" not in earlier and (folder / "groups.csv").exists():
            raise RDError(f"The result would replace {folder / 'groups.csv'}, which is not ours. Move it elsewhere.")
        exports["groups.csv"] = partial(write_csv, columns=_group_columns(result))
    # Each sentence is made on access, and two files hold it.
    result = replace(result, meaning=replace(result.meaning, sentences=tuple(result.meaning.sentences)))
    communities = result.meaning.community_levels or (result.community_membership,)
    model = to_json(result) | {
        "node_types": describe_types(result.nodes),
        "node_order": packed_order(names, result.node_sides, result.membership),
        "stability": result.stability is not None,
        "captions": result.captions is not None,
        "labels_checksum": checksum(names, result.membership),
        "communities_checksum": numbers_checksum(np.concatenate(communities)),
        "community_levels": len(result.meaning.community_levels),
        "exports": list(exports),
    }
    lines = (f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in model.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    files: dict[str, Writer] = {
        "labels.csv": partial(write_csv, columns=_label_columns(result, names)),
        "blocks.csv": partial(write_csv, columns=flat_block_columns(result)),
        "links.csv": partial(write_csv, columns=link_arrays(result)),
        **exports,
        "model.json": lambda file: file.write(text.encode()),
    }
    write_folder(folder, files)
    for name in earlier - exports.keys():
        (folder / name).unlink(missing_ok=True)
