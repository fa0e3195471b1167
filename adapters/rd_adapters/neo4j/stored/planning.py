"""What a write is to change: the result under the database's own numbers, node by node."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rd_adapters.neo4j.reading.nodes import Nodes
from rd_adapters.neo4j.reading.selection import Selection, quoted
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored import labels
from rd_adapters.neo4j.stored.parts import Place, stored_parts, users_words
from rd_adapters.neo4j.stored.runs import Run
from rd_adapters.neo4j.stored.storing import Storing
from rd_connect import OptionError
from rd_connect.toolkit.reading import Array
from rd_connect.toolkit.writing import (
    Result,
    as_list,
    carried_on,
    node_columns,
    property_names,
)


@dataclass(frozen=True)
class Target(Storing):
    """Where and how to write."""

    def __post_init__(self) -> None:
        quoted(self.name)

    def keys(self, run: Run | None, two_mode: bool) -> list[str]:
        """The node properties to write, or to clear because an earlier sync wrote them."""
        return property_names(self.name, two_mode or bool(run and run.get("two_mode")))

    def check(self, selection: Selection, nodes: Nodes, run: Run | None, two_mode: bool) -> None:
        if selection.id_property in self.keys(run, two_mode):
            raise OptionError(f"The results would replace the key {selection.id_property!r}. Choose another --name.")
        if not self.overwrite:
            labels.check_ownership(nodes, self.name, self.keys(run, two_mode), labels.written_keys(self.name, run))


class Plan(NamedTuple):
    """A result under the database's numbers, lined up with its nodes."""

    result: Result
    columns: labels.Columns
    #: Stored parts that none of the result's carries on.
    retiring: set[Place]
    #: For each node, whether its block changes.
    moved: Array


def earlier_numbers(nodes: Nodes, name: str, value: str, rows: Array, level: int | None = None) -> Array:
    """The stored `value` of the nodes `rows`. A row that comes twice is a node on both sides; -1 is no node."""
    found = labels.stored_numbers(nodes.columns[f"{name}_{value}"], level)[rows]
    if (again := _repeated(rows)).any():
        found[again] = labels.stored_numbers(nodes.columns[f"{name}_target_{value}"], level)[rows[again]]
    return np.where(rows >= 0, found, -1)


def earlier_levels(nodes: Nodes, name: str, rows: Array, run: Run) -> list[Array]:
    """The stored block of the nodes `rows`, and their stored group at each level above."""
    levels = [earlier_numbers(nodes, name, "block", rows)]
    while run.get("paths") and (groups := earlier_numbers(nodes, name, "path", rows, len(levels))).max() >= 0:
        levels.append(groups)
    return levels


def _repeated(rows: Array) -> Array:
    first = np.empty(rows.max() + 2, np.int64)
    first[rows[::-1]] = np.arange(len(rows))[::-1]
    return np.asarray((first[rows] != np.arange(len(rows))) & (rows >= 0))


def retiring_facts(retiring: set[Place]) -> Run:
    """Kept on the run, since a write that is cut short may leave their numbers on the nodes of other parts."""
    return {
        "retiring": sorted(place.number for place in retiring if not place.level),
        "retiring_groups": sorted(str(place) for place in retiring if place.level),
    }


def _still_retiring(run: Run) -> set[Place]:
    groups = (Place(*map(int, place.split(":"))) for place in run.get("retiring_groups") or ())
    return {*groups, *(Place(0, number) for number in run.get("retiring") or ())}


def _continued(result: Result, nodes: Nodes, rows: Array, target: Target, run: Run | None) -> tuple[Result, set[Place]]:
    """The result under the stored numbers, and the stored parts that it carries on."""
    levels = earlier_levels(nodes, target.name, rows, run) if run else []
    communities = earlier_numbers(nodes, target.name, "community", rows)
    result, kept = carried_on(result, levels, communities, renumber=run is not None and not target.fresh)
    surviving = {Place(level, number) for level, numbers in enumerate(kept) for number in numbers.tolist()}
    return result, surviving - _still_retiring(run or {})


def _with_stored_runners_up(result: Result, nodes: Nodes, rows: Array, name: str, run: Run | None) -> Result:
    """While blocks and code stay as they were, another runner-up is only another way to break a tie."""
    if run is None or run.get("status") != "complete" or not math.isclose(run["code_length"], result.code_length):
        return result
    stored = earlier_numbers(nodes, name, "runner_up", rows)
    same_blocks = np.array_equal(earlier_numbers(nodes, name, "block", rows), result.numbers[result.membership])
    if not same_blocks or not np.isin(stored[stored >= 0], result.numbers).all():
        return result
    order = np.argsort(result.numbers)
    position = order[np.searchsorted(result.numbers, stored, sorter=order)]
    return replace(result, runner_up=np.where(stored >= 0, position, result.runner_up))


def _node_columns(result: Result, count: int, rows: Array, keys: list[str]) -> labels.Columns:
    columns: labels.Columns = {key: [None] * count for key in keys}
    again, values = _repeated(rows), node_columns(result).values()
    for own_keys, chosen in ((keys, ~again & (rows >= 0)), (keys[len(property_names("", two_mode=False)) :], again)):
        for key, column in zip(own_keys, values, strict=False):
            placed = np.full(count, None)
            placed[rows[chosen]] = np.fromiter(as_list(column.filter(chosen)), object)
            columns[key] = placed.tolist()
    return columns


def plan(database: Database, result: Result, nodes: Nodes, rows: Array, target: Target, run: Run | None) -> Plan:
    """`rows` has the place in `nodes` of each of the result's nodes."""
    result, surviving = _continued(result, nodes, rows, target, run)
    if not target.fresh:
        result = _with_stored_runners_up(result, nodes, rows, target.name, run)
    stored = stored_parts(database, target.name) if run else []
    kept = Counter(key for part in stored if part.place in surviving for key in users_words(part.properties))
    notes = [
        f"Your own {key!r} stays on {count:,} of the stored blocks and groups. Remove it to get rd-connect's."
        for key, count in kept.items()
    ]
    columns = _node_columns(result, len(nodes.ids), rows, target.keys(run, result.reduced.side is not None))
    return Plan(
        replace(result, notes=(*result.notes, *notes)),
        columns,
        {part.place for part in stored if part.place is not None} - surviving,
        labels.differing(nodes, columns, [key for key in columns if key.endswith("_block")]),
    )
