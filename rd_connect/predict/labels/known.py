"""What the caller knows, checked and numbered."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, OptionError
from rd_connect.graphs.graph import Graph
from rd_connect.predict.naming import node_positions

#: More classes than this are no classes if they are fractions, or if most have one node.
_FEW_CLASSES = 20


class Known(NamedTuple):
    #: For each node a place in `labels`, or -1.
    classes: Array
    labels: list[Any]
    #: What a reason says of one node of each class, and of several.
    predicates: list[tuple[str, str]]

    @property
    def examples_only(self) -> bool:
        return len(self.labels) == 1


def is_missing(value: object) -> bool:
    try:
        return bool(value is None or value != value or value == "")
    except (TypeError, ValueError):  # pandas' NA is neither true nor false, and an array is both.
        return not isinstance(value, Iterable)


def as_numbers(values: Sequence[Any]) -> Array | None:
    """A file's numbers are text."""
    try:
        numbers = np.array(values, float)
    except (TypeError, ValueError, OverflowError):
        return None
    return numbers if numbers.ndim == 1 and np.isfinite(numbers).all() else None


def attribute_of(graph: Graph, name: str) -> Sequence[Any]:
    """A value for each node. One that is on both sides comes again at the end, where the source has no value for it."""
    column = graph.attributes[name]
    if len(column) == graph.n:
        return column
    value_of = dict(zip(graph.nodes, column, strict=False))
    return [value_of[node] for node in graph.nodes]


def _given(graph: Graph, known: object) -> tuple[Array, Sequence[Any]]:
    if isinstance(known, str):
        return np.arange(graph.n), attribute_of(graph, known)
    if hasattr(known, "items"):
        pairs = [(node, label) for node, label in known.items() if not is_missing(label)]
        return node_positions(graph, [node for node, _ in pairs]), [label for _, label in pairs]
    if not isinstance(known, Iterable):
        raise OptionError(
            f"known must be a mapping from node to label, an attribute's name or a set of nodes, not {known!r}."
        )
    nodes = node_positions(graph, known)
    return nodes, [True] * len(nodes)


def _refuse_measurements(subject: str, labels: list[Any], sizes: Array) -> None:
    if len(labels) <= _FEW_CLASSES:
        return
    if (numbers := as_numbers(labels)) is not None and (numbers % 1).any():
        raise InputError(
            f"{subject} are numbers from {numbers.min():g} to {numbers.max():g}, and only classes can be inferred. "
            "Put them into a few bands, such as low and high."
        )
    if 2 * np.count_nonzero(sizes == 1) > sizes.sum():
        raise InputError(
            f"{subject} are {len(labels):,} different ones on {sizes.sum():,} nodes, as names or measurements are. "
            "Give classes that nodes share; or, for more nodes like these, give the nodes alone."
        )


def _predicates(known: object, label: object) -> tuple[str, str]:
    if isinstance(label, str) and as_numbers([label]) is None and label.lower() not in ("true", "false", "yes", "no"):
        return f"is {label}", f"are {label}"
    if not isinstance(known, str) and not hasattr(known, "items"):
        return "is an example", "are examples"
    value = f"{known} = {label}" if isinstance(known, str) else f"the label {label}"
    return f"has {value}", f"have {value}"


def known_in(graph: Graph, known: str | Mapping[Hashable, Any] | Iterable[Hashable]) -> Known:
    subject = f"The values of {known!r}" if isinstance(known, str) else "The known labels"
    nodes, values = _given(graph, known)
    try:
        labels = sorted({value for value in values if not is_missing(value)}, key=repr)
    except TypeError:
        raise InputError(f"{subject} include a list or the like. Give each known node one plain value.") from None
    if not labels:
        raise InputError("No node is known. Give at least one node, or a label on one.")
    place = {label: number for number, label in enumerate(labels)}
    classes = np.full(graph.n, -1)
    classes[nodes] = [place.get(value, -1) for value in values]
    _refuse_measurements(subject, labels, np.bincount(classes[classes >= 0], minlength=len(labels)))
    return Known(classes, labels, [_predicates(known, label) for label in labels])
