"""The command for missing and surprising links, in a file or in Neo4j. It imports its work late."""

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click
from click.core import ParameterSource

from rd_adapters.files.cli.flags import file_flags, file_from, layer_flag
from rd_adapters.neo4j.flags import connection_flags, connection_from, name_flag, selection_flags, selection_from
from rd_connect import OptionError
from rd_connect.toolkit import Fitting, Reading, parse
from rd_connect.toolkit.commands import PATH, Flags, Output, Status, flags_of, stacked

if TYPE_CHECKING:
    from rd_connect.toolkit.fitting import Graph
    from rd_connect.toolkit.links import Listing

#: Shared flags that only describe blocks, and so change no link.
_OF_BLOCKS_ALONE = ("attributes", "communities", "max_community_size", "regularity", "stability")
#: The links that the summary shows, if all of them went somewhere else.
_PREVIEW = 10

_write_flag: Flags = click.option("--write", is_flag=True, help="Store the list in Neo4j, in place of the last one.")
_of_database: Flags = stacked(_write_flag, name_flag, connection_flags, selection_flags)
_of_file: Flags = stacked(layer_flag, file_flags)


class _Source(NamedTuple):
    graph: "Graph"
    reading: Reading
    fitting: Fitting
    captions: Sequence[str] | None = None
    #: Stores a list, and returns a sentence that says so.
    write: Callable[["Listing"], str] | None = None


def _refuse(unused: Flags, flags: dict[str, Any], remedy: str) -> None:
    """Takes the flags of the other kind of source out of `flags`. None of them may have been given."""
    context = click.get_current_context()
    for flag in click.command()(unused(lambda: None)).params:
        assert flag.name is not None
        if context.get_parameter_source(flag.name) is not ParameterSource.DEFAULT:
            raise OptionError(f"{flag.opts[0]} {remedy}")
        del flags[flag.name]


@contextmanager
def _from_file(path: str, flags: dict[str, Any], status: Status) -> Iterator[_Source]:
    _refuse(_of_database, flags, "is for a graph in Neo4j. Leave out either that or the file.")
    file = file_from(path, flags)
    reading, fitting = parse(flags | {"progress": status})
    from rd_connect.toolkit.fitting import Held, read_edges

    with status.shown():
        status(f"Reading {path}")
        with Held.of(read_edges(file, reading), reading, fitting) as held:
            yield _Source(held.graph, reading, fitting)


@contextmanager
def _from_database(flags: dict[str, Any], status: Status) -> Iterator[_Source]:
    _refuse(_of_file, flags, "is for a file. Name one, or leave it out to read Neo4j.")
    from rd_adapters.neo4j.predicting import read_for_links, write_links
    from rd_adapters.neo4j.stored.planning import Target

    target, writes, selection = Target(flags.pop("name")), flags.pop("write"), selection_from(flags)
    connection = connection_from(flags)
    reading, fitting = parse(flags | {"progress": status})
    with status.shown(), connection as database:
        selected = read_for_links(database, selection, reading, fitting)

        def write(listing: "Listing") -> str:
            return write_links(database, selected, listing, target.name)

        yield _Source(selected.graph, selected.held.reading, fitting, selected.captions, write if writes else None)


def _names_for(named: Sequence[str], source: _Source) -> list[Hashable]:
    """A caption stands for its node, unless it is also a node's name."""
    if source.captions is None:
        return list(named)
    captioned: dict[str, list[Hashable]] = {text: [] for text in set(named) - set(map(str, source.graph.nodes))}
    for node, caption in zip(source.graph.nodes, source.captions, strict=True):
        if caption in captioned:
            captioned[caption].append(node)
    return [node for text in named for node in captioned.get(text) or [text]]


@click.command()
@click.argument("path", metavar="[INPUT]", required=False)
@click.option("--top", type=click.IntRange(min=1), metavar="N", default=100, show_default=True, help="How many links.")
@click.option("--node", "named", metavar="NAME", multiple=True, help="List --top links for this node. Repeatable.")
@click.option("--surprising", is_flag=True, help="List the least likely links that exist instead.")
@click.option("-o", "--output", metavar="FILE", type=PATH, help="Write the list as CSV.")
@flags_of(Output, "as_json", "progress")
@_of_database
@flags_of(Reading)
@flags_of(Fitting)
@_of_file
def predict(
    path: str | None,
    top: int,
    named: tuple[str, ...],
    surprising: bool,
    output: Path | None,
    as_json: bool,
    progress: bool,
    **flags: Any,
) -> None:
    """List the links that are likely missing, or those that are surprising, with reasons.

    The graph is the file INPUT, or without one what is in Neo4j. Nothing is written there without --write.
    The summary says how well hidden links of the same graph were found.

    \b
    rd-connect predict edges.csv --top 20
    rd-connect predict payments.csv --directed --surprising -o odd.csv
    rd-connect predict --label Person --type KNOWS --node Alice --top 5 --write
    """
    from rd_adapters.link_table import LinkTable, check_output
    from rd_connect.toolkit.links import list_links, node_positions

    if output:
        check_output(output, [path, flags["nodes"], flags["env_file"]])
    status, started, stored = Status(quiet=not progress), time.perf_counter(), bool(output or flags["write"])
    with _from_database(flags, status) if path is None else _from_file(path, flags, status) as source:
        graph, read = source.graph, time.perf_counter()
        nodes = node_positions(graph, _names_for(named, source)) if named else None
        listing = list_links(graph, source.reading, source.fitting, top=top, nodes=nodes, surprising=surprising)
        table, listed = LinkTable(listing, graph.nodes, source.captions), time.perf_counter()
        said = [*graph.notes, *listing.notes]
        if output:
            said.append(table.save(output))
        if source.write:
            said.append(source.write(listing))
    if as_json:
        table.print_json(said, {"read": read - started, "fit": listed - read, "write": time.perf_counter() - listed})
    else:
        table.print_summary(said, _PREVIEW if stored else None)


predict.params = [flag for flag in predict.params if flag.name not in _OF_BLOCKS_ALONE]
