"""Lets `rd.decompose` take an SQLite connection, and adds `rd-connect sqlite`. It uses only public names."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import click

import rd_connect as rd


def read_edges(connection: sqlite3.Connection, reading: Any) -> "rd.EdgeList":
    """Reads the table `edges`, with the columns source, target and perhaps a weight."""
    import numpy as np  # Not at the top: `rd-connect --help` imports this module.

    if reading.layer is not None:
        raise rd.OptionError("This adapter reads no layers. Leave that option out.")
    weight = "NULL" if reading.weight is None else 'edges."{}"'.format(str(reading.weight).replace('"', '""'))
    try:
        rows = connection.execute(f"SELECT source, target, {weight} FROM edges").fetchall()
    except sqlite3.Error as error:
        raise rd.InputError(f"SQLite says: {error}. Give a database with a table edges(source, target).") from None
    index: dict[object, int] = {}
    ends = np.array([[index.setdefault(node, len(index)) for node in row[:2]] for row in rows], int).reshape(-1, 2)
    weights = None if reading.weight is None else np.array([row[2] for row in rows], float)
    return rd.EdgeList(list(index), ends[:, 0], ends[:, 1], weight=weights)


@click.command()
@click.argument("database", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def command(database: Path) -> None:
    """Print each node of an SQLite database's table `edges` with its block."""
    with closing(sqlite3.connect(database)) as connection:
        for node, block in rd.decompose(connection).labels.items():
            click.echo(f"{node}\t{block}")
