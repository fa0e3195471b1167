"""Cells that hold several names, as a mail's recipients."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow.compute as pc

from rd_adapters.files.tables.chunks import lengths
from rd_adapters.files.tables.rows import locate_among
from rd_connect import InputError
from rd_connect.toolkit.reading import Rows

_MARKS = ";,|"


def refuse_lists(cells: Sequence[str], table: str) -> None:
    """Refuse a sample of names in which many are just lists of others."""
    names = set(cells)
    for mark in _MARKS:
        lists = [cell for cell in names if mark in cell and all(part.strip() in names for part in cell.split(mark))]
        if len(lists) >= max(3, len(names) / 20):
            raise InputError(
                f"Cells of {table} such as {min(lists)[:80]!r} seem to hold several names. "
                f"Make an edge for each with --split '{mark}', or keep them whole with --split none."
            )


def _spread(rows: Rows, end: str, mark: str) -> Rows:
    pieces = pc.split_pattern(getattr(rows, end), mark)
    names, origin = pc.utf8_trim_whitespace(pieces.flatten()), np.asarray(pc.list_parent_indices(pieces))
    filled = lengths(names) > 0
    origin = origin[filled]
    columns: dict[str, Any] = {
        name: getattr(rows, name).take(origin)
        for name in ("source", "target", "weight", "layer")
        if getattr(rows, name) is not None
    }
    return rows._replace(**columns | {end: names.filter(filled)}, locate=partial(locate_among, rows.locate, origin))


def split_rows(rows: Rows, mark: str) -> Rows:
    """An edge from each of a row's sources to each of its targets, with the row's whole weight."""
    if rows.lone is not None:
        names = pc.utf8_trim_whitespace(pc.split_pattern(rows.lone, mark).flatten())
        rows = rows._replace(lone=names.filter(lengths(names) > 0))
    return _spread(_spread(rows, "source", mark), "target", mark)
