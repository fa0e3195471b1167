"""The functions that users call. None of them closes the driver."""

import time
from collections.abc import Iterable
from functools import partial
from typing import Any

import neo4j
import numpy as np

from rd_adapters.neo4j.database import Database
from rd_adapters.neo4j.nodes import check_names_exist, empty_selection, scan_nodes
from rd_adapters.neo4j.reading import read_selected
from rd_adapters.neo4j.runs import stored_run
from rd_adapters.neo4j.selection import Selection, as_names
from rd_adapters.neo4j.syncing import run_sync
from rd_adapters.neo4j.writing import Synced, Target, carry_out, plan
from rd_connect.edges import EdgeList
from rd_connect.errors import InputError
from rd_connect.options import Reading, parse
from rd_connect.result import Decomposition

__all__ = ["Synced", "read", "sync", "write"]

Names = str | Iterable[str] | None


def read(
    driver: neo4j.Driver,
    *,
    database: str | None = None,
    label: Names = None,
    type: Names = None,
    query: str | None = None,
    id_property: str | None = None,
    layer_by_type: bool = False,
    weight: str | None = None,
    attributes: Names = None,
) -> EdgeList:
    """The selected graph, for `decompose`. Its nodes are element ids, or the values of `id_property`."""
    selection = Selection(as_names(label), as_names(type), query, id_property, layer_by_type)
    return read_selected(
        Database(driver, database), selection, Reading(weight=weight, attributes=as_names(attributes))
    ).edges


def write(
    driver: neo4j.Driver,
    result: Decomposition,
    *,
    database: str | None = None,
    label: Names = None,
    id_property: str | None = None,
    name: str = "rd",
    fresh: bool = False,
    overwrite: bool = False,
    member_links: bool = False,
    index: bool = False,
) -> Synced:
    """Store a result whose nodes are element ids, or values of `id_property` on nodes with `label`."""
    started, connection = time.perf_counter(), Database(driver, database)
    selection = Selection(as_names(label), id_property=id_property)
    target, two_mode = Target(name, fresh, overwrite, member_links, index), result._reduced.side is not None
    check_names_exist(connection, selection)
    run = stored_run(connection, name)
    keys = [*as_names(id_property), *target.keys(run, two_mode)]
    nodes = connection.read(partial(scan_nodes, selection=selection, keys=keys))
    if not nodes.ids:
        raise empty_selection("nodes")
    # Other nodes are left as they are, unless they hold labels of an earlier result.
    wanted, names = set(map(str, result.nodes)), nodes.ids if id_property is None else nodes.columns[id_property]
    ours = np.array([node is not None and str(node) in wanted for node in names])
    if not ours.any():
        raise InputError(
            f"No selected node is called {result.nodes[0]!r} or by any other name in the result. "
            "Name their key with id_property."
        )
    others = np.array([role is not None for role in nodes.columns[f"{name}_role"]]) & ~ours & (run is not None)
    nodes.keep(np.r_[np.flatnonzero(ours), np.flatnonzero(others)].tolist())
    found = nodes.ids if id_property is None else nodes.columns[id_property]
    place = {str(node): row for row, node in enumerate(found[: ours.sum()])}
    if len(place) < ours.sum():
        raise InputError(
            f"The property {id_property!r} is not unique among the selected nodes. Narrow them down with label."
        )
    target.check(selection, nodes, run, two_mode)
    planned = plan(
        connection, result, nodes, np.array([place.get(str(node), -1) for node in result.nodes]), target, run
    )
    changed, deleted, _ = carry_out(connection, planned, nodes, selection, target, run)
    return Synced(
        result=planned.result,
        block_numbers=tuple(planned.result._numbers.tolist()),
        labels_changed=changed,
        nodes_deleted=deleted + len(wanted) - len(place),
        seconds={"write": time.perf_counter() - started},
    )


def sync(
    driver: neo4j.Driver,
    *,
    database: str | None = None,
    label: Names = None,
    type: Names = None,
    query: str | None = None,
    id_property: str | None = None,
    layer_by_type: bool = False,
    name: str = "rd",
    fresh: bool = False,
    overwrite: bool = False,
    member_links: bool = False,
    index: bool = False,
    dry_run: bool = False,
    **options: Any,
) -> Synced:
    """What `rd-connect sync` does. The further options are those of `decompose`."""
    selection = Selection(as_names(label), as_names(type), query, id_property, layer_by_type)
    return run_sync(
        Database(driver, database),
        selection,
        Target(name, fresh, overwrite, member_links, index),
        *parse(options),
        dry_run,
    )
