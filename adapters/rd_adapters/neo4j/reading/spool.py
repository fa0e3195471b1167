"""The relationships that have been read: in memory, or in a scratch folder once they are to be streamed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from rd_connect import EdgeList
from rd_connect.toolkit.reading import Array, PartedEdges, Rows, Store

#: Relationships go to disk in pieces of about this many.
PIECE = 1 << 19


class Links(NamedTuple):
    """Some relationships. Their ends are positions among the nodes."""

    source: Array
    target: Array
    #: NaN where one is missing.
    weight: Array | None = None
    #: From `Spool.type_numbers`.
    layer: Array | None = None

    def only(self, kept: Array) -> "Links":
        return self if kept.all() else Links._make(None if column is None else column[kept] for column in self)


def joined(pieces: Sequence[Links]) -> Links:
    return Links._make(None if parts[0] is None else np.concatenate(parts) for parts in zip(*pieces, strict=True))


class Numbering(dict[str, int]):
    """Numbers names as they come. The driver has made Python strings of them already."""

    def __missing__(self, name: str) -> int:
        self[name] = len(self)
        return self[name]

    def numbers(self, names: Sequence[str]) -> Array:
        return np.fromiter(map(self.__getitem__, names), np.int32, len(names))


@dataclass(frozen=True)
class _Piece:
    """Links on disk. It is small, so that it can travel to a worker."""

    store: Store
    number: int
    columns: tuple[str, ...]

    def links(self) -> Links:
        return Links(**{name: self.store.get(f"{name}-{self.number}") for name in self.columns})


def _rows(piece: _Piece, types: list[str], nodes: int) -> Iterator[Rows]:
    """A stream takes names, so each node goes by its position. The first piece lists them all, in order."""

    def text(positions: Array) -> pa.Array:
        return pa.array(positions).cast(pa.large_string())

    links = piece.links()
    layer = None if links.layer is None else pa.array(types, pa.large_string()).take(pa.array(links.layer))
    lone = None if piece.number else text(np.arange(nodes))
    yield Rows(text(links.source), text(links.target), links.weight, layer, lone, lambda row: "a relationship")


class Spool:
    def __init__(self, streams: Callable[[int], bool], cleanup: ExitStack) -> None:
        """`streams` says whether so many relationships will be streamed. `cleanup` removes the scratch folder."""
        self.streams, self._cleanup = streams, cleanup
        self._store: Store | None = None
        self._types = Numbering()
        self.clear()

    def clear(self) -> None:
        self.count = 0
        self._held: list[Links] = []
        self._pieces: list[_Piece] = []
        self._written = 0

    def type_numbers(self, names: Sequence[str]) -> Array:
        return self._types.numbers(names)

    def add(self, links: Links) -> None:
        if len(links.source):
            self._held.append(links)
            self.count += len(links.source)
        if self.count - self._written >= PIECE and self.is_streamed:
            self._write()

    @property
    def is_streamed(self) -> bool:
        return self.streams(self.count) or bool(self._pieces)

    def _write(self) -> None:
        if self._store is None:
            self._store = self._cleanup.enter_context(Store.scratch(None))
        held, self._held, self._written = joined(self._held), [], self.count
        columns = {name: column for name, column in held._asdict().items() if column is not None}
        count = max(len(held.source) // PIECE, 1)
        for parts in zip(*(np.array_split(column, count) for column in columns.values()), strict=True):
            for name, part in zip(columns, parts, strict=True):
                self._store.put(f"{name}-{len(self._pieces)}", part)
            self._pieces.append(_Piece(self._store, len(self._pieces), tuple(columns)))

    def __iter__(self) -> Iterator[Links]:
        yield from (piece.links() for piece in self._pieces)
        yield from self._held

    def renumber(self, position: Array) -> None:
        """Move each node to its `position`, and drop the relationships of those at -1."""
        pieces, held = self._pieces, self._held
        self.clear()
        # Pieces only get fewer, so none is overwritten before it has been read.
        for own in chain((piece.links() for piece in pieces), held):
            moved = own._replace(source=position[own.source], target=position[own.target])
            self.add(moved.only((moved.source >= 0) & (moved.target >= 0)))

    def edge_list(self, outline: EdgeList) -> EdgeList:
        """`outline` with all relationships in it. This empties the spool."""
        links = joined(list(self))
        self.clear()
        return replace(outline, **links._asdict(), layers=list(self._types))

    def parted(self, outline: EdgeList) -> PartedEdges:
        if self._held:
            self._write()
        parts = [partial(_rows, piece, list(self._types), len(outline.nodes)) for piece in self._pieces]
        return PartedEdges(parts, self.count, complete=lambda loops: replace(outline, source=loops.source))
