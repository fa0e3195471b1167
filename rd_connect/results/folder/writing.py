"""Writing a result folder."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from rd_connect.base.errors import RDError
from rd_connect.base.safe_writing import Writer, check_writable, write_folder
from rd_connect.graphs.names import name_column
from rd_connect.results.folder.model import to_json
from rd_connect.results.folder.names import checksum, describe_types, numbers_checksum
from rd_connect.results.folder.order import packed_order
from rd_connect.results.folder.reading import read_model
from rd_connect.results.folder.text import write_csv
from rd_connect.results.result import Result
from rd_connect.results.rows import finding_columns, flat_block_columns, link_arrays
from rd_connect.results.tables import group_columns, label_columns

#: Files that a result may hold beside the usual four, and that a later one must not leave stale.
EXPORTS = ("findings.csv", "groups.csv", "changes.csv", "graph.graphml", "reduced.graphml")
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


def save(result: Result, folder: str | os.PathLike[str], exports: Mapping[str, Writer] | None = None) -> None:
    folder, exports = Path(folder), dict(exports or {})
    earlier, names = check_target(folder), name_column(result.nodes)
    exports["findings.csv"] = partial(write_csv, columns=finding_columns(result))
    if result.levels:
        exports["groups.csv"] = partial(write_csv, columns=group_columns(result))
    for name in {"findings.csv", "groups.csv", "changes.csv"} & exports.keys() - set(earlier):
        if (folder / name).exists():
            raise RDError(f"The result would replace {folder / name}, which is not ours. Move it elsewhere.")
    # Each sentence is made on access, and two files hold it.
    sentences = tuple(map(result.description, range(result.k)))
    result = replace(result, meaning=replace(result.meaning, sentences=sentences, is_worded=True))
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
        "labels.csv": partial(write_csv, columns=label_columns(result, names)),
        "blocks.csv": partial(write_csv, columns=flat_block_columns(result)),
        "links.csv": partial(write_csv, columns=link_arrays(result)),
        **exports,
        "model.json": lambda file: file.write(text.encode()),
    }
    write_folder(folder, files)
    for name in earlier - exports.keys():
        (folder / name).unlink(missing_ok=True)
