"""The one reader behind `run`, `load`, `assign` and `decompose(path)`."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from rd_adapters.columns import as_spelled
from rd_adapters.files.content.encoding import NotUtf8Error, decoded, legacy_decoded
from rd_adapters.files.content.unpacking import Content, empty_file, open_content
from rd_adapters.files.content.workbook import SheetWanted, sheet_content
from rd_adapters.files.file import File
from rd_adapters.files.formats.choice import LAYOUTS, best_layout, stated_format
from rd_adapters.files.formats.csv_folder import parted_folder
from rd_adapters.files.formats.edge_table import parted_table
from rd_adapters.files.formats.line_lists import read_adjacency_list, read_networkx, read_sif
from rd_adapters.files.formats.matrix_table import read_matrix_table
from rd_adapters.files.formats.node_table import read_node_table, with_nodes
from rd_adapters.files.formats.parquet import is_parquet, parted_parquet
from rd_adapters.files.spelling import spelling_notes
from rd_adapters.files.tables.chunks import BrokenQuoteError, SplitQuoteError, with_doubled_quotes
from rd_adapters.files.tables.sample import take_sample
from rd_connect import EdgeList, InputError, OptionError
from rd_connect.toolkit import Reading
from rd_connect.toolkit.reading import PartedEdges

T = TypeVar("T")
Source = str | os.PathLike[str] | File

_TABLE_SETTINGS = ("delimiter", "quote", "comment", "header", "skip_rows", "split", "blank")
_LINE_LISTS = {"adjacency-list": read_adjacency_list, "sif": read_sif, "networkx": read_networkx}


def _as_file(source: Source) -> File:
    return source if isinstance(source, File) else File(source)


def _refuse_settings(file: File, names: tuple[str, ...], kind: str) -> None:
    for name in names:
        if getattr(file, name) is not None:
            raise OptionError(f"--{name.replace('_', '-')} does not apply to {kind}. Leave it out.")


def _column_names(*given: object) -> list[str]:
    return [name for name in given if isinstance(name, str) and not name.isdigit()]


def _with_any_quotes(use: Callable[[Content, File], T], content: Content, file: File) -> T:
    try:
        return use(content, file)
    except BrokenQuoteError:
        if (doubled := with_doubled_quotes(content)) is None:
            raise
        return use(doubled, file)


def _reading_text(file: File, use: Callable[[Content, File], T], sheet: SheetWanted) -> T:
    """Call `use(content, file)`, and again if the text turns out not to be UTF-8, or to escape its quotes."""
    content = open_content(file)
    if is_parquet(content):
        _refuse_settings(file, (*_TABLE_SETTINGS, "encoding", "format", "sheet"), "Parquet")
        return use(content, file)
    if content.path.is_dir():
        _refuse_settings(file, ("skip_rows", "blank", "sheet"), "a folder")
        if file.format not in (None, "edges"):
            raise OptionError(f"A folder is read as a table of edges. Leave out --format {file.format}.")
        return _with_any_quotes(use, content, file)
    magic = content.head(4)
    if magic == b"PK\x03\x04":
        _refuse_settings(file, ("delimiter", "quote", "encoding"), "a workbook")
        return use(sheet_content(content, sheet), replace(file, delimiter=",", quote='"'))
    _refuse_settings(file, ("sheet",), "a file that is no xlsx workbook")
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError(
            f"{content.name} is an old or locked Excel workbook. Save it as xlsx or CSV, without a password."
        )
    content = decoded(content, file.encoding)
    try:
        return _with_any_quotes(use, content, file)
    except NotUtf8Error:
        return _with_any_quotes(use, legacy_decoded(content), file)


def _opened(content: Content, file: File, reading: Reading, matrix: bool, whole: bool) -> EdgeList | PartedEdges:
    if content.is_parquet or content.path.is_dir():
        if matrix:
            raise OptionError(f"{content.name} is read as edges. Use --bipartite and --weight instead of --matrix.")
        if is_parquet(content):
            return parted_parquet(content, file, reading)
        return parted_folder(content, file, reading, whole)
    kind = stated_format(content, file)
    if kind is not None and kind not in LAYOUTS:
        ends = () if kind == "json" else ("source", "target")
        _refuse_settings(file, (*_TABLE_SETTINGS, "decimal", *ends), f"a {kind} file")
        if matrix and kind != "mtx":
            raise OptionError(f"{content.name} is a graph, not a matrix. Use --bipartite instead of --matrix.")
        edges = _document(content, kind, file, reading)
        return replace(edges, notes=(*edges.notes, *(f"The text was read as {guess}." for guess in content.guesses)))
    sample = take_sample(content, file, _column_names(file.source, file.target, reading.weight, reading.layer))
    if matrix and kind in _LINE_LISTS:
        raise OptionError(f"--format {kind} is a graph, not a matrix. Use --bipartite instead of --matrix.")
    kind = "adjacency" if matrix else kind or best_layout(sample)
    if kind == "adjacency":
        _refuse_settings(file, ("target", "split"), "a matrix")
        return read_matrix_table(sample, reading, square=not matrix)
    if kind == "edges":
        _refuse_settings(file, ("blank",), "a list of edges")
        return parted_table(sample, reading, whole)
    _refuse_settings(file, ("source", "target", "split", "blank", "decimal"), f"--format {kind}")
    return _LINE_LISTS[kind](sample, reading)


def _document(content: Content, kind: str, file: File, reading: Reading) -> EdgeList:
    """These readers are imported late: most runs need none of them."""
    if kind == "mtx":
        from rd_adapters.files.formats.market import read_market

        return read_market(content, reading)
    if kind == "pajek":
        from rd_adapters.files.formats.pajek import read_pajek

        return read_pajek(content, reading)
    if kind == "gml":
        from rd_adapters.files.formats.gml import read_gml

        return read_gml(content, reading)
    if kind == "json":
        from rd_adapters.files.formats.json_graph import read_json

        return read_json(content, file, reading)
    if kind == "dot":
        from rd_adapters.files.formats.dot import read_dot

        return read_dot(content, reading)
    from rd_adapters.files.formats.xml_graphs import read_xml_graph

    return read_xml_graph(content, kind, reading)


def _completed(file: File, reading: Reading, own: Callable[[EdgeList], EdgeList] | None, edges: EdgeList) -> EdgeList:
    """`own` adds the nodes that the source itself lists."""
    edges, used = own(edges) if own else edges, reading.wanted_attributes
    if file.nodes is not None:
        nodes, wanted = _as_file(file.nodes), _column_names(file.node_id, *used)
        nodes = replace(nodes, sheet=file.node_sheet or nodes.sheet)
        table = _reading_text(nodes, partial(read_node_table, wanted=wanted), SheetWanted(nodes.sheet, wanted, True))
        edges = with_nodes(edges, table, file.node_id, used)
    spelled = {name: str(as_spelled(name, edges.attributes.keys())) for name in used}
    if found := {name: edges.attributes[key] for name, key in spelled.items() if key != name}:
        edges = replace(edges, attributes={**edges.attributes, **found})
    if not len(edges.nodes):
        raise empty_file(str(file.path))
    return replace(edges, notes=(*edges.notes, *spelling_notes(edges.nodes)))


def read_with(source: Source, reading: Reading, use: Callable[[EdgeList | PartedEdges], T], matrix: bool = False) -> T:
    """Give `use` the edges, in parts if the file allows. It may be called again, on a better reading."""
    given = _as_file(source)
    if given.nodes is None:
        _refuse_settings(given, ("node_id", "node_sheet"), "a graph without --nodes")

    def offer(found: EdgeList | PartedEdges) -> T:
        if isinstance(found, EdgeList):
            return use(_completed(given, reading, None, found))
        return use(replace(found, scratch=given.scratch, complete=partial(_completed, given, reading, found.complete)))

    def attempt(content: Content, file: File) -> T:
        try:
            return offer(_opened(content, file, reading, matrix, whole=False))
        except SplitQuoteError:
            return offer(_opened(content, file, reading, matrix, whole=True))

    wanted = _column_names(given.source, given.target, reading.weight, reading.layer)
    return _reading_text(given, attempt, SheetWanted(given.sheet, wanted))


def _in_memory(found: EdgeList | PartedEdges) -> EdgeList:
    return found.gathered() if isinstance(found, PartedEdges) else found


def read_edges(source: Source, reading: Reading) -> EdgeList:
    return read_with(source, reading, _in_memory)


def read_matrix(source: Source, reading: Reading) -> EdgeList:
    return read_with(source, reading, _in_memory, matrix=True)
