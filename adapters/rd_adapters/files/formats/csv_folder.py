"""A folder of CSV parts, as Spark and GDS write them and as neo4j-admin takes them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from rd_adapters.columns import as_spelled, id_space, listed, named_ends
from rd_adapters.files.content.folder import Part, files_in, series_of
from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.file import File
from rd_adapters.files.formats.edge_table import parted_table
from rd_adapters.files.formats.listed import mixed_directions
from rd_adapters.files.formats.node_table import NodeTable, node_ids, read_node_table, usual_key, with_nodes
from rd_adapters.files.tables.parts import PartedTable, tables_of
from rd_connect import InputError
from rd_connect.toolkit import Reading, plural
from rd_connect.toolkit.reading import PartedEdges, Rows


def _marked(table: PartedTable, mark: str) -> list[str]:
    """The columns that have one of neo4j-admin's marks, such as `:ID`."""
    return [name for name in table.names if re.search(rf"(?i):(?:{mark})\b", name)]


def _has_column(table: PartedTable, wanted: object) -> bool:
    return as_spelled("weight" if wanted is True else wanted, table.names) in table.names


def _named_in_file(table: PartedTable, what: str) -> str:
    """GDS has a type or a label only in the names of its files, as in `relationships_KNOWS_0.csv`."""
    return table.series.stem.partition(f"{what}_")[2] if table.series.header else ""


def _edge_tables(tables: list[PartedTable], name: str) -> list[PartedTable]:
    """Those that neo4j-admin would take, or else one series. Other files with edges may be other graphs."""
    if marked := [table for table in tables if _marked(table, "start_id")]:
        return marked
    with_ends = [table for table in tables if named_ends(table.names)]
    for chosen in (tables, with_ends if all(table.series.header for table in with_ends) else []):
        if len({table.series.stem for table in chosen}) == 1:
            return chosen
    found = f" It holds {listed([table.sample.content.name for table in tables])}." if tables else ""
    raise InputError(
        f"{name} is a folder, and not one with the parts of one table.{found} Give the path of a graph file, "
        "and perhaps a table of nodes with --nodes."
    )


def _filled(read: Callable[[], Iterator[Rows]], layer: str | None, weightless: bool) -> Iterator[Rows]:
    for rows in read():
        count = len(rows.source)
        yield rows._replace(
            layer=pa.repeat(layer, count) if layer else rows.layer,
            weight=np.full(count, np.nan) if weightless else rows.weight,
        )


def _parted(table: PartedTable, reading: Reading, whole: bool, spaces: bool, weighted: bool) -> Iterator[PartedEdges]:
    """`weighted` says that some table has the weight, so that it is merely missing from one that has not."""
    weightless = weighted and not _has_column(table, reading.weight)
    reading = replace(reading, weight=None, default_weight=None) if weightless else reading
    by_layer: dict[str | None, list[Part]] = {}
    for part in table.parts:
        constants = {"type": _named_in_file(table, "relationships")} | part.constants
        layer = None if _has_column(table, reading.layer) else constants.get(str(as_spelled(reading.layer, constants)))
        by_layer.setdefault(layer, []).append(part)
    for layer, parts in by_layer.items():
        parted = parted_table(table.sample, replace(reading, layer=None) if layer else reading, whole, parts, spaces)
        yield replace(parted, parts=[partial(_filled, read, layer, weightless) for read in parted.parts])


def _joined_nodes(tables: list[PartedTable], name: str, spaces: bool) -> NodeTable:
    """One table, with the columns of all."""
    columns: dict[str, list[str]] = {":ID": []}
    for table in tables:
        own = read_node_table(table.sample.content, table.sample.file, (), table.parts)
        key, before = usual_key(own.names) or 0, len(columns[":ID"])
        prefix = id_space(own.names[key]) if spaces else ""
        cells = {str(title): own.columns[index] for index, title in enumerate(own.names) if index != key}
        cells[":ID"] = ids = [prefix + node for node in node_ids(own, key)]
        if label := _named_in_file(table, "nodes"):
            cells.setdefault(":LABEL", [label] * len(ids))
        for title in dict.fromkeys([*columns, *cells]):
            columns.setdefault(title, [""] * before).extend(cells.get(title, [""] * len(ids)))
    return NodeTable(name, list(columns), list(columns.values()), lambda row: f"node {row + 1} of {name}")


def _file_notes(name: str, files: list[Part], edges: list[PartedTable], nodes: list[PartedTable]) -> list[str]:
    counts = [plural(sum(len(table.parts) for table in tables), "file") for tables in (edges, nodes)]
    notes = [f"Read {name} as: {counts[0]} of edges" + (f" and {counts[1]} of nodes." if nodes else ".")]
    used = {
        part.content.path for table in (*edges, *nodes) for part in (table.series.header, *table.series.parts) if part
    }
    unused = [part.content.path.name for part in files if part.content.size and part.content.path not in used]
    return [*notes, f"Passed over {listed(unused)}."] if unused else notes


def parted_folder(folder: Content, file: File, reading: Reading, whole: bool) -> PartedEdges:
    files = files_in(folder)
    tables = [table for series in series_of(files) for table in tables_of(series, file)]
    edges = _edge_tables(tables, folder.name)
    nodes = [table for table in tables if _marked(table, "id") and not _marked(table, "start_id") and not file.nodes]
    spaces = len({id_space(name) for table in (*edges, *nodes) for name in _marked(table, "id|start_id|end_id")}) > 1
    weighted = reading.weight is not None and any(_has_column(table, reading.weight) for table in edges)
    found = [parted for table in edges for parted in _parted(table, reading, whole, spaces, weighted)]
    if len({parted.directed for parted in found}) > 1 and reading.directed is None:
        raise mixed_directions(f"the tables of {folder.name}")
    notes = _file_notes(folder.name, files, edges, nodes)
    if spaces:
        notes.append("Its tables number their nodes apart, so names start with their ID space.")
    notes += [*found[0].notes, *(note for parted in found for note in parted.notes if not note.startswith("Read "))]
    node_table = _joined_nodes(nodes, folder.name, spaces)
    return replace(
        found[0],
        parts=[read for parted in found for read in parted.parts],
        rows=sum(parted.rows for parted in found),
        notes=tuple(dict.fromkeys(notes)),
        complete=partial(with_nodes, table=node_table, key=":ID", used=reading.wanted_attributes) if nodes else None,
    )
