"""A long list of edges with text names, in parts that can be read apart: in threads, or on other machines."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.workers import Workers
from rd_connect.graphs.interning import Interner
from rd_connect.graphs.names import TextNames, name_column
from rd_connect.graphs.sources.edge_list import EdgeList


class Rows(NamedTuple):
    """Some edges. Names and layers are Arrow string arrays."""

    source: Any
    target: Any
    weight: Array | None
    layer: Any
    #: Nodes that exist whether or not an edge names them, or None.
    lone: Any
    #: Says where a row is, for errors.
    locate: Callable[[int], str]


#: Picklable, and gives the same rows each time that it is called.
Part = Callable[[], Iterator[Rows]]


@dataclass(frozen=True)
class PartedEdges:
    parts: Sequence[Part]
    #: About how many rows there are.
    rows: int
    directed: bool = False
    notes: tuple[str, ...] = ()
    #: Where a stream may spill; by default the temporary folder.
    scratch: str | PathLike[str] | None = None
    #: Adds what the source knows of its nodes to the edges that name them.
    complete: Callable[[EdgeList], EdgeList] | None = None
    #: Looks at the edges that came out, and adds notes or refuses them.
    check: Callable[[EdgeList], EdgeList] | None = None

    def gathered(self, threads: int | None = None) -> EdgeList:
        """All parts as one list. Nodes are in the order of their first appearance."""
        with Workers(threads) as workers:
            return _gathered(self, workers)


class _Locator:
    """Finds a row among consecutive runs of rows, each of which can locate its own."""

    def __init__(self, runs: list[tuple[int, Callable[[int], str]]]) -> None:
        self._runs, self._starts = runs, np.cumsum([0, *(count for count, _ in runs)]).tolist()

    def __call__(self, row: int) -> str:
        run = bisect_right(self._starts, row) - 1
        return self._runs[run][1](row - self._starts[run])


def _joined(columns: list[Any], kind: type) -> Array:
    return columns[0] if len(columns) == 1 else np.concatenate([np.empty(0, kind), *columns])


def read_part(part: Part, names: Interner | None = None) -> EdgeList:
    """One part's edges, over the names that it holds."""
    names, layers = names or Interner(), Interner()
    source, target, weight, layer, runs = [], [], [], [], []
    for rows in part():
        if rows.lone is not None:
            names.numbers(rows.lone)
        ends = names.pairs(rows.source, rows.target)
        source.append(ends[0])
        target.append(ends[1])
        runs.append((len(rows.source), rows.locate))
        weight += [] if rows.weight is None else [rows.weight]
        layer += [] if rows.layer is None else [layers.numbers(rows.layer)]
    return EdgeList(
        TextNames(names.names()),
        _joined(source, np.int32),
        _joined(target, np.int32),
        weight=_joined(weight, float) if weight else None,
        layer=_joined(layer, np.int32) if layer else None,
        layers=TextNames(layers.names()),
        locate=_Locator(runs),
    )


def checked_at_start(parted: PartedEdges) -> PartedEdges:
    """For edges that will never be in memory together, the check is made on the first part."""
    if parted.check is None or not parted.parts:
        return parted
    return replace(parted, notes=parted.check(replace(read_part(parted.parts[0]), notes=parted.notes)).notes)


def _gathered(parted: PartedEdges, workers: Workers) -> EdgeList:
    names, layers = Interner(), Interner()
    # Each thread takes one run of parts; the first one's numbers are final already.
    runs = [run.tolist() for run in np.array_split(np.arange(len(parted.parts)), workers.threads) if len(run)]

    def read(run: list[int]) -> EdgeList:
        return read_part(lambda: (rows for index in run for rows in parted.parts[index]()), None if run[0] else names)

    pieces = workers.map(read, runs)
    numbers = [None, *(names.numbers(name_column(piece.nodes)) for piece in pieces[1:])]
    ends = [
        [end if number is None else number.take(end) for end in (piece.source, piece.target)]
        for piece, number in zip(pieces, numbers, strict=False)
    ]
    weight = [piece.weight for piece in pieces if piece.weight is not None]
    layer = [layers.numbers(name_column(piece.layers))[piece.layer] for piece in pieces if piece.layer is not None]
    edges = EdgeList(
        TextNames(names.names()),
        _joined([pair[0] for pair in ends], np.int32),
        _joined([pair[1] for pair in ends], np.int32),
        weight=_joined(weight, float) if weight else None,
        layer=_joined(layer, np.int32) if layer else None,
        layers=TextNames(layers.names()),
        directed=parted.directed,
        notes=parted.notes,
        locate=_Locator([(len(piece.source), piece.describe) for piece in pieces]),
    )
    edges = parted.check(edges) if parted.check else edges
    return parted.complete(edges) if parted.complete else edges
