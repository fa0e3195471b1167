"""The checks on edge rows that every kind of table shares."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from rd_adapters.files.tables.chunks import lengths
from rd_connect import InputError
from rd_connect.toolkit import plural
from rd_connect.toolkit.reading import Array, Rows, refusals


class Cells(NamedTuple):
    """Some rows of a table, as Arrow arrays that nothing has checked yet."""

    source: Any
    target: Any
    weight: Any
    layer: Any
    locate: Callable[[int], str]
    #: Nodes that rows without an edge name, or None.
    lone: Any = None

    def without(self, dropped: Array, lone: list[Any]) -> "Cells":
        """The other rows, with these `lone` nodes as well."""
        kept = np.flatnonzero(~dropped)
        source, target, weight, layer = (None if column is None else column.take(kept) for column in self[:4])
        nodes = pa.concat_arrays(lone if self.lone is None else [self.lone, *lone])
        return Cells(source, target, weight, layer, partial(locate_among, self.locate, kept), nodes)


def locate_among(locate: Callable[[int], str], kept: Any, row: int) -> str:
    return locate(int(kept[row]))


def complete_rows(cells: Cells, bipartite: bool) -> Cells:
    """The rows with both ends. The end of any other stays a node, unless that would put it on the wrong side."""
    has_source, has_target = lengths(cells.source) > 0, lengths(cells.target) > 0
    lone = [cells.source.filter(has_source & ~has_target)]
    if not bipartite:
        lone.append(cells.target.filter(has_target & ~has_source))
    return cells.without(~(has_source & has_target), lone)


def incomplete_notes(table: Iterable[Cells], bipartite: bool) -> list[str]:
    count = sum(len(cells.source) - len(complete_rows(cells, bipartite).source) for cells in table)
    kept = "Their sources" if bipartite else "The ends that they name"
    return [f"Skipped {plural(count, 'row')} without a source or a target. {kept} stay as nodes."] if count else []


def edge_rows(cells: Cells, weight: Array | None) -> Rows:
    """Rows in which no end and no layer is empty."""
    if not (complete := np.minimum(lengths(cells.source), lengths(cells.target))).all():
        row = int(np.argmin(complete))
        raise InputError(
            f"The {'target' if cells.source[row].as_py() else 'source'} is empty at {cells.locate(row)}. Fill it in, "
            "or pass over such rows with --skip-incomplete, which keeps the other end as a node."
        )
    if cells.layer is not None and not (sizes := lengths(cells.layer)).all():
        raise refusals.no_layer(cells.locate(int(np.argmin(sizes))))
    return Rows(cells.source, cells.target, weight, cells.layer, cells.lone, cells.locate)
