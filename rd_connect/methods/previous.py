"""An earlier result, lined up with the nodes of today's graph."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, OptionError
from rd_connect.graphs.graph import Graph
from rd_connect.results.folder import load
from rd_connect.results.matching import picked, positions_in
from rd_connect.results.membership import label_of_each
from rd_connect.results.result import Result


@dataclass(frozen=True)
class Previous:
    """One number for each of the graph's nodes, -1 where it had none."""

    blocks: Array
    communities: Array
    #: The options that it was found with, if known.
    options: Mapping[str, Any] | None
    #: Like `blocks`, for each level above them.
    groups: tuple[Array, ...] = ()
    #: Its length in bits, if known.
    code_length: float | None = None

    def same_options(self, options: Mapping[str, Any]) -> bool:
        if self.options is None:
            return True
        compared = options.keys() - {"attributes", "communities", "max_community_size", "stability"}
        return all(self.options.get(name) == options[name] for name in compared)


def _numbered(labels: list[Any]) -> Array:
    """Labels that can be block numbers stay as they are."""
    used = dict.fromkeys(label for label in labels if label is not None)
    numbers = all(isinstance(label, Integral) and 0 <= int(label) < 2**31 for label in used)
    number = {label: label if numbers else index for index, label in enumerate(used)}
    return np.array([number.get(label, -1) for label in labels], np.int64)


def previous_for(given: Any, graph: Graph) -> Previous | None:
    """From a result, its folder, or anyone's partition."""
    if given is None or isinstance(given, Previous):
        return given
    if isinstance(given, str | os.PathLike):
        given = load(given)
    if isinstance(given, Result):
        if (given.reduced.side is None) != (graph.side is None):
            raise OptionError("Only one of the graph and the previous result is bipartite. Read both the same way.")
        at = positions_in(given, graph)
        blocks, *groups = (picked(given.membership_at(tier.level), at) for tier in given.tiers)
        found = Previous(
            blocks, picked(given.community_membership, at), given.provenance.options, tuple(groups), given.code_length
        )
    else:
        found = Previous(_numbered(label_of_each(given, graph)), np.full(graph.n, -1), None)
    if not (found.blocks >= 0).any():
        raise InputError("The previous result has none of this graph's nodes. Give the right one, or leave it out.")
    return found
