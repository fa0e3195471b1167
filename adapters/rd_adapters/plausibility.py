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

from rd_adapters.columns import NODE_WORDS, Columns, listed, named_ends, plain
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import option
from rd_connect.toolkit.reading import Array, TextNames

#: The rows that `Origin.cells` should give, and the spare columns that are looked into.
ROWS, _COLUMNS = 400, 50
#: Fewer rows or values than this show a pattern by chance.
_FEW = 10
_MOST = 0.75
_NEARLY_ALL = 0.9
_FRACTION = re.compile(r"-?\d*[.,]\d*[1-9]\d*([eE]-\d+)?")
_CHOICE = re.compile("choice|friend|pick|option|preference|nomin")
#: An amount, or a date as 20240301. Some ids look like these too.
_NO_ID = re.compile(r"\W*\d[\d.,' ]*[.,]\d\d?\W*|(19|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])")
_DAYS = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?",
    r"\d\d?[-/.]\d\d?[-/.](19|20)\d\d",
    r"\d\d?/\d\d?/\d\d|\d\d[-.]\d\d[-.]\d\d",
    r"\d\d?\.?[ -][^\W\d]{3,9}\.?[ -](19|20)?\d\d",  # 1 Mar 2024
    r"[^\W\d]{3,9}\.? \d\d?, (19|20)\d\d",  # Mar 1, 2024
)
_DATE = re.compile(rf"({'|'.join(_DAYS)})([T ,]+\d\d?:\d\d.*)?")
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
    #: The first cells of a column, as text, empty where there is none.
    cells: Callable[[int], Sequence[str]]
    #: How to name the ends, and how to read a matrix.
    remedy: str
    #: The source and the target, if the caller named them.
    given: tuple[object, object] = (None, None)
    #: Whether the caller insists on a list of edges, so that nothing is refused.
    insisted: bool = False

    @cached_property
    def spare(self) -> dict[int, set[str]]:
        """The distinct values of the spare columns that have any."""
        unused = [index for index in range(len(self.names)) if index not in self.columns[:4]][:_COLUMNS]
        return {index: values for index in unused if (values := set(self.cells(index)) - {""})}

    @property
    def guessed(self) -> bool:
        return self.given[1] is None and not named_ends(self.names)

    def called(self, *indices: int) -> str:
        return listed([self.names[index] for index in indices])


class _Doubt(NamedTuple):
    sentence: str
    #: Whether the graph is too likely wrong to go on with.
    grave: bool


def checked(origin: Origin, edges: EdgeList) -> EdgeList:
    """The edges, with a note for each doubt. A grave one is raised."""
    if edges.layer is not None:
        edges = replace(edges, notes=(*edges.notes, *TextNames.of(edges.layers).look_alike_notes("layers")))
    if not len(edges.source):
        return edges
    doubts = []
    if origin.given[1] is None:
        on_spare = [_choices if origin.headed else _ends_elsewhere, _one_for_all] if origin.spare else []
        on_ends = [doubt for check in (*on_spare, _no_names, _node_table) for doubt in check(origin, edges)]
        # These have one remedy, so the gravest is enough.
        doubts = [*_most_unused(origin, edges), *sorted(on_ends, key=lambda doubt: not doubt.grave)[:1]]
    doubts += _every_pair(origin, edges) if origin.spare else ()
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


def _is_mostly(pattern: re.Pattern[str], cells: Sequence[str]) -> bool:
    return sum(len(cell) < 50 and pattern.fullmatch(cell) is not None for cell in cells) > _MOST * len(cells)


def _count(end: Array) -> int:
    """The distinct nodes at one end of the edges."""
    return int(np.count_nonzero(np.bincount(end)))


def _share_of_nodes(index: int, origin: Origin, edges: EdgeList) -> float:
    """How many of a spare column's values are nodes. Under a header, a row's own ends do not count: a winner is one."""
    rows = zip(*map(origin.cells, (index, *origin.columns[:2])), strict=False)
    others = {cell for cell, *ends in rows if not origin.headed or cell not in ends}
    nodes = pc.is_in(TextNames.of(edges.nodes).column, pa.array(list(others), pa.large_string()))
    return (pc.sum(nodes).as_py() or 0) / len(origin.spare[index])


def _nodes_in(index: int, origin: Origin, grave: bool) -> _Doubt:
    return _Doubt(
        f"Columns {origin.called(*origin.columns[:2])} of {origin.table} were taken for the ends, but its column "
        f"{origin.called(index)} holds names of nodes too. {origin.remedy}",
        grave,
    )


def _ends_elsewhere(origin: Origin, edges: EdgeList) -> Iterator[_Doubt]:
    """Without a header, the first two columns may be a row number, a relation, or the start of a longer list."""
    for index, values in origin.spare.items():
        if origin.numeric[index] and not _may_be_ids(values, origin, edges):
            continue
        if _share_of_nodes(index, origin, edges) > (_MOST if origin.numeric[index] else 1 / 2):
            yield _nodes_in(index, origin, grave=True)
            return
    yield from _triples(origin, edges)


def _triples(origin: Origin, edges: EdgeList) -> Iterator[_Doubt]:
    """The second column is a relation if the third is like the first, and the second is not."""
    if origin.columns[:2] != (0, 1) or 2 not in origin.spare or origin.numeric[2] != origin.numeric[0]:
        return
    first, third, sources, targets = origin.cells(0), origin.spare[2], _count(edges.source), _count(edges.target)
    if origin.numeric[2]:
        # Ratings and counts are numbers of nodes too, but they are few or low.
        like_ids = len(third) > min(sources / 3, _FEW) and _highest(third) >= _MOST * max(_highest(first), sources)
        few = targets <= (sources / 2 if origin.numeric[1] else max(sources / 2, _FEW))
        if like_ids and few and (share := _share_of_nodes(2, origin, edges)) > 1 / 4:
            yield _nodes_in(2, origin, grave=not origin.numeric[1] and share > 1 / 2)
    elif 1 < targets <= min(sources, len(third), 2 * _FEW) / 2 and not _is_mostly(_DATE, origin.cells(2)):
        yield _Doubt(
            f"Column 2 of {origin.table} has only {targets} values, so it may be a relation between columns 1 and 3. "
            f"{origin.remedy}",
            grave=False,
        )


def _choices(origin: Origin, edges: EdgeList) -> Iterator[_Doubt]:
    """A survey has a row for each person, and columns such as Friend1 and Friend2, which pass for two ends."""
    stems = [plain(name).rstrip("0123456789") for name in origin.names]
    called_so = all(_CHOICE.search(stems[end]) for end in origin.columns[:2])
    for index, values in origin.spare.items() if origin.guessed else ():
        is_key = len(values) == len(origin.cells(index)) and stems[index] not in ("", "unnamed", "index")
        further = stems[index] == stems[origin.columns.source]
        # A list of edges that numbers its rows has many more of them than nodes.
        chooser = is_key and _MOST * len(edges.source) <= len(edges.nodes)
        if origin.numeric[index] and not (chooser and (called_so or not stems[index].endswith("id"))):
            continue
        if _share_of_nodes(index, origin, edges) > 1 / 2:
            yield _nodes_in(index, origin, grave=called_so if origin.numeric[index] else further or chooser)
            return
        if called_so and is_key and not stems[index].endswith("id"):
            yield _Doubt(
                f"The edges of {origin.table} run between the choices {origin.called(*origin.columns[:2])}, and not "
                f"from {origin.called(index)} to each of them. {origin.remedy}",
                grave=False,
            )
            return


def _no_names(origin: Origin, edges: EdgeList) -> Iterator[_Doubt]:
    """A bank statement has no column for its owner, so its dates or its amounts would be taken instead."""
    ends = origin.columns[:2]
    for index, other, given in zip(ends, ends[::-1], origin.given, strict=True):
        dates = _is_mostly(_DATE, origin.cells(index)) or plain(origin.names[index]) in ("date", "datum", "timestamp")
        numbers = _is_mostly(_NO_ID, origin.cells(index)) and not _is_mostly(_NO_ID, origin.cells(other))
        if given is None and (dates or numbers):
            yield _Doubt(
                f"Column {origin.called(index)} of {origin.table} was taken for nodes, but holds "
                f"{'dates' if dates else 'amounts or dates'}. An edge needs a column for each end. {origin.remedy}",
                grave=dates and origin.guessed,
            )
            return


def _describes(end: Array, other: Array) -> bool:
    """Whether each node at one end always meets the same node at the other."""
    partner = np.zeros(end.max() + 1, other.dtype)
    partner[end] = other
    return bool((partner[end] == other).all())


def _node_table(origin: Origin, edges: EdgeList) -> Iterator[_Doubt]:
    """In a table of nodes, one column names them and the others only describe them."""
    if not origin.guessed:
        return
    advice = f"as in a table of nodes. In a file, that goes with --nodes beside the edges. {origin.remedy}"
    for index, end, other in (
        (origin.columns.source, edges.source, edges.target),
        (origin.columns.target, edges.target, edges.source),
    ):
        if not (_describes(end[:ROWS], other[:ROWS]) and _describes(end, other)):
            continue
        names, values, apart = _count(end), _count(other), end != other  # A label may be the same as its id.
        least = _FEW // 2 if plain(origin.names[index]) in NODE_WORDS else _FEW
        # The numbers of a few groups are numbers of nodes too, by chance.
        groups = all(origin.numeric[index] for index in origin.columns[:2]) and least * values <= names
        if names >= least and values > 1 and (groups or not np.isin(end[apart], other[apart]).any()):
            yield _Doubt(
                f"Each name in column {origin.called(index)} of {origin.table} has only one link, {advice}",
                grave=values > _NEARLY_ALL * len(end) and names >= _FEW,
            )
            return
    for index, cells in origin.spare.items():
        if plain(origin.names[index]) in ("name", "label") and len(cells) == len(origin.cells(index)) >= _FEW:
            yield _Doubt(f"Each row of {origin.table} has a {origin.called(index)} of its own, {advice}", grave=False)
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
    low, high = np.sort([edges.source, edges.target], axis=0).astype(np.int64)
    linked = len(np.unique((low * n + high)[low != high]))
    if linked < _NEARLY_ALL * pairs:
        return
    said = {index: {value.lower() for value in values} for index, values in origin.spare.items()}
    ties = [index for index, values in said.items() if values <= _NO | _YES and values & _NO]
    if amounts := ties or [index for index in said if origin.numeric[index] and len(said[index]) > 1]:
        once = len(np.unique(edges.source * np.int64(n) + edges.target)) == rows
        yield _Doubt(
            f"{origin.table} lists {'every' if linked == pairs else 'nearly every'} pair of nodes, so the links alone "
            f"tell nothing. If {origin.called(amounts[0])} says how they are linked, use it with "
            f"{option('weight', origin.names[amounts[0]])}; a weight of 0 is no link.",
            grave=bool(ties) and once and linked == pairs,
        )
