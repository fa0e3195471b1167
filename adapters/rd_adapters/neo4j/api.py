"""The functions that users call. None of them closes the driver."""

from collections.abc import Iterable, Mapping
from typing import Any

import neo4j

from rd_adapters.neo4j.reading.graph import read_edge_list
from rd_adapters.neo4j.reading.selection import Selection, as_names
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored.planning import Target
from rd_adapters.neo4j.stored.upkeep import remove_all, status_of
from rd_adapters.neo4j.syncing import Synced, run_sync, run_write
from rd_connect import Decomposition, EdgeList
from rd_connect.toolkit import Reading, parse
from rd_connect.toolkit.writing import record_of

__all__ = ["Synced", "clean", "read", "status", "sync", "write"]

Names = str | Iterable[str] | None


def read(
    driver: neo4j.Driver,
    *,
    database: str | None = None,
    label: Names = None,
    type: Names = None,
    exclude_label: Names = None,
    exclude_type: Names = None,
    query: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    id_property: str | None = None,
    layer_by_type: bool = False,
    weight: str | None = None,
    attributes: Names = None,
    kind: str | None = None,
) -> EdgeList:
    """The selected graph, for `decompose`. Its nodes are element ids, or the values of `id_property`."""
    selection = Selection(
        labels=as_names(label),
        types=as_names(type),
        exclude_labels=as_names(exclude_label),
        exclude_types=as_names(exclude_type),
        query=query,
        parameters=dict(parameters or {}),
        id_property=id_property,
        layer_by_type=layer_by_type,
    )
    reading = Reading(weight=weight, attributes=as_names(attributes), kind=kind)
    return read_edge_list(Database(driver, database), selection, reading)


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
    """Store a result whose nodes are element ids, values of `id_property`, or the names that a sync gave them."""
    record = record_of(result)
    selection = Selection(as_names(label), id_property=id_property)
    target = Target(name, fresh, overwrite, member_links, index)
    return run_write(Database(driver, database), record, selection, target)


def sync(
    driver: neo4j.Driver,
    *,
    database: str | None = None,
    label: Names = None,
    type: Names = None,
    exclude_label: Names = None,
    exclude_type: Names = None,
    query: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    id_property: str | None = None,
    caption: Names = None,
    layer_by_type: bool = False,
    mix_labels: bool = False,
    name: str = "rd",
    fresh: bool = False,
    overwrite: bool = False,
    member_links: bool = False,
    index: bool = False,
    dry_run: bool = False,
    **options: Any,
) -> Synced:
    """What `rd-connect sync` does. The further options are those of `decompose`."""
    selection = Selection(
        labels=as_names(label),
        types=as_names(type),
        exclude_labels=as_names(exclude_label),
        exclude_types=as_names(exclude_type),
        query=query,
        parameters=dict(parameters or {}),
        id_property=id_property,
        layer_by_type=layer_by_type,
        captions=as_names(caption),
        mix_labels=mix_labels,
    )
    if isinstance(options.get("previous"), Decomposition):
        options["previous"] = record_of(options["previous"])
    return run_sync(
        Database(driver, database),
        selection,
        Target(name, fresh, overwrite, member_links, index),
        *parse(options),
        dry_run,
    )


def status(driver: neo4j.Driver, *, database: str | None = None, name: str = "rd") -> dict[str, Any]:
    """What `rd-connect status --json` prints."""
    return status_of(Database(driver, database), name)


def clean(driver: neo4j.Driver, *, database: str | None = None, name: str = "rd") -> dict[str, int]:
    """Remove all that is stored under a name, and say how much that was."""
    return remove_all(Database(driver, database), name)
