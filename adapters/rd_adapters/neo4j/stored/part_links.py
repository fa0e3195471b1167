"""The stored links between parts: `RD_LINK`, `RD_GROUP_LINK` and `RD_PARENT`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rd_adapters.neo4j.reading.selection import any_of
from rd_adapters.neo4j.server.batches import batches
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored.parts import Record
from rd_connect.toolkit.reading import Array
from rd_connect.toolkit.writing import Result, link_arrays

LINK_TYPES = ("RD_LINK", "RD_GROUP_LINK", "RD_PARENT")
#: All that a link may hold. What a result lacks is removed, in case an earlier one wrote it.
_VALUES = ("layer", "edges", "density", "weight", "singular_value", "chance_value", "epsilon", "irregular")
_STORED = f"""
    UNWIND $ids AS id MATCH (a) WHERE elementId(a) = id
    RETURN id, COLLECT {{
        MATCH (a)-[r{any_of(LINK_TYPES)}]->(b)
        RETURN [elementId(r), type(r), elementId(b), {", ".join(f"r.{key}" for key in _VALUES)}]
    }}"""


@dataclass(frozen=True)
class LinkTable:
    """Links of one type. Their ends are positions among the parts of all levels."""

    type: str
    source: Array
    target: Array
    values: dict[str, Array]

    def only(self, rows: Array | slice) -> "LinkTable":
        values = {key: column[rows] for key, column in self.values.items()}
        return LinkTable(self.type, self.source[rows], self.target[rows], values)

    @property
    def creation(self) -> str:
        """A statement that takes `parameters`."""
        values = ", ".join(f"{key}: ${key}[row]" for key in self.values)
        return (
            "UNWIND range(0, size($source) - 1) AS row "
            "MATCH (a) WHERE elementId(a) = $source[row] MATCH (b) WHERE elementId(b) = $target[row] "
            f"CREATE (a)-[:{self.type} {{{values}}}]->(b)"
        )

    def parameters(self, element_ids: Array) -> dict[str, list[Any]]:
        ends = {"source": element_ids[self.source], "target": element_ids[self.target]}
        return {key: column.tolist() for key, column in (ends | self.values).items()}


def wanted_links(result: Result) -> list[LinkTable]:
    tables, first = [], 0
    for tier in result.tiers:
        values, reduced = link_arrays(result, tier.level), tier.reduced
        # An undirected link runs from the lower number, so that it stays the same link when positions change.
        turned = (values.pop("source") > values.pop("target")) & (not result.directed)
        source, target = np.where(turned, [reduced.target, reduced.source], [reduced.source, reduced.target])
        tables.append(LinkTable("RD_GROUP_LINK" if tier.level else "RD_LINK", first + source, first + target, values))
        if tier.parent is not None:
            tables.append(LinkTable("RD_PARENT", first + np.arange(tier.k), first + tier.k + tier.parent, {}))
        first += tier.k
    return tables


class LinkChanges(NamedTuple):
    #: Element ids, and for a changed link the properties to set.
    gone: list[str]
    changed: list[tuple[str, Record]]
    new: list[LinkTable]

    @property
    def size(self) -> int:
        return len(self.gone) + len(self.changed) + sum(len(table.source) for table in self.new)


def _by_ends(tables: Sequence[LinkTable], sources: Sequence[int]) -> dict[tuple[Any, ...], tuple[Any, ...]]:
    """The links from these parts: by type, ends and layer, their table, row and values."""
    found = {}
    for number, table in enumerate(tables):
        rows = np.flatnonzero(np.isin(table.source, sources))
        own, absent = table.only(rows), [None] * len(rows)
        columns = [own.values[key].tolist() if key in own.values else absent for key in _VALUES]
        for row, source, target, *values in zip(
            rows.tolist(), own.source.tolist(), own.target.tolist(), *columns, strict=True
        ):
            found[table.type, source, target, values[0]] = number, row, values
    return found


def link_changes(
    database: Database, tables: Sequence[LinkTable], nodes: list[str], position: Mapping[str, int]
) -> LinkChanges:
    """From the links of the stored `nodes` to `tables`. `position` has those of the nodes that stay."""
    gone, changed, absent = [], [], [np.ones(len(table.source), bool) for table in tables]
    for found in batches(len(nodes), lambda share: database.rows(_STORED, ids=nodes[share])):
        wanted = _by_ends(tables, [position[node] for node, _ in found if node in position])
        for node, links in found:
            for link, kind, target, *stored in links:
                match = wanted.pop((kind, position.get(node), position.get(target), stored[0]), None)
                if match is None:
                    gone.append(link)
                    continue
                table, row, values = match
                absent[table][row] = False
                if values != stored and kind != "RD_PARENT":
                    changed.append((link, dict(zip(_VALUES, values, strict=True))))
    return LinkChanges(gone, changed, [table.only(rows) for table, rows in zip(tables, absent, strict=True)])
