"""Reading a selection: from the checks and the fetch to a graph with names, captions, kinds and notes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rd_adapters.neo4j.reading import captions, checks, distortions, naming
from rd_adapters.neo4j.reading.kinds import kinds_from
from rd_adapters.neo4j.reading.links import fetch_pattern
from rd_adapters.neo4j.reading.nodes import LABELS, Combinations, Nodes, empty_selection
from rd_adapters.neo4j.reading.query import fetch_query
from rd_adapters.neo4j.reading.schema import Schema, checked_selection, schema_of
from rd_adapters.neo4j.reading.selection import Selection, as_names
from rd_adapters.neo4j.reading.spool import Spool
from rd_adapters.neo4j.server.database import Database
from rd_connect import EdgeList, InputError, OptionError
from rd_connect.toolkit import Fitting, Reading
from rd_connect.toolkit.fitting import Graph, Held
from rd_connect.toolkit.reading import Array

#: Gives the selected nodes with these properties, and puts their relationships in the spool.
Fetch = Callable[[Database, Selection, Reading, Sequence[str], Spool], Nodes]

#: Describes blocks by those labels of their nodes that are no part of their kind.
_FURTHER_LABELS = "further label"
#: No more properties than this are read in search of keys and captions.
_MOST_TRIED = 64
_NO_LINKS = np.empty(0, np.int32)


@dataclass(frozen=True)
class Selected:
    """What was read. The graph's first nodes are `nodes`; those on both sides come again at the end."""

    selection: Selection
    nodes: Nodes
    #: Its reading is the caller's, with the labels as kinds.
    held: Held
    keys: list[naming.Key]
    #: For each of `nodes`, unless the names themselves are shown.
    node_captions: list[str] | None

    @property
    def graph(self) -> Graph:
        return self.held.graph

    @cached_property
    def rows(self) -> Array:
        """The place in `nodes` of each of the graph's nodes."""
        count, names = len(self.nodes.ids), self.graph.nodes
        place = dict(zip(names, range(count), strict=False)) if self.graph.n > count else {}
        return np.r_[np.arange(count), [place[names[index]] for index in range(count, self.graph.n)]].astype(np.int64)

    def ids(self, positions: Array) -> list[str]:
        """The element ids of some of the graph's nodes."""
        return [self.nodes.ids[row] for row in self.rows[positions].tolist()]

    @property
    def captions(self) -> list[str] | None:
        """For each of the graph's nodes."""
        return self.node_captions and [self.node_captions[row] for row in self.rows.tolist()]


def _fetched(
    database: Database,
    selection: Selection,
    schema: Schema,
    reading: Reading,
    keys: Sequence[str],
    spool: Spool,
    fetch: Fetch | None,
) -> Nodes:
    if reading.layer is not None:
        raise OptionError("In Neo4j the layers are the relationship types. Use --layer-by-type (layer_by_type=True).")
    if selection.by_pattern:
        checks.check_room(database, selection, reading, spool.streams)
    fetch = fetch or (fetch_pattern if selection.query is None else fetch_query)
    keys = as_names([*keys, *as_names(selection.id_property), *reading.wanted_attributes])
    nodes = fetch(database, selection, reading, keys, spool)
    if not spool.count:
        raise empty_selection("relationships among its nodes" if nodes.ids else "nodes", selection)
    if selection.query is None:
        nodes.notes += checks.unmet_type_notes(database, selection)
        nodes.notes += checks.weight_notes(database, selection, schema, reading, spool)
        if selection.tool_labels:
            nodes.notes.append(f"Left out the nodes of Bloom and NeoDash: {', '.join(selection.tool_labels)}.")
    return nodes


def _attributes(nodes: Nodes, reading: Reading) -> dict[str, Sequence[Any]]:
    for name in reading.wanted_attributes:
        if nodes.columns[name].count(None) == len(nodes.ids):
            raise InputError(f"No selected node has the property {name!r}. Correct it, or for labels give {LABELS}.")
    return {name: nodes.columns[name] for name in reading.wanted_attributes}


def read_edge_list(database: Database, selection: Selection, reading: Reading) -> EdgeList:
    """For a caller who fits it. The nodes are element ids, or values of the caller's own key."""
    schema = schema_of(database)
    selection = checked_selection(selection, schema)
    with ExitStack() as cleanup:
        spool = Spool(lambda links: False, cleanup)
        nodes = _fetched(database, selection, schema, reading, (), spool, None)
        attributes = _attributes(nodes, reading)
        if reading.kind == LABELS:
            kinds = kinds_from(nodes.by_labels())
            attributes[LABELS] = kinds.of_node
            nodes.notes += kinds.notes
        names = naming.demanded_names(nodes, selection)
        return spool.edge_list(EdgeList(names, _NO_LINKS, _NO_LINKS, attributes=attributes, notes=(*nodes.notes,)))


def _with_labels(
    nodes: Nodes, combinations: Combinations, selection: Selection, reading: Reading, fitting: Fitting
) -> tuple[Reading, dict[str, Sequence[Any]]]:
    """The reading with the labels as kinds, or else as something to describe blocks by; and its attributes."""
    attributes = _attributes(nodes, reading)
    if len(combinations) == 1:
        return reading, attributes
    described = {LABELS: nodes.columns[LABELS]}
    if reading.kind == LABELS or (reading.kind is None and not selection.mix_labels):
        kinds = kinds_from(combinations)
        if kinds.number > 1:
            nodes.notes += kinds.notes
            reading, attributes[LABELS] = replace(reading, kind=LABELS), kinds.of_node
            limits = [limit for limit in (fitting.k, fitting.k_max) if limit is not None]
            if all(isinstance(limit, int) and limit >= kinds.number for limit in limits):
                described = {_FURTHER_LABELS: kinds.further} if any(kinds.further) else {}
    return replace(reading, attributes=(*reading.attributes, *described)), described | attributes


def _tried_keys(selection: Selection, schema: Schema, vocabulary: naming.Vocabulary) -> list[str]:
    """The properties that may name or show the nodes, the likeliest first."""
    if selection.id_property is not None:
        return []
    labels = [naming.UNLABELLED, *(selection.labels or schema.labels)]
    lists = [vocabulary.keys(label) + captions.readable_keys(label, vocabulary) for label in labels]
    lists += [captions.last_resorts(label, vocabulary) for label in labels]
    return list(as_names(key for keys in lists for key in keys))[:_MOST_TRIED]


def _named(
    database: Database, nodes: Nodes, combinations: Combinations, selection: Selection, vocabulary: naming.Vocabulary
) -> tuple[Sequence[Any], list[naming.Key], list[str] | None]:
    """The nodes' names, the keys that gave them, and their captions."""
    rows = naming.rows_by_label(combinations, vocabulary, selection)
    if selection.id_property is None:
        names, keys = naming.own_names(nodes, rows, vocabulary)
        usual, named_by = captions.usual_captions(database, nodes, rows, vocabulary, keys), "element id"
    else:
        names = naming.demanded_names(nodes, selection)
        keys = [naming.Key(label, selection.id_property) for label in rows]
        usual, named_by = {}, f"property {selection.id_property!r}"
    shown, sentence = captions.captions_from(nodes, names, rows, selection.captions, usual, named_by)
    nodes.notes.append(sentence)
    return names, keys, shown


@contextmanager
def selected_graph(
    database: Database,
    selection: Selection,
    reading: Reading,
    fitting: Fitting,
    stored: Sequence[str] = (),
    fetch: Fetch | None = None,
    in_memory: bool = False,
) -> Iterator[Selected]:
    """`stored` are further properties to read. A stream's scratch folder goes when the block ends."""
    if selection.mix_labels and reading.kind == LABELS:
        raise OptionError(f"--kind {LABELS} keeps labels apart, and --mix-labels does not. Leave out one of the two.")
    schema = schema_of(database)
    selection, vocabulary = checked_selection(selection, schema), naming.vocabulary_of(database, schema)
    # The server looks a key that it does not know up again for every node, and a first sync has only such.
    known = [key for key in stored if key in schema.keys]
    wanted = [LABELS, *_tried_keys(selection, schema, vocabulary), *selection.captions, *known]
    with ExitStack() as cleanup:
        spool = Spool(lambda links: not in_memory and Held.should_stream(links, reading, fitting), cleanup)
        nodes = _fetched(database, selection, schema, reading, wanted, spool, fetch)
        nodes.columns |= {key: [None] * len(nodes.ids) for key in stored if key not in nodes.columns}
        combinations = nodes.by_labels()
        names, keys, shown = _named(database, nodes, combinations, selection, vocabulary)
        reading, attributes = _with_labels(nodes, combinations, selection, reading, fitting)
        nodes.notes += distortions.derived_label_notes(combinations)
        nodes.notes += distortions.hub_notes(spool, combinations, lambda row: str((shown or names)[row]))
        outline = EdgeList(names, _NO_LINKS, _NO_LINKS, attributes=attributes, notes=(*nodes.notes,))
        edges = spool.parted(outline) if spool.is_streamed else spool.edge_list(outline)
        held = cleanup.enter_context(Held.of(edges, reading, fitting))
        del edges  # The graph has its own copy.
        yield Selected(selection, nodes, held, keys, shown)
