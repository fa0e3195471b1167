"""The one shape in which every list is printed, saved, stored and yielded."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from rd_connect.base.arrays import Array

T = TypeVar("T")
_BATCH = 500


class OnDemand(Sequence[T]):
    """Items that are worked out only when they are read, a batch at a time. `make` gives those of a slice."""

    def __init__(self, length: int, make: Callable[[slice], list[T]]) -> None:
        self._places, self._make, self._latest = range(length), make, (-1, list[T]())

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self._make(index) if self._places[index] else []
        (batch, place), (held, items) = divmod(self._places[index], _BATCH), self._latest
        if held != batch:
            items = self._make(slice(batch * _BATCH, (batch + 1) * _BATCH))
            self._latest = batch, items
        return items[place]

    def __getstate__(self) -> dict[str, Any]:
        """A copy holds the items themselves, rather than the graph behind them."""
        return vars(self) | {"_make": list(self).__getitem__}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | OnDemand) and list(self) == list(other)

    def __repr__(self) -> str:
        shown = list(map(repr, self[:10]))
        return f"[{', '.join(shown + [f'... and {len(self) - 10:,} more'] * (len(self) > 10))}]"


@dataclass(frozen=True, eq=False, kw_only=True)
class Listing:
    """Rows, best first. With given nodes, a list of links is so for each in turn."""

    #: links, anomalies or guesses.
    name: str
    #: What the rows are, and what their scores mean.
    heading: str
    #: Columns of positions in the graph's nodes: source and target, or node.
    nodes: Mapping[str, Array]
    #: Further columns: a link's layer, or a guess's label.
    values: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    score: Array
    reason: Sequence[str]
    #: How good the list is, in numbers.
    figures: Mapping[str, Any] = field(default_factory=dict)
    #: Sentences on that, and on what the list lacks.
    remarks: Sequence[str] = ()
    #: Says not to rely on the list, if need be.
    warning: str | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.remarks, self.warning) if self.warning else tuple(self.remarks)
