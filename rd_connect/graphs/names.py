"""Node names that stay in an Arrow column: millions of Python strings would outweigh the graph."""

import unicodedata
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError


class TextNames(Sequence[str]):
    def __init__(self, column: Any) -> None:
        self.column = column.cast("large_string")

    @classmethod
    def of(cls, nodes: Sequence[Hashable]) -> "TextNames":
        return cls(name_column(nodes))

    def __len__(self) -> int:
        return len(self.column)

    def __getitem__(self, index: Any) -> Any:
        return TextNames(self.column[index]) if isinstance(index, slice) else self.column[int(index)].as_py()

    def __iter__(self) -> Iterator[str]:
        for first in range(0, len(self), 1 << 16):
            yield from self.column[first : first + (1 << 16)].to_pylist()

    def take(self, positions: Array) -> "TextNames":
        return TextNames(self.column.take(positions))

    def order(self) -> Array:
        """The positions by length, and then by name."""
        keys = pa.table({"length": pc.utf8_length(self.column), "name": self.column})
        return np.asarray(pc.sort_indices(keys, [("length", "ascending"), ("name", "ascending")]))

    def look_alike_notes(self, what: str) -> list[str]:
        """A note if some of the names were probably meant to be one. `what` they name, such as "nodes"."""
        names = pc.unique(self.column)
        visible = pc.replace_substring_regex(pc.utf8_normalize(names, "NFKC"), r"\p{Cf}", "")
        spaced = pc.utf8_trim_whitespace(pc.replace_substring_regex(visible, r"[\s\pZ]+", " "))
        plain = _without_exponents(pc.replace_substring_regex(pc.utf8_lower(spaced), r"(\d)\.0+$|\.$", r"\1"))
        numbers = plain.dictionary_encode().indices.to_numpy()
        again = np.flatnonzero(numbers[1:] <= np.maximum.accumulate(numbers)[:-1]) + 1
        if not len(again):
            return []
        one, other = (names[int(row)].as_py() for row in np.flatnonzero(numbers == numbers[again[0]])[:2])
        show = ascii if unicodedata.normalize("NFC", one) == unicodedata.normalize("NFC", other) else repr
        return [
            f"Names that differ only in case, spaces, a final point or an exponent, such as {show(one)} and "
            f"{show(other)}, are different {what} ({len(again):,} in all). If they are meant as one, spell them alike."
        ]


def _without_exponents(names: Any) -> Any:
    """R writes 100000 as 1e+05."""
    short = pc.match_substring_regex(names, r"^\d(\.\d+)?e\+\d\d?$")
    in_full = [f"{float(name):.0f}" for name in names.filter(short).to_pylist()]
    return pc.replace_with_mask(names, short, pa.array(in_full, names.type))


def taken(nodes: Sequence[Hashable], positions: Array) -> Sequence[Hashable]:
    return nodes.take(positions) if isinstance(nodes, TextNames) else [nodes[index] for index in positions.tolist()]


def name_column(nodes: Sequence[Hashable]) -> Any:
    """Any nodes' names as an Arrow array of text."""
    if isinstance(nodes, TextNames):
        return nodes.column
    if isinstance(nodes, range):
        return pa.array(np.asarray(nodes)).cast(pa.large_string())
    try:
        return pa.array([str(node) for node in nodes], pa.large_string())
    except UnicodeError as error:
        raise InputError(f"A node's name is not valid Unicode ({error}). Rename it.") from None
