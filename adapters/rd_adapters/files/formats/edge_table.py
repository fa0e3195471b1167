"""A text table as a list of edges, with what Gephi, Neo4j, SNAP and KONECT put into theirs."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from rd_adapters.columns import BY_FLAGS, NODE_WORDS, Columns, choose_columns, id_space, named_ends, plain
from rd_adapters.files.content.folder import Part
from rd_adapters.files.formats.counts_line import refuse_counts_line
from rd_adapters.files.formats.direction import declared_direction, require_one_direction, unknown_type_notes
from rd_adapters.files.formats.fit import Fit
from rd_adapters.files.formats.line_lists import adjacency_advice
from rd_adapters.files.tables.chunks import lengths, read_chunks, spans
from rd_adapters.files.tables.lists import refuse_lists, split_rows
from rd_adapters.files.tables.numbers import evident_decimal, is_number, parse_numbers
from rd_adapters.files.tables.rows import Cells, complete_rows, edge_rows, incomplete_notes
from rd_adapters.files.tables.sample import Sample
from rd_adapters.files.tables.table import Table, as_table
from rd_adapters.files.tables.totals import without_totals
from rd_adapters.plausibility import Origin, checked
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading, option
from rd_connect.toolkit.reading import PartedEdges, Rows

PART_BYTES = 1 << 25


@dataclass(frozen=True)
class _Plan:
    table: Table
    columns: Columns
    decimal: str | None
    #: APOC's column of node ids, in a table whose rows are nodes or relationships.
    node_id: int | None
    #: Gephi's column that says whether an edge is directed, and what it said at first.
    kind: int | None
    directed: bool
    #: Set before the names of sources and of targets, where the two are numbered apart.
    prefixes: tuple[str, str] | None
    #: What separates several names in one cell.
    split: str | None
    skip_incomplete: bool
    two_sided: bool


def fit(sample: Sample) -> Fit:
    """Any lines can be tried as a table, whose errors then name the line at fault."""
    return Fit.GOOD if sample.headed else Fit.FAIR


def _with_optional_weight(table: Table, sample: Sample) -> Table:
    """The table with three columns, if some rows have a number after their two ends and the others nothing."""
    rows = sample.rows[1:] if table.headed and not sample.commented_header else sample.rows
    weights = [row.filled[2:] for row in rows if len(row.filled) > 2]
    if (table.headed and len(table.names) != 3) or not any(len(row.cells) == 2 for row in rows):
        return table
    if not weights or not all(len(cells) == 1 and is_number(cells[0]) for cells in weights):
        return table
    if table.headed and 2 in (named_ends(table.names) or ()):
        return table
    names = table.names if table.headed else [1, 2, 3]
    return replace(
        table, names=[*names], width=3, optional=1, guesses=(*table.guesses, "a third cell on some lines only")
    )


def _refuse_joined_ends(table: Table) -> None:
    for index, name in enumerate(table.names if not named_ends(table.names) else ()):
        cells = table.column(index) if plain(name) in ("name", "sharedname") else []
        if cells and all(" (" in cell and ") " in cell for cell in cells):
            raise InputError(
                f"{table.content.name} has both ends of an edge in one cell, such as {cells[0][:80]!r}, as Cytoscape's "
                "edge table does. In Cytoscape, export the network instead, as GraphML, SIF or Cytoscape.js JSON."
            )


def _prefixes(table: Table, columns: Columns, preamble: str, several_spaces: bool) -> tuple[str, str] | None:
    if re.match(r"% ?bip\b", preamble):
        return "row ", "column "
    first, second = (id_space(table.names[index]) for index in columns[:2])
    return (first, second) if (first and second and first != second) or (several_spaces and (first or second)) else None


def _numbered_apart(table: Table, columns: Columns) -> bool:
    """Whether the ends may be two numberings that only happen to overlap, as of customers and of items."""
    names = [re.sub(r"\d|(?<=.)[ab]$", "", plain(table.names[index])) for index in columns[:2]]
    if not table.headed or named_ends(names) or named_ends(table.names) or names[0] == names[1]:
        return False
    source, target = (set(table.column(index)) for index in columns[:2])
    return all(table.numeric[index] for index in columns[:2]) and bool(source & target)


def parted_table(
    sample: Sample, reading: Reading, whole: bool = False, parts: Sequence[Part] = (), several_spaces: bool = False
) -> PartedEdges:
    """`whole` asks for one part, as a table with line breaks in its cells needs.

    For a folder, the rows are in `parts`, and `several_spaces` says that its tables number their nodes apart.
    """
    file, name = sample.file, sample.content.name
    table = _with_optional_weight(as_table(sample, sample.headed), sample)
    table = replace(table, advice=adjacency_advice(sample))
    if file.target is None:
        _refuse_joined_ends(table)
    if len(table.names) < 2:
        raise InputError(
            f"Line {table.content.line_at(table.start) - table.headed} of {name} has one column, "
            "and an edge needs two. "
            "Name the separator with --delimiter, or skip a title with --skip-rows."
        )
    kind, directed = declared_direction(table) or (None, sample.directed)
    as_read = replace(reading, directed=True) if directed and not reading.bipartite else reading
    ends, remedy = (file.source, file.target), BY_FLAGS + table.advice
    of_nodes = " A table of nodes goes with --nodes." if plain(table.names[0]) in NODE_WORDS else ""
    columns = choose_columns(table.names, table.numeric, as_read, name, ends, table.headed, remedy + of_nodes)
    table = table if parts else without_totals(table, columns[:2])
    if file.skip_incomplete:
        table = replace(table, optional=len(table.names) - 1)
    if file.split is None:
        refuse_lists([cell for index in columns[:2] for cell in table.column(index)], name)
    decimal, guesses = file.decimal or table.content.decimal, list(table.guesses)
    if columns.weight is not None and decimal is None:
        decimal = evident_decimal(pa.array(table.column(columns.weight), pa.string()))
        if decimal == ",":
            guesses.append("decimal commas")
    source, target = table.names[columns.source], table.names[columns.target]
    if reading.bipartite:
        guesses.append(f"rows from column {source!r} and columns from {target!r}")
    elif file.source is None or file.target is None:
        guesses.append(f"edges from column {source!r} to {target!r}")
    if directed and reading.directed is None and not reading.bipartite:
        guesses.append("directed, as the file says")
    notes = [f"Read {name} as: {', '.join(guesses)}."] if guesses else []
    notes += columns.notes
    if kind is None and as_read.directed is None and not reading.bipartite:
        notes += unknown_type_notes(table, columns)
    if not reading.bipartite and _numbered_apart(table, columns):
        notes.append(
            f"A number in {source!r} and the same one in {target!r} were taken for one node. "
            f"If they are different things, add {option('bipartite')}."
        )
    if (prefixes := _prefixes(table, columns, sample.preamble, several_spaces)) and not several_spaces:
        notes.append(
            f"The file numbers its two kinds of nodes apart, so names start with {prefixes[0]!r} or {prefixes[1]!r}."
        )
    plan = _Plan(
        replace(table, sample=[]),
        columns,
        decimal,
        table.names.index("_id") if {"_id", "_start"} <= set(table.names) else None,
        kind if reading.directed is None else None,
        directed,
        prefixes,
        file.split,
        file.skip_incomplete,
        two_sided=reading.bipartite or len(set(prefixes or ())) > 1,
    )
    plans = [replace(plan, table=own) for own in plan.table.in_parts(parts)]
    size, first = sum(own.table.end - own.table.start for own in plans), table.sample
    rows = size * len(first) // max(first[-1].end - first[0].start, 1) if first else 0
    runs = [(own, span) for own in plans for span in spans(own.table, size if whole else PART_BYTES)]
    if file.skip_incomplete:
        notes += incomplete_notes((cells for run in runs for cells in _cells(*run)), plan.two_sided)
    origin = Origin(
        name,
        table.names,
        table.numeric,
        table.headed,
        columns,
        table.column,
        remedy,
        given=ends,
        insisted=file.format == "edges",
    )
    readers = [partial(_read, *run) for run in runs]
    return PartedEdges(readers, rows, directed, tuple(notes), check=partial(_checked, origin, sample))


def _checked(origin: Origin, sample: Sample, edges: EdgeList) -> EdgeList:
    if not origin.headed and sample.file.skip_rows is None:
        refuse_counts_line(sample.rows[0].filled, sample.line_of(sample.rows[0]), origin.table, edges)
    return checked(origin, edges)


def _cells(plan: _Plan, span: tuple[int, int]) -> Iterator[Cells]:
    wanted = [index for index in dict.fromkeys((*plan.columns[:4], plan.node_id, plan.kind)) if index is not None]
    for chunk in read_chunks(plan.table, wanted, span):
        columns = dict(zip(wanted, chunk.columns, strict=True))
        source, target, weight, layer = (None if index is None else columns[index] for index in plan.columns[:4])
        cells = Cells(source, target, weight, layer, chunk.locate)
        if plan.kind is not None:
            require_one_direction(columns[plan.kind], plan.directed, chunk.locate)
        if plan.node_id is not None:
            is_node = (lengths(source) == 0) & (lengths(columns[plan.node_id]) > 0)
            cells = cells.without(is_node, [columns[plan.node_id].filter(is_node)])
        yield cells


def _read(plan: _Plan, span: tuple[int, int]) -> Iterator[Rows]:
    for cells in _cells(plan, span):
        if plan.skip_incomplete:
            cells = complete_rows(cells, plan.two_sided)
        weight = cells.weight
        if weight is not None:
            weight = parse_numbers(weight, plan.decimal, plan.table.usual_point, cells.locate)
        rows = edge_rows(cells, weight)
        if plan.split:
            rows = split_rows(rows, plan.split)
        if plan.prefixes:
            first, second = plan.prefixes
            lone = None if rows.lone is None else _prefixed(rows.lone, first)
            rows = rows._replace(source=_prefixed(rows.source, first), target=_prefixed(rows.target, second), lone=lone)
        yield rows


def _prefixed(names: Any, prefix: str) -> Any:
    return pc.utf8_replace_slice(names, 0, 0, prefix)
