"""A table of nodes: isolated ones, and attributes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rd_adapters.columns import NODE_WORDS, as_spelled, id_space, listed, plain, position_of
from rd_adapters.files.content.folder import Part
from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.file import File
from rd_adapters.files.formats.parquet import is_parquet, parquet_columns
from rd_adapters.files.tables.chunks import Chunk, read_chunks
from rd_adapters.files.tables.sample import take_sample
from rd_adapters.files.tables.table import as_table
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import plural
from rd_connect.toolkit.reading import Interner, TextNames


class NodeTable(NamedTuple):
    name: str
    names: Sequence[object]
    columns: list[list[str]]
    locate: Callable[[int], str]


class _Nodes(NamedTuple):
    """A table's nodes, each once."""

    names: Any
    attributes: dict[str, Sequence[object]]
    notes: list[str]


def _locate(chunks: list[Chunk], row: int) -> str:
    starts = np.cumsum([0, *(len(chunk.columns[0]) for chunk in chunks)])
    place = int(np.searchsorted(starts, row, "right")) - 1
    return chunks[place].locate(row - int(starts[place]))


def read_node_table(content: Content, file: File, wanted: Sequence[str], parts: Sequence[Part] = ()) -> NodeTable:
    """`wanted` are names of columns. For a folder, the rows are in `parts`."""
    if is_parquet(content):
        return NodeTable(content.name, *parquet_columns(content), lambda row: f"row {row + 1} of {content.name}")
    if content.path.is_dir():
        raise InputError(f"{content.name} is a folder, and not one of Parquet parts. Give --nodes a single table.")
    headed = file.header is not False
    table = as_table(take_sample(content, replace(file, header=headed), wanted), headed)
    every = range(len(table.names))
    chunks = [chunk for own in table.in_parts(parts) for chunk in read_chunks(own, every)]
    columns = [[cell for chunk in chunks for cell in chunk.columns[index].to_pylist()] for index in every]
    return NodeTable(content.name, table.names, columns, partial(_locate, chunks))


def usual_key(names: Sequence[object]) -> int | None:
    marked = [index for index, name in enumerate(names) if re.search(r"(?i):id\b", str(name))]
    keys = list(map(plain, names))
    return next(iter(marked + [keys.index(key) for key in NODE_WORDS if key in keys]), None)


def _keys(table: NodeTable, index: int, linked: Any) -> Any:
    """A column as names of nodes, with its ID space if the edges have that too."""
    cells, prefix = pa.array(table.columns[index], pa.large_string()), id_space(table.names[index])
    prefixed = prefix and pc.any(pc.starts_with(linked, prefix)).as_py()
    return pc.utf8_replace_slice(cells, 0, 0, prefix) if prefixed else cells


def _key_column(table: NodeTable, linked: Any) -> int:
    """The column with a usual name, unless another holds far more of the names that the edges use."""

    def matches(index: int) -> int:
        return int(pc.sum(pc.is_in(linked, _keys(table, index, linked))).as_py() or 0)

    usual = usual_key(table.names)
    if usual is not None and 2 * matches(usual) >= min(len(linked), len(table.columns[0])):
        return usual
    # A column without a name is a row number, which may match by chance.
    best = max(range(len(table.names)), key=lambda index: (matches(index), table.names[index] != ""))
    return best if 2 * matches(best) > min(len(linked), len(table.columns[0])) else usual or 0


def _with_header_as_row(table: NodeTable) -> NodeTable:
    columns = [[str(name), *column] for name, column in zip(table.names, table.columns, strict=True)]
    return NodeTable(table.name, range(1, len(columns) + 1), columns, lambda row: table.locate(max(row - 1, 0)))


def node_ids(table: NodeTable, index: int) -> list[str]:
    ids = table.columns[index]
    if "" in ids:
        raise InputError(
            f"The column {table.names[index]!r} is empty at {table.locate(ids.index(''))}. Fill it in, "
            "remove the row, or name another column with --node-id."
        )
    return ids


def _distinct(table: NodeTable, position: int, used: Sequence[str], linked: Any) -> _Nodes:
    """A node may be listed again, if its rows agree in the columns that are `used`."""
    ids, names = node_ids(table, position), Interner()
    number = names.numbers(_keys(table, position, linked))
    first = np.unique(number, return_index=True)[1]
    repeats = np.flatnonzero(first[number] != np.arange(len(ids))).tolist()
    columns = {str(name): table.columns[index] for index, name in enumerate(table.names) if index != position}
    columns.pop("", None)
    used_columns, differing = [as_spelled(name, columns) for name in used], []
    for name, cells in columns.items():
        if (row := next((row for row in repeats if cells[row] != cells[first[number[row]]]), None)) is None:
            continue
        if name in used_columns:
            raise InputError(
                f"The node {ids[row]!r} is listed again at {table.locate(row)}, with another {name!r}. "
                "Keep one of its rows, or name another column of nodes with --node-id."
            )
        differing.append(name)
    note = f"Rows of {table.name} for one node differ in {listed(differing)}. The first one counts."
    rows = first.tolist()
    attributes: dict[str, Sequence[object]] = {
        name: [cells[row] or None for row in rows] for name, cells in columns.items()
    }
    return _Nodes(names.names(), attributes, [note] if differing else [])


def _matched(table: NodeTable, key: str | int | None, used: Sequence[str], linked: Any) -> _Nodes:
    """The table's nodes, by the column that fits the `linked` names."""
    position = _key_column(table, linked) if key is None else position_of(key, table.names, table.name)
    title, notes = table.names[position], []
    is_a_node = isinstance(title, str) and pc.index(linked, title).as_py() >= 0
    if is_a_node and key != title and plain(title) not in NODE_WORDS and title not in table.columns[position]:
        table = _with_header_as_row(table)
        notes.append(f"{table.name} has no header, so its columns are named by number.")
    elif key is None and position != (usual_key(table.names) or 0):
        notes.append(f"The nodes of {table.name} are named by its column {title!r}, which matches the edges.")
    nodes = _distinct(table, position, used, linked)
    return nodes._replace(notes=notes + nodes.notes)


def with_nodes(edges: EdgeList, table: NodeTable, key: str | int | None, used: Sequence[str]) -> EdgeList:
    """The table's nodes first, then those that only the edges name."""
    linked = TextNames.of(edges.nodes).column
    nodes = _matched(table, key, used, linked)
    rows = pc.index_in(linked, nodes.names)
    if rows.null_count == len(rows) > 0:
        raise InputError(
            f"No node in {table.name} is named by an edge, such as {edges.nodes[0]!r}. Name the column that edges "
            f"refer to with --node-id: {listed(table.names)}."
        )
    edges = replace(edges, notes=(*edges.notes, *nodes.notes))
    if edges.side is not None:  # A file with two sides lists its own nodes, so the table only adds attributes.
        rows = rows.to_pylist()
        added = {
            name: [None if row is None else cells[row] for row in rows] for name, cells in nodes.attributes.items()
        }
        return replace(edges, attributes={**edges.attributes, **added})
    names = Interner()
    names.numbers(nodes.names)
    number = names.numbers(linked)
    attributes, unlisted = {}, [None] * rows.null_count
    for name, values in edges.attributes.items():
        attributes[name] = np.full(names.count, None)
        attributes[name][number] = values
    lacks = f"{table.name} lacks {plural(len(unlisted), 'node')} that edges name; they have no attributes."
    return replace(
        edges,
        nodes=TextNames(names.names()),
        source=number[edges.source],
        target=number[edges.target],
        unobserved=None if edges.unobserved is None else number[edges.unobserved],
        attributes={name: values.tolist() for name, values in attributes.items()}
        | {name: [*values, *unlisted] for name, values in nodes.attributes.items()},
        notes=(*edges.notes, lacks) if unlisted else edges.notes,
    )
