"""Names that were probably meant to be one, and ids that a spreadsheet has made one."""

from collections.abc import Hashable, Sequence
from typing import Any

import pyarrow.compute as pc

from rd_connect.toolkit import plural
from rd_connect.toolkit.reading import TextNames

#: Longer lists of names were not typed by anyone.
_MOST_NAMES = 100_000
#: A spreadsheet shows numbers of twelve digits or more with an exponent, and saves them as it shows them.
_SHORTENED = r"^\d([.,]\d+)?[eE]\+(1[1-9]|[2-9]\d)$"
#: Even in a workbook it keeps only fifteen digits.
_LONG, _ZEROED = r"^\d{16,}(\.0)?$", r"^\d{15}0+(\.0)?$"


def _matching(names: Any, pattern: str) -> Any:
    return names.filter(pc.match_substring_regex(names, pattern))


def _rounding_notes(names: Any) -> list[str]:
    rounded, long = _matching(names, _SHORTENED), _matching(names, _LONG)
    if not len(rounded) and len(long) == len(_matching(long, _ZEROED)) > 2:
        rounded = long
    if not len(rounded):
        return []
    return [
        f"A spreadsheet seems to have rounded {plural(len(rounded), 'id')}, such as {rounded[0].as_py()!r}, so "
        "different nodes may have become one. Export the data again, with the ids as text."
    ]


def spelling_notes(nodes: Sequence[Hashable]) -> list[str]:
    if len(nodes) > _MOST_NAMES:
        return []
    names = TextNames.of(nodes)
    return [*_rounding_notes(names.column), *names.look_alike_notes("nodes")]
