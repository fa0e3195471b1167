"""Writing a generated graph and its true blocks."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from rd_connect import OptionError, RDError
from rd_connect.toolkit.reading import Array
from rd_connect.toolkit.writing import check_file_target, write_csv, write_file

_EDGES = re.compile(rb"source,target(,weight)?\n(\d+,\d+(,\d+(\.0)?)?\n)*+[\d,.]*")
_LABELS = re.compile(rb"node,block\n(\d+,\d+\n)*+[\d,]*")
_HEAD_BYTES = 1 << 16


def _head(path: Path) -> bytes:
    check_file_target(path)
    try:
        with open(path, "rb") as file:
            return file.read(_HEAD_BYTES)
    except FileNotFoundError:
        return b""
    except OSError as error:
        raise RDError(f"Could not look into {path}: {error.strerror}. Choose another name.") from None


def _refuse_others_files(edges: Path, labels: Path) -> None:
    """Anyone's list of edges may look like a generated one, so only one with its labels is replaced."""
    old_edges, old_labels = _head(edges), _head(labels)
    for path, old, form in ((edges, old_edges, _EDGES), (labels, old_labels, _LABELS)):
        if old and not (form.fullmatch(old) and old_labels):
            raise RDError(
                f"{path} exists and is no part of an earlier generated graph, so it was left alone. "
                "Choose another name, or remove it."
            )


def save_generated(adjacency: Any, truth: Array, directed: bool, edges: Path, labels: Path) -> int:
    """Returns the number of edges."""
    if edges.resolve() == labels.resolve():
        raise OptionError("The edges and the labels need a file each. Give --labels another name.")
    _refuse_others_files(edges, labels)
    entries = adjacency.tocoo() if directed else sp.triu(adjacency)
    columns = {"source": entries.row, "target": entries.col} | (
        {"weight": entries.data} if (entries.data > 1).any() else {}
    )
    write_file(edges, partial(write_csv, columns=columns))
    write_file(labels, partial(write_csv, columns={"node": np.arange(len(truth)), "block": truth}))
    return int(entries.nnz)
