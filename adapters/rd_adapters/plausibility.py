"""Whether the graph that came out of a table looks like what its owner meant.

A *spare* column is one that was not used. The ends are *guessed* if neither the caller nor the header named them.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rd_adapters.columns import Columns, listed, named_ends
from rd_connect.toolkit import InputError, option
from rd_connect.toolkit.reading import EdgeList, TextNames, name_column, pair_keys

#: The rows that `Origin.cells` should give, and the spare columns that are looked into.
ROWS, _COLUMNS = 400, 50
#: Fewer rows or values than this show a pattern by chance.
_FEW = 10
_MOST = 0.75
_NEARLY_ALL = 0.9
_FRACTION = re.compile(r"-?\d*[.,]\d*[1-9]\d*([eE]-\d+)?")
_NO = {"0", "0.0", "false", "no"}
_YES = {"1", "1.0", "true", "yes"}


@dataclass(frozen=True)
class Origin:
    """The table that a list of edges came from."""

    table: str
    names: Sequence[object]
    numeric: Sequence[bool]
    headed: bool
    columns: Columns
    #: The first cells of a column, as text.
    cells: Callable[[int], Sequence[str]]
    #: How to name the ends, and how to read a matrix.
    remedy: str
    ends_given: bool = False
    #: Whether the caller insists on a list of edges, so that nothing is refused.
    insisted: bool = False

    @cached_property
    def spare(self) -> dict[int, set[str]]:
        """The distinct values of the spare columns that have any."""
        unused = [index for index in range(len(self.names)) if index not in self.columns[:4]][:_COLUMNS]
        return {index: values for index in unused if (values := set(self.cells(index)) - {""})}

    @property
    def guessed(self) -> bool:
        return not (self.ends_given or named_ends(self.names))

    def called(self, *indices: int) -> str:
        return listed([self.names[index] for index in indices])


class _Doubt(NamedTuple):
    sentence: str
    #: Whether the graph is too likely wrong to go on with.
    grave: bool


def checked(origin: Origin, edges: EdgeList) -> EdgeList:
    """The edges, with a note for each doubt. A grave one is raised."""
    if edges.layer is not None:
        edges = replace(edges, notes=(*edges.notes, *TextNames(name_column(edges.layers)).look_alike_notes("layers")))
    if not origin.spare or not len(edges.source):
        return edges
    checks = [_every_pair] if origin.ends_given else [_most_unused, _ends_elsewhere, _one_for_all, _every_pair]
    doubts = [doubt for check in checks for doubt in check(origin, edges)]
    for doubt in doubts:
        if doubt.grave and not origin.insisted:
            raise InputError(doubt.sentence)
    return replace(edges, notes=(*edges.notes, *(doubt.sentence for doubt in doubts)))


def _share(cells: Sequence[str], values: set[str]) -> float:
    return sum(cell in values for cell in cells) / max(len(cells), 1)


def _holds_entries(origin: Origin, numeric: list[int]) -> bool:
    """Whether the ends are fractions, or a few values that most of the spare columns have too."""
    ends = [*origin.cells(origin.columns.source), *origin.cells(origin.columns.target)]
    if 2 * sum(bool(_FRACTION.fullmatch(cell)) for cell in ends) > len(ends):
        return True
    names, entries = set(ends), set[str]().union(*(origin.spare[index] for index in numeric))
    alike = [index for index in numeric if _share(origin.cells(index), names) > _NEARLY_ALL]
    return 3 * len(names) < len(ends) and _share(ends, entries) > _NEARLY_ALL and 2 * len(alike) > len(origin.spare)


def _most_unused(origin: Origin, edges: EdgeList) -> Iterator[_Doubt]:
    """Of a matrix, two columns of entries would be taken for names."""
    numeric = [index for index in origin.spare if origin.numeric[index]]
    if len(numeric) > 1 and _holds_entries(origin, numeric):
        yield _Doubt(
            f"Columns {origin.called(*origin.columns[:2])} of {origin.table} hold the same kind of numbers as the "
            f"unused ones, so it looks like a matrix. {origin.remedy}",
            grave=True,
        )
    elif origin.guessed and 2 * len(origin.spare) > len(origin.names):
        yield _Doubt(f"Most columns of {origin.table} were not used: {origin.called(*origin.spare)}.", grave=False)


def _may_be_ids(values: set[str], origin: Origin, edges: EdgeList) -> bool:
    """Small weights are names of nodes too. Ids are many, and reach as high as those of an end."""
    sources, targets = (origin.cells(index) for index in origin.columns[:2])
    if len(values) < _FEW or _highest(values) < _MOST * min(_highest(sources), _highest(targets)):
        return False
    return len(set(sources)) == len(sources) or len(values) > 2 * len(np.unique(edges.target))


def _highest(cells: Iterable[str]) -> float:
    return max((float(cell) for cell in cells if cell.isdecimal()), default=0)


def _ends_elsewhere(origin: Origin, edges: EdgeList) -> Iterator[_Doubt]:
    """Without a header, the first two columns may be a row number, a relation, or the start of a longer list."""
    if origin.headed:
        return
    for index, values in origin.spare.items():
        if origin.numeric[index] and not _may_be_ids(values, origin, edges):
            continue
        nodes = pc.is_in(name_column(edges.nodes), pa.array(list(values), pa.large_string()))
        if (pc.sum(nodes).as_py() or 0) > (_MOST if origin.numeric[index] else 1 / 2) * len(values):
            yield _Doubt(
                f"{origin.table} has no header, and its column {origin.called(index)} holds names of nodes too. "
                f"{origin.remedy}",
                grave=True,
            )
            return


def _one_for_all(origin: Origin, edges: EdgeList) -> Iterator[_Doubt]:
    rows = len(edges.source)
    for word, end, index in (
        ("source", edges.source, origin.columns.source),
        ("target", edges.target, origin.columns.target),
    ):
        if origin.guessed and rows > 2 and (end == end[0]).all():
            is_star = len(edges.nodes) > rows
            yield _Doubt(
                f"Every edge of {origin.table} has the {word} {edges.nodes[end[0]]!r}, so column "
                f"{origin.called(index)} may hold no nodes. {origin.remedy}",
                grave=not is_star,
            )


def _every_pair(origin: Origin, edges: EdgeList) -> Iterator[_Doubt]:
    """A list of all pairs says in another column which of them are linked."""
    if edges.weight is not None or edges.layer is not None:
        return
    n, rows = len(edges.nodes), len(edges.source)
    is_source, is_target = (np.bincount(end, minlength=n) > 0 for end in (edges.source, edges.target))
    sources, targets = int(is_source.sum()), int(is_target.sum())
    pairs = n * (n - 1) // 2 if (is_source & is_target).any() else sources * targets
    if min(sources, targets) < 3 or pairs < _FEW or rows < _NEARLY_ALL * pairs:
        return
    linked = len(np.unique(pair_keys(edges.source, edges.target, False, n)[edges.source != edges.target]))
    if linked < _NEARLY_ALL * pairs:
        return
    said = {index: {value.lower() for value in values} for index, values in origin.spare.items()}
    ties = [index for index, values in said.items() if values <= _NO | _YES and values & _NO]
    if amounts := ties or [index for index in said if origin.numeric[index] and len(said[index]) > 1]:
        once = len(np.unique(pair_keys(edges.source, edges.target, True, n))) == rows
        yield _Doubt(
            f"{origin.table} lists {'every' if linked == pairs else 'nearly every'} pair of nodes, so the links alone "
            f"tell nothing. If {origin.called(amounts[0])} says how they are linked, use it with "
            f"{option('weight', origin.names[amounts[0]])}; a weight of 0 is no link.",
            grave=bool(ties) and once and linked == pairs,
        )
