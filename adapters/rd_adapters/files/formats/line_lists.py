"""Lines that are no table, as their lengths differ: adjacency lists, SIF, and NetworkX's edges with dictionaries."""

import ast
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest

import numpy as np
import pyarrow as pa

from rd_adapters.columns import listed, named_ends
from rd_adapters.files.content.encoding import whole_text
from rd_adapters.files.formats.fit import Fit
from rd_adapters.files.formats.listed import Edge, edge_list
from rd_adapters.files.tables.chunks import broken_quote
from rd_adapters.files.tables.header import is_header
from rd_adapters.files.tables.numbers import is_number
from rd_adapters.files.tables.records import Dialect, QuoteError, records
from rd_adapters.files.tables.sample import Sample
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading, plural
from rd_connect.toolkit.reading import Array, Interner, TextNames, attribute_values

_WITH_DICTIONARY = re.compile(r"\s*(?P<ends>[^{]+)(?P<mark>[ \t,;|])(?P<data>\{(?:['\"\d].*)?\})\s*")
#: The relation of a SIF line, by Cytoscape's name for it or by its column.
_RELATION = ("interaction", "2")
_FEW_RELATIONS = 5
_COLUMNS_COMPARED = 20


def adjacency_fit(sample: Sample) -> Fit:
    rows = [row.filled for row in sample.lines]
    heads, widths = {cells[0] for cells in rows}, {len(row.filled) for row in sample.rows}
    further = [cell for cells in rows for cell in cells[2:]]
    if sample.file.header or named_ends(rows[0]):
        return Fit.NONE
    if len(heads) < len(rows) or len(widths) == 1 or not further:
        return Fit.BARE
    if widths != {2, 3} and heads.issuperset(chain.from_iterable(rows)):
        return Fit.GOOD
    names = {cell for cells in rows for cell in cells[:2]}
    return Fit.FAIR if 2 * sum(cell in names for cell in further) > len(further) else Fit.BARE


def adjacency_advice(sample: Sample) -> str:
    """The flag for adjacency lists, if each line starts with a node of its own and goes on with nodes."""
    rows = [row.filled for row in sample.rows[1 if sample.headed else 0 :]]
    widths = set(map(len, rows))
    if len({cells[0] for cells in rows}) < len(rows) or max(widths, default=0) < 3:
        return ""
    columns = [set(column) - {""} for column in islice(zip_longest(*rows, fillvalue=""), _COLUMNS_COMPARED)]
    seen = Counter(chain.from_iterable(columns))
    shared = all(2 * sum(seen[cell] > 1 for cell in column) > len(column) for column in columns[1:] if column)
    # Ages or scores are ids too, by chance, but do not span the range of these.
    numbers = ([float(cell) for cell in column if cell.isdecimal()] for column in columns)
    spans = [max(ids) - min(ids) for ids in numbers if len(ids) >= 10]
    shared = shared and 2 * min(spans, default=0) >= max(spans[:1], default=0)
    # In the first lines of a large graph few names come again.
    ragged = not sample.headed and len(widths) > 2 and len({is_number(cell) for cell in seen}) == 1
    return " If each line is a node with its neighbours, give --format adjacency-list." if shared or ragged else ""


def sif_fit(sample: Sample) -> Fit:
    rows = [row.filled for row in sample.lines if len(row.filled) > 2]
    if sample.file.header or not rows or named_ends(rows[0]):
        return Fit.NONE
    sources, relations = {cells[0] for cells in rows}, {cells[1] for cells in rows}
    targets = {cell for cells in rows for cell in cells[2:]}
    apart = not relations & (sources | targets) and not any(map(is_number, relations))
    numbered = all(map(is_number, targets))
    few = len(relations) <= min(_FEW_RELATIONS, len(targets) / 2) and numbered == all(map(is_number, sources))
    recur = bool(sources & targets) and (len(relations) < len(targets) or not numbered)
    has_triples = any(len(cells) == 3 for cells in rows)
    return Fit.FAIR if apart and has_triples and (few or recur) else Fit.BARE


def networkx_fit(sample: Sample) -> Fit:
    lines = (sample.text[row.start : row.end] for row in sample.lines)
    return Fit.SURE if not sample.file.header and all(map(_WITH_DICTIONARY.fullmatch, lines)) else Fit.NONE


def _lines(sample: Sample, dialect: Dialect) -> Iterator[tuple[int, list[str], str]]:
    """The number, the cells that are not empty, and the text of each line that is no comment."""
    text, first = whole_text(sample.content, sample.lead), sample.content.line_at(sample.lead)
    try:
        for record in records(text, dialect):
            if not record.marked:
                yield first + record.line, [cell for cell in record.cells if cell], text[record.start : record.end]
    except QuoteError as error:
        raise broken_quote(sample.content, sample.lead, error) from None


def _finished(edges: EdgeList, sample: Sample, reading: Reading, title: str, guesses: list[str]) -> EdgeList:
    if sample.directed and reading.directed is None and not reading.bipartite:
        guesses = [*guesses, "directed, as the file says"]
    note = f"Read {sample.content.name} as: {', '.join([title, *guesses])}."
    lone = np.flatnonzero(np.bincount(np.r_[edges.source, edges.target], minlength=len(edges.nodes)) == 0)
    if len(lone):
        note += f" It names {plural(len(lone), 'node')} without links, such as {edges.nodes[lone[0]]!r}."
    return replace(edges, directed=sample.directed, notes=(note, *edges.notes))


def _stars(lines: list[int], rows: list[list[str]], name: str) -> tuple[EdgeList, Array]:
    """Edges from each row's first name to its others, and the row of each edge."""
    names, sizes = Interner(), np.array(list(map(len, rows)), np.int64)
    numbers = names.numbers(pa.array(list(chain.from_iterable(rows)), pa.large_string()))
    starts, origin = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(rows)), sizes - 1)
    edges = EdgeList(
        TextNames(names.names()),
        numbers[starts][origin],
        np.delete(numbers, starts),
        locate=lambda row: f"line {lines[origin[row]]} of {name}",
    )
    return edges, origin


def _header_position(sample: Sample, rows: list[list[str]]) -> int | None:
    """A first line whose words never come again may be a header, as a survey has. Titles may stand above it."""
    if sample.file.header is False:
        return None
    counts = Counter(chain.from_iterable(map(set, rows)))
    for position in reversed(range(sample.titles + 1)):
        words = {counts[cell] for cell in rows[position] if not is_number(cell)}
        if len(rows[position]) < 2 or words != {1}:
            continue
        if sample.file.header or is_header(sample.lines[position:], ()):
            return position
        later = [cells for cells in rows[position + 1 :] if len(cells) > 1]
        if len(later) > 1 and all(any(counts[cell] > 1 for cell in cells) for cells in later):
            raise InputError(
                f"Line {sample.line_of(sample.lines[position])} of {sample.content.name} ({listed(rows[position])}) "
                "may be a header or a node with its neighbours. Say which with --header or --no-header."
            )
    return 0 if sample.file.header else None


def read_adjacency_list(sample: Sample, reading: Reading) -> EdgeList:
    lines, guesses = list(_lines(sample, sample.dialect)), sample.guesses
    if (header := _header_position(sample, [line[1] for line in lines])) is not None:
        lines, guesses = lines[header + 1 :], [*guesses, f"header on line {lines[header][0]}"]
    edges, _ = _stars([line[0] for line in lines], [line[1] for line in lines], sample.content.name)
    return _finished(attribute_values(edges, reading, (), list), sample, reading, "an adjacency list", guesses)


def read_sif(sample: Sample, reading: Reading) -> EdgeList:
    """Where the file has tabs, spaces belong to the names."""
    if sample.file.delimiter is None and "\t" in sample.text:
        sample = replace(sample, dialect=replace(sample.dialect, delimiter="\t"))
    lines = list(_lines(sample, sample.dialect))[1 if sample.file.header else 0 :]
    for line, cells, _ in lines:
        if len(cells) == 2 and not sample.file.skip_incomplete:
            raise InputError(
                f"Line {line} of {sample.content.name} has a relation and no target. Complete it, "
                "or pass over such lines with --skip-incomplete."
            )
    rows = [cells for _, cells, _ in lines]
    edges, origin = _stars([line[0] for line in lines], [[cells[0], *cells[2:]] for cells in rows], sample.content.name)
    edges = attribute_values(edges, reading, _RELATION, lambda _: [rows[row][1] for row in origin.tolist()])
    skipped = sum(len(cells) == 2 for cells in rows)
    guesses = [*sample.guesses, f"{skipped:,} without a target skipped"] if skipped else sample.guesses
    return _finished(edges, sample, reading, "SIF", guesses)


def _dictionary(text: str) -> dict[str, object] | None:
    """NumPy's numbers are written as `np.float64(0.5)`, and a missing one as `nan`."""
    text = re.sub(r"(?<=: )(\(?)nan\b", r"\1None", re.sub(r"(?<=: )np\.\w+(?=\()", "", text))
    try:
        with warnings.catch_warnings(action="ignore"):
            found = ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None
    return found if isinstance(found, dict) else None


def read_networkx(sample: Sample, reading: Reading) -> EdgeList:
    places: dict[str, int] = {}
    edges: list[Edge] = []
    wanted = reading.weight is not None or reading.layer is not None
    for line, _, text in _lines(sample, replace(sample.dialect, quote="")):
        found = _WITH_DICTIONARY.fullmatch(text)
        ends = [end.strip() for end in found["ends"].split(found["mark"])] if found else []
        values = _dictionary(found["data"]) if found and (wanted or not edges) else {}
        if len(ends) != 2 or not all(ends) or (wanted and values is None):
            raise InputError(
                f"Line {line} of {sample.content.name} is not two names and a dictionary of plain values. Correct it, "
                "or write the graph again with delimiter='\\t' or as GraphML."
            )
        source, target = (places.setdefault(end, len(places)) for end in ends)
        edges.append(Edge(source, target, "undirected", values or {}, line))
    found_edges = edge_list(TextNames(pa.array(list(places), pa.string())), edges, {}, reading, sample.content.name)
    return _finished(found_edges, sample, reading, "NetworkX's list of edges", [*sample.content.guesses])
