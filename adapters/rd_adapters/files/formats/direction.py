"""Gephi's column that says whether an edge is directed, in the language of whoever wrote it."""

import re
from collections.abc import Callable
from typing import Any

import pyarrow.compute as pc

from rd_adapters.columns import Columns
from rd_adapters.files.formats.listed import mixed_directions
from rd_adapters.files.tables.table import Table
from rd_connect.toolkit import option

_TYPE = re.compile(r"(?i)typ|type|tipo|тип|类型|類型|タイプ")
_DIRECTION = re.compile(
    r"(?i)(?P<no>(?:un|non?|não|not|on|nie|ne|не)[ -]?)?"
    r"(?:directed|gerichtet|gericht|orient(?:ée?|ed|a[dt][oa])|dirig(?:ée?|id[oa])|direcionad[oa]"
    r"|skierowan\w|ориентирован\w*)"
    r"|(?:有|(?P<none>[无無]))向的?"
)


def _says_directed(cell: str) -> bool | None:
    found = _DIRECTION.fullmatch(cell)
    return found and not (found["no"] or found["none"])


def _type_columns(table: Table) -> list[int]:
    return [index for index, name in enumerate(table.names) if _TYPE.fullmatch(str(name)) and table.column(index)]


def declared_direction(table: Table) -> tuple[int, bool] | None:
    """The column, and what its first row says. Beside `acted`, `directed` is a type of link."""
    for index in _type_columns(table):
        words = [cell for cell in table.column(index) if cell.lower() not in ("", "mutual", "mixed")]
        said = list(map(_says_directed, words))
        if said and said.count(None) < len(said) / 10:
            return index, next(directed for directed in said if directed is not None)
    return None


def unknown_type_notes(table: Table, columns: Columns) -> list[str]:
    """A word for "directed" that we do not know shows in pairs that are listed both ways."""
    pairs = set(zip(table.column(columns.source), table.column(columns.target), strict=False))
    returned = sum((target, source) in pairs for source, target in pairs if source != target)
    return [
        f"{table.names[index]!r} is {words.pop()!r} on each row, and some pairs are listed both ways. "
        f"If direction counts, add {option('directed')}."
        for index in _type_columns(table)
        if 0 < returned < len(pairs) and len(words := set(table.column(index))) == 1 and index != columns.layer
    ]


def require_one_direction(cells: Any, directed: bool, locate: Callable[[int], str]) -> None:
    for word in pc.unique(cells).to_pylist():
        if _says_directed(word) is (not directed):
            raise mixed_directions(locate(pc.index(cells, word).as_py()))
