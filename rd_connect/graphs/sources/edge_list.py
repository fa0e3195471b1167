"""Edges as a source holds them, and the checks on their values."""

import sys
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, option
from rd_connect.base.options import Reading
from rd_connect.graphs.names import TextNames
from rd_connect.graphs.sources.refusals import missing_weights, no_layer, not_a_number, unused_weight_note


class Indices(tuple[int, ...]):
    """The nodes 0, 1, ... of a library that numbers its vertices anew in each subgraph. An array's are a `range`."""


@dataclass(frozen=True, eq=False)
class EdgeList:
    """What an adapter reads: one row for each edge, repeats and self-loops included."""

    nodes: Sequence[Hashable]
    #: Positions in `nodes`.
    source: Array
    target: Array
    #: The weights that the caller named, NaN where one is missing.
    weight: Array | None = None
    #: Positions in `layers`, if the caller named a layer.
    layer: Array | None = None
    layers: Sequence[str] = ()
    #: What the source says of itself.
    directed: bool = False
    #: For a source that knows its two sides: 0 or 1 for each node.
    side: Array | None = None
    #: Pairs of positions, shape (m, 2), of which nothing is known.
    unobserved: Array | None = None
    #: Node attributes by name, each with a value or None for every node.
    attributes: Mapping[str, Sequence[object]] = field(default_factory=dict)
    #: Sentences for the summary.
    notes: tuple[str, ...] = ()
    #: Says where a row is, such as "line 7".
    locate: Callable[[int], str] | None = None

    def describe(self, row: int) -> str:
        if self.locate:
            return self.locate(row)
        return f"the edge from {self.nodes[self.source[row]]!r} to {self.nodes[self.target[row]]!r}"


def as_weights(values: Sequence[object], describe: Callable[[int], str]) -> Array:
    """A host's attribute values as floats, with NaN for None. Text is refused, even "3"."""
    odd = {kind for kind in set(map(type, values)) if not issubclass(kind, Real | Decimal | np.bool_ | type(None))}
    if odd:
        row = next(row for row, value in enumerate(values) if type(value) in odd)
        raise not_a_number(describe(row), values[row])
    try:
        return np.array(values, float)
    except OverflowError:
        row = next(
            row for row, value in enumerate(values) if isinstance(value, int) and abs(value) > sys.float_info.max
        )
        raise InputError(f"The weight at {describe(row)} is too large for any model. Correct it.") from None


def _as_layers(values: Sequence[object], describe: Callable[[int], str]) -> tuple[Array, list[str]]:
    names: dict[str, int] = {}
    for row, value in enumerate(values):
        if value is None or value != value:
            raise no_layer(describe(row))
    return np.array([names.setdefault(str(value), len(names)) for value in values], np.int32), list(names)


def attribute_values(
    edges: EdgeList, reading: Reading, present: Collection[Hashable], values: Callable[[Any], Sequence[object]]
) -> EdgeList:
    """Add the weights and layers from a host that has `values(name)` for the attributes `present`."""
    weight = "weight" if reading.weight is True else reading.weight
    for name in (weight if reading.default_weight is None else None, reading.layer):
        if name is not None and name not in present and len(edges.source):
            found = ", ".join(sorted(map(repr, present)))
            remedy = f"Name one that they have: {found}." if found else "They have none, so leave that option out."
            raise InputError(f"No edge has the attribute {name!r}. {remedy}")
    if weight is not None:
        column = values(weight) if weight in present else [None] * len(edges.source)
        edges = replace(edges, weight=as_weights(column, edges.describe))
        if weight not in present:
            edges = replace(edges, notes=(*edges.notes, f"No edge has {weight!r}, so all took the default weight."))
    elif unused := [name for name in present if str(name).lower() == "weight"]:
        edges = replace(edges, notes=(*edges.notes, unused_weight_note(unused[0])))
    if reading.layer is not None:
        layer, layers = _as_layers(values(reading.layer) if len(edges.source) else [], edges.describe)
        alike = TextNames.of(layers).look_alike_notes("layers")
        edges = replace(edges, layer=layer, layers=layers, notes=(*edges.notes, *alike))
    return edges


def node_attributes(
    reading: Reading, present: Iterable[str], values: Callable[[str], Sequence[object]]
) -> dict[str, Sequence[object]]:
    """A host's attributes that the caller named. The others stay empty: only an error lists them."""
    wanted = reading.wanted_attributes
    return {name: values(name) if name in wanted else () for name in present if wanted}


def checked_weights(edges: EdgeList, weight: Array, default: float | None, counts: str | None) -> Array:
    """The weights with gaps filled. `counts` is "whole" or "positive" if the model demands that."""
    missing = np.isnan(weight)
    if missing.any():
        if default is None:
            raise missing_weights(int(missing.sum()), edges.describe(int(missing.argmax())))
        weight = np.where(missing, default, weight)

    def refuse(bad: Array, reason: str) -> None:
        if bad.any():
            row = int(bad.argmax())
            raise InputError(f"The weight at {edges.describe(row)} is {weight[row]:g}. {reason}")

    refuse(np.abs(weight) > 1e150, f"No model takes it: correct it, or fit without {option('weight', ...)}.")
    accepts = f"{option('model', 'auto')} accepts any amount."
    if counts:
        refuse((weight < 0) | (weight > 1e12), f"The poisson model takes counts from 0 to 1e12; {accepts}")
    if counts == "whole":
        refuse(weight != np.rint(weight), f"The poisson model takes whole numbers; {accepts}")
    return weight
