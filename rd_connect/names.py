"""Node names that stay in an Arrow column: millions of Python strings would outweigh the graph."""

from collections.abc import Iterator, Sequence
from typing import Any


class TextNames(Sequence[str]):
    def __init__(self, column: Any) -> None:
        self.column = column.cast("large_string")

    def __len__(self) -> int:
        return len(self.column)

    def __getitem__(self, index: Any) -> Any:
        return TextNames(self.column[index]) if isinstance(index, slice) else self.column[int(index)].as_py()

    def __iter__(self) -> Iterator[str]:
        for first in range(0, len(self), 1 << 16):
            yield from self.column[first : first + (1 << 16)].to_pylist()
