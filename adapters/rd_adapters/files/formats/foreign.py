"""Formats that are not read. Each could pass for a table, so it is named, with a way to its graph."""

import re
from collections.abc import Iterator
from itertools import islice

from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.file import File
from rd_connect import InputError

_AS_CSV = "Export its edges as CSV"
#: How a format starts, its name, and the way out.
_SIGNATURES = (
    (rb"<\?xml|<!doctype|<html|<\w+\s[^>]*=", "XML other than GraphML and GEXF", _AS_CSV),
    (rb"nodedef>", "GDF", "Save it as GEXF or GraphML in Gephi"),
    (rb"\*node (data|properties)|\*tie data", "NetDraw's VNA", "Save it as GEXF or GraphML in Gephi"),
    (
        rb"(?:#[^\n]*+\n\s*+)*+@?(prefix|base)\s+(\S*:\s*)?<",
        "Turtle",
        _AS_CSV,
    ),
    (rb"(?:#[^\n]*+\n)*+\S+ \d+\r?\n\S+ \{", "NetworkX's multiline adjacency list", _AS_CSV),
)
_UCINET = re.compile(rb"(?is)\s*dl[\s,]++(?=(?:n[rcm]?|format)\s*=|n[rc]? \d|(?:\w+ )?labels[\s:])(?:(.*?)\bdata:)?")
_TRIPLE = re.compile(rb'(?:\s*+#[^\n]*+)*+\s*(<[^>\s]+>|_:\S+)[ \t]+<[^>\s]+>[ \t]+[<_"][^\n]*\.[ \t]*(\r|\n|\Z)')
_METIS = re.compile(rb"(?:%[^\n]*+\n)*+ *(\d{1,12})[ \t]+(\d{1,12})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d\d?))?)?[ \t\r]*\n")


def _ucinet(head: bytes) -> Iterator[tuple[str, str]]:
    if not (found := _UCINET.match(head)):
        return
    said, lines = (found[1] or b"").lower(), len(found[0].splitlines())
    flags = "edges" if b"edge" in said else "adjacency-list" if b"nodelist" in said else "adjacency"
    flags += " --bipartite" if b"list2" in said else " --directed" if b"list" in said else ""
    flags = "--matrix" if b"list" not in said and re.search(rb"\bn[rc]\b", found[0].lower()) else f"--format {flags}"
    way_out = "Save it as Pajek in UCINET"
    if found[1] and not re.search(rb"\bnm\b|half|absent|block", found[0].lower()):
        way_out += f", or read its data alone, without its list of nodes, with --skip-rows {lines} {flags}"
    yield "UCINET's DL", way_out


def _metis(head: bytes, content: Content) -> Iterator[tuple[str, str]]:
    """A line of counts, and then each node's neighbours by their line, so that every edge is listed twice."""
    if not (found := _METIS.match(head)):
        return
    nodes, edges, flags = int(found[1]), int(found[2]), (found[3] or b"").zfill(3).decode()
    lead, step = int(flags[0]) + int(flags[1]) * int(found[4] or 1), 1 + int(flags[2])
    rest = head[found.end() :] if content.size <= len(head) else head[found.end() : head.rfind(b"\n")]
    lines = [line.split()[lead::step] for line in rest.splitlines() if not line.startswith(b"%")]
    lists = {b"%d" % number: set(cells) for number, cells in enumerate(lines, 1)}
    for node, others in lists.items():
        for other in others:
            is_node = other.isdigit() and 0 < float(other) <= nodes
            if not is_node or other == node or node not in lists.get(other, [node]):
                return
    with open(content.path, "rb") as file:
        sizes = (len(line.split()) for line in file if not line.startswith(b"%"))
        cells = sum(islice(sizes, 1, nodes + 2))
    if cells == nodes * lead + 2 * edges * step > 0:
        remedy = "Delete its first line and any weights, start each other line with its number from 1"
        yield "METIS", f"{remedy}, and give --format adjacency-list"


def _lgl(head: bytes, content: Content) -> Iterator[tuple[str, str]]:
    """`# name` starts a node's neighbours, which have a line each, perhaps with a weight."""
    lines = [line.split() for line in head.splitlines() if line.strip()] if head.startswith(b"# ") else []
    nodes = {cells[-1] for cells in lines if cells[0] == b"#"}
    likely = ".lgl" in content.name.lower() or (len(nodes) > 1 and any(cells[0] in nodes for cells in lines))
    if nodes and likely and all(len(cells) <= 2 for cells in lines):
        yield "LGL", "In Python, give igraph.Graph.Read_Lgl(path, directed=False) to decompose, or save that as GraphML"


def _foreign(content: Content, file: File, head: bytes) -> Iterator[tuple[str, str]]:
    if _TRIPLE.match(head) and (file.target is None or b'"' in head):
        yield "N-Triples", "Remove the lines that hold a quoted value, and give --source 1 --target 3 --directed"
    yield from (found[1:] for found in _SIGNATURES if re.match(rb"(?i)\s*(?:%s)" % found[0], head))
    yield from _ucinet(head)
    yield from _metis(head, content)
    yield from _lgl(head, content)


def refuse_foreign(content: Content, file: File, head: bytes) -> None:
    """Whoever says where the table starts, or that it is one of edges, has looked at the file."""
    if file.format == "edges" or file.skip_rows is not None:
        return
    for title, way_out in _foreign(content, file, head):
        raise InputError(
            f"{content.name} seems to be {title}, which is not read. {way_out}. "
            "If it is a table after all, say so with --format edges."
        )
