"""GraphML, GEXF and GML, through NetworkX."""

import io
import re
import warnings
from collections.abc import Hashable
from dataclasses import replace
from typing import Any
from xml.parsers import expat

import networkx as nx

from rd_adapters import networkx as host
from rd_adapters.files import limits
from rd_adapters.files.content import Content
from rd_adapters.files.edge_table import mixed_directions
from rd_adapters.files.encoding import as_text
from rd_connect.edges import EdgeList
from rd_connect.errors import InputError, RDError
from rd_connect.options import Reading

_TITLES = {"graphml": "GraphML", "gexf": "GEXF", "gml": "GML"}
_DIRECTIONS = {"true": True, "directed": True, "false": False, "undirected": False}


def _surveyed(text: str, name: str, reading: Reading) -> bool:
    """Refuse what NetworkX would expand, drop or misread. Returns whether the edges are directed."""
    parser = expat.ParserCreate()
    depth, graphs, default, directions = 0, 0, False, set()

    def refuse(fault: str, remedy: str) -> None:
        raise InputError(f"Line {parser.CurrentLineNumber} of {name} {fault}. {remedy}.")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, graphs, default
        depth += 1
        if depth > limits.XML_DEPTH:
            refuse(f"is nested more than {limits.XML_DEPTH} deep", "Export the graph again")
        if tag == "graph":
            if (graphs := graphs + 1) > 1:
                refuse("starts a second graph", "Export one graph, without groups")
            default = "directed" in (attributes.get("edgedefault"), attributes.get("defaultedgetype"))
        elif tag == "edge":
            if not (attributes.get("source") and attributes.get("target")):
                refuse("has an edge without a source or a target", "Correct it")
            directions.add(_DIRECTIONS.get(attributes.get("directed", attributes.get("type", "")), default))
            if len(directions) > 1 and reading.directed is None:
                raise mixed_directions(f"line {parser.CurrentLineNumber} of {name}")
        elif tag == "node" and not attributes.get("id"):
            refuse("has a node without an id", "Correct it")

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = lambda *_: refuse("declares an XML entity, which is not allowed", "Write its text out")
    parser.Parse(text, True)
    return True in directions if directions else default


def _as_directed(text: str) -> bytes:
    """NetworkX refuses edges that differ from the default direction, and turns undirected ones round."""

    def edge(found: re.Match[str]) -> str:
        return re.sub(
            r"""\s(?:id|directed)\s*=\s*(?:"[^"]*"|'[^']*')|\stype\s*=\s*["'](?:un)?directed["']""", "", found[0]
        )

    def graph(found: re.Match[str]) -> str:
        rest = re.sub(r"""\s(?:edgedefault|defaultedgetype)\s*=\s*["']\w*["']""", "", found[1])
        return f'<graph edgedefault="directed" defaultedgetype="directed"{rest}'

    attributes = r"""((?:\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'))*)"""
    text = re.sub(r"<edge(?=\s)" + attributes, edge, re.sub(r"<graph(?=[\s>/])" + attributes, graph, text))
    return re.sub(r"\A\s*<\?xml[^>]*>", "", text).encode()


def _read_xml(text: str, kind: str) -> Any:
    if kind == "graphml":
        graph = nx.read_graphml(io.BytesIO(_as_directed(text)), force_multigraph=True)
        for *_, data in graph.edges(data=True):
            data.update(graph.graph.get("edge_default", {}) | data)
        return graph
    # The versions differ in nothing that matters here, and NetworkX knows only some of their names.
    text = re.sub(r"https?://(?:www\.)?gexf\.net/1\.\d(?:draft)?", "http://www.gexf.net/1.2draft", text)
    return nx.read_gexf(io.BytesIO(_as_directed(text)))


def _names(graph: Any, kind: str) -> tuple[list[Hashable], str]:
    """Ids, unless they are only a numbering and every node has a name of its own."""
    ids: list[Hashable] = [str(node) for node in graph]
    if kind == "gml" or ids == [f"n{number}" for number in range(len(ids))]:
        for attribute in ("label", "name") if kind == "gml" else ("name",):
            values = [value for _, value in graph.nodes(data=attribute)]
            if not {None, ""} & set(map(_text, values)) and len(set(map(_text, values))) == len(values):
                return list(map(_text, values)), attribute
    return ids, "id"


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def read_document(content: Content, kind: str, reading: Reading) -> EdgeList:
    text = as_text(content.path.read_bytes(), content).removeprefix("\ufeff")
    try:
        with warnings.catch_warnings(action="ignore"):
            if kind == "gml":
                # Real files repeat edges without saying so, which NetworkX takes for an error.
                text = re.sub(r"(?m)^\s*multigraph\s+\d", "", text)
                graph = nx.parse_gml(re.sub(r"(?m)(^|\s)graph\s*\[", r"\g<0> multigraph 1 ", text, count=1), label=None)
                directed = graph.is_directed()
            else:
                directed, graph = _surveyed(text, content.name, reading), _read_xml(text, kind)
    except RDError:
        raise
    except Exception as error:  # These parsers fail in many ways of their own.
        raise InputError(
            f"{content.name} is not valid {_TITLES[kind]} ({str(error)[:200]}). Correct it, or export it again."
        ) from None
    names, attribute = _names(graph, kind)
    if len(set(names)) < len(names):
        raise InputError(f"Two nodes of {content.name} have the same id. Give each its own.")
    edges = host.read_edges(graph, reading)
    keys = dict.fromkeys(
        key for _, data in graph.nodes(data=True) for key, value in data.items() if not isinstance(value, dict | list)
    )
    return replace(
        edges,
        nodes=names,
        directed=directed,
        attributes={key: [value for _, value in graph.nodes(data=key)] for key in keys},
        notes=(f"Read {content.name} as {_TITLES[kind]}, with nodes named by their {attribute}.", *edges.notes),
    )
