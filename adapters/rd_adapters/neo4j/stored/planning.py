"""What a write is to change: the result under the database's own numbers, node by node."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from rd_adapters.neo4j.reading.nodes import Nodes
from rd_adapters.neo4j.reading.selection import Selection, quoted
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored import labels
from rd_adapters.neo4j.stored.parts import Place, stored_parts, users_words
from rd_adapters.neo4j.stored.runs import OPTIONAL_VALUES, Run
from rd_adapters.neo4j.stored.storing import Storing
from rd_connect import Change, InputError, OptionError
from rd_connect.toolkit import plural
from rd_connect.toolkit.fitting import Previous
from rd_connect.toolkit.reading import Array
from rd_connect.toolkit.writing import Result, as_list, carried_on, node_columns, property_names


@dataclass(frozen=True)
class Target(Storing):
    """Where and how to write."""

    def __post_init__(self) -> None:
        quoted(self.name)

    def keys(self, run: Run | None, two_mode: bool) -> list[str]:
        """The node properties that a sync may write, or clear because an earlier one wrote them."""
        two_mode = two_mode or bool(run and run.get("two_mode"))
        return property_names(self.name, two_mode) + property_names(self.name, two_mode, OPTIONAL_VALUES)

    def check(self, selection: Selection, nodes: Nodes, run: Run | None, keys: Sequence[str]) -> None:
        """Refuse to replace a value of the user's under these keys."""
        if selection.id_property in keys:
            raise OptionError(f"The results would replace the key {selection.id_property!r}. Choose another --name.")
        foreign = {} if self.overwrite else labels.foreign_values(nodes, self.name, keys, run)
        for key, count in foreign.items():
            raise InputError(
                f"The property {key!r} is on {plural(count, 'selected node')} already, "
                "and rd-connect did not write it. "
                "Choose another --name, or replace it with --overwrite (overwrite=True)."
            )


class Plan(NamedTuple):
    """A result under the database's numbers, lined up with its nodes."""

    result: Result
    #: With None throughout for what an earlier sync wrote and this result lacks.
    columns: labels.Columns
    #: Stored parts that none of the result's carries on.
    retiring: set[Place]
    #: For each node, whether its block changes.
    moved: Array
    #: None if the result was not compared with the stored one.
    changes: list[Change] | None
    #: Whether `previous_block` is written on every node that moves.
    marks_moves: bool


def earlier_values(nodes: Nodes, name: str, value: str, rows: Array, read: Callable[[list[Any]], Array]) -> Array:
    """The stored `value` of the nodes `rows`. A row that comes twice is a node on both sides; -1 is no node."""
    found = read(nodes.columns[f"{name}_{value}"])[rows]
    if (again := _repeated(rows)).any():
        found[again] = read(nodes.columns[f"{name}_target_{value}"])[rows[again]]
    return np.where(rows >= 0, found, -1)


def earlier_numbers(nodes: Nodes, name: str, value: str, rows: Array, level: int | None = None) -> Array:
    return earlier_values(nodes, name, value, rows, partial(labels.stored_numbers, level=level))


def earlier_path(nodes: Nodes, name: str, value: str, rows: Array) -> list[Array]:
    """An array for each level of a stored path."""
    levels: list[Array] = []
    while (numbers := earlier_numbers(nodes, name, value, rows, len(levels))).max() >= 0:
        levels.append(numbers)
    return levels


def earlier_levels(nodes: Nodes, name: str, rows: Array, run: Run) -> list[Array]:
    """The stored block of the nodes `rows`, and their stored group at each level above."""
    groups = earlier_path(nodes, name, "path", rows)[1:] if run.get("paths") else []
    return [earlier_numbers(nodes, name, "block", rows), *groups]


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


def _node_columns(values: dict[str, Any], count: int, rows: Array, name: str, two_mode: bool) -> labels.Columns:
    """A value of None is cleared."""
    columns, again = {}, _repeated(rows)
    for value, column in values.items():
        for key, chosen in zip(property_names(name, two_mode, [value]), (~again & (rows >= 0), again), strict=False):
            placed = np.full(count, None)
            if column is not None:
                placed[rows[chosen]] = np.fromiter(as_list(column.filter(chosen)), object)
            columns[key] = placed.tolist()
    return columns


def plan(
    database: Database,
    result: Result,
    nodes: Nodes,
    rows: Array,
    target: Target,
    run: Run | None,
    previous: Previous | None = None,
) -> Plan:
    """`rows` has the place in `nodes` of each of the result's nodes. `previous` is what is stored, to compare with."""
    result, surviving = _continued(result, nodes, rows, target, run)
    if not target.fresh:
        result = _with_stored_runners_up(result, nodes, rows, target.name, run)
    stored = stored_parts(database, target.name) if run else []
    kept = Counter(key for part in stored if part.place in surviving for key in users_words(part.properties))
    notes = [
        f"Your own {key!r} stays on {count:,} of the stored blocks and groups. Remove it to get rd-connect's."
        for key, count in kept.items()
    ]
    two_mode = result.reduced.side is not None or bool(run and run.get("two_mode"))
    values = dict.fromkeys(labels.optional_values(run)) | node_columns(result)
    before = previous.snapshot if previous else None
    marks = property_names(target.name, two_mode, ["previous_block"])
    may_mark = target.overwrite or not labels.foreign_values(nodes, target.name, marks, run)
    if before is not None and (left := before.blocks_left(result)).max() >= 0:
        if may_mark:
            values["previous_block"] = pa.array(left, mask=left < 0)
        else:
            notes.append(f"Your own {marks[0]!r} stays, so moved nodes are not marked. Remove it to get rd-connect's.")
    columns = _node_columns(values, len(nodes.ids), rows, target.name, two_mode)
    return Plan(
        replace(result, notes=(*result.notes, *notes)),
        columns,
        {part.place for part in stored if part.place is not None} - surviving,
        labels.differing(nodes, columns, property_names(target.name, two_mode, ["block"])),
        previous.changes_to(result) if previous else None,
        before is not None and may_mark,
    )
