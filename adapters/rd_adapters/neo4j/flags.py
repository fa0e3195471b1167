"""The flags that the commands on Neo4j share. Nothing heavy is imported here, so that `--help` is instant."""

from contextlib import AbstractContextManager
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import click

from rd_adapters.neo4j.reading.selection import Selection
from rd_adapters.neo4j.stored.storing import Storing
from rd_connect.toolkit.commands import PATH, Flags, flags_of, stacked

if TYPE_CHECKING:
    from rd_adapters.neo4j.server.database import Database


name_flag: Flags = flags_of(Storing, "name")
connection_flags: Flags = stacked(
    click.option("--uri", metavar="URI", help="Or NEO4J_URI. By default neo4j://localhost:7687."),
    click.option(
        "--username", metavar="NAME", help="Or NEO4J_USERNAME. The password is NEO4J_PASSWORD, or is asked for."
    ),
    click.option("--database", metavar="NAME", help="Or NEO4J_DATABASE. By default the user's home database."),
    click.option("--env-file", metavar="FILE", type=PATH, help="A file with those variables, such as Aura hands out."),
)
selection_flags: Flags = flags_of(Selection)


def taken(flags: dict[str, Any], *names: str) -> dict[str, Any]:
    """Takes these out of `flags`."""
    return {name: flags.pop(name) for name in names}


def selection_from(flags: dict[str, Any]) -> Selection:
    return Selection.of(taken(flags, *(own.name for own in fields(Selection) if own.name in flags)))


def connection_from(flags: dict[str, Any]) -> AbstractContextManager["Database"]:
    """It connects when it is entered."""
    from rd_adapters.neo4j.server.connection import connected, settings_from

    return connected(settings_from(**taken(flags, "uri", "username", "database", "env_file")))
