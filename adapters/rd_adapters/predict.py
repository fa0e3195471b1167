"""The commands that list links, anomalies and inferred labels, from a file or Neo4j. They import their work late."""

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from typing import TYPE_CHECKING, Any, NamedTuple

import click
from click.core import ParameterSource

from rd_adapters.files.cli.flags import file_flags, file_from, layer_flag
from rd_adapters.neo4j.flags import connection_flags, connection_from, name_flag, selection_flags, selection_from
from rd_connect import OptionError
from rd_connect.toolkit import Fitting, Reading, parse
from rd_connect.toolkit.commands import ONCE, PATH, Flags, Output, Status, flags_of, stacked

if TYPE_CHECKING:
    from rd_connect.toolkit.fitting import Graph
    from rd_connect.toolkit.links import Listing

#: Shared flags that only describe blocks, and so change no list.
_OF_BLOCKS_ALONE = ("attributes", "communities", "max_community_size", "regularity", "stability")
#: The rows that the summary shows if all of them went somewhere else; and the length of a list that nobody set.
_PREVIEW, _TOP = 10, 100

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
    from rd_adapters.neo4j.predicting import read_for_list, write_list
    from rd_adapters.neo4j.stored.planning import Target

    target, writes, selection = Target(flags.pop("name")), flags.pop("write"), selection_from(flags)
    connection = connection_from(flags)
    reading, fitting = parse(flags | {"progress": status})
    with status.shown(), connection as database:
        selected = read_for_list(database, selection, reading, fitting)

        def write(listing: "Listing") -> str:
            return write_list(database, selected, listing, target.name)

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


def _bearing_on_lists(options: Any) -> list[str]:
    common = (own.name for own in fields(options) if "declared" in own.metadata and own.metadata["declared"].in_cypher)
    return [name for name in common if name not in _OF_BLOCKS_ALONE]


def _list_flags(top_help: str, top: int | None = _TOP) -> Flags:
    return stacked(
        click.argument("path", metavar="[INPUT]", required=False),
        click.option("--top", type=click.IntRange(min=1), metavar="N", default=top, show_default=True, help=top_help),
        click.option("-o", "--output", metavar="FILE", type=PATH, help="Write the list as CSV."),
        flags_of(Output, "as_json", "progress"),
        _of_database,
        *(flags_of(options, *_bearing_on_lists(options)) for options in (Reading, Fitting)),
        _of_file,
    )


def _run(make: Callable[[_Source], "Listing"], flags: dict[str, Any], shown: int | None = None) -> None:
    """Read the graph, make its list, and hand that over. The terminal gets `shown` rows of it, by default all."""
    from rd_adapters.list_table import ListTable, check_output

    path, output, as_json, progress = map(flags.pop, ("path", "output", "as_json", "progress"))
    if output:
        check_output(output, [path, flags["nodes"], flags["env_file"]])
    status, started, stored = Status(quiet=not progress), time.perf_counter(), bool(output or flags["write"])
    with _from_database(flags, status) if path is None else _from_file(path, flags, status) as source:
        read = time.perf_counter()
        listing = make(source)
        table, listed = ListTable(listing, source.graph.nodes, source.captions), time.perf_counter()
        said = [*source.graph.notes, *listing.notes]
        if output:
            said.append(table.save(output))
        if source.write:
            said.append(source.write(listing))
    if as_json:
        table.print_json(said, {"read": read - started, "fit": listed - read, "write": time.perf_counter() - listed})
    else:
        table.print_summary(said, _PREVIEW if stored else shown)


@click.command()
@click.option("--node", "named", metavar="NAME", multiple=True, help="List --top links for this node. Repeatable.")
@click.option("--surprising", is_flag=True, help="List the least likely links that exist instead.")
@_list_flags("How many links.")
def predict(top: int, named: tuple[str, ...], surprising: bool, **flags: Any) -> None:
    """List the links that are likely missing, or those that are surprising, with reasons.

    The graph is the file INPUT, or without one what is in Neo4j. Nothing is written there without --write.
    The summary says how well hidden links of the same graph were found.

    \b
    rd-connect predict edges.csv --top 20
    rd-connect predict payments.csv --directed --surprising -o odd.csv
    rd-connect predict --label Person --type KNOWS --node Alice --top 5 --write
    """
    from rd_connect.toolkit.links import list_links

    def make(source: _Source) -> "Listing":
        nodes = _names_for(named, source) if named else None
        return list_links(source.graph, source.reading, source.fitting, top=top, nodes=nodes, surprising=surprising)

    _run(make, flags)


@click.command()
@_list_flags("How many nodes.")
def anomalies(top: int, **flags: Any) -> None:
    """List the nodes whose links are unlike those of their block, with reasons.

    The graph is the file INPUT, or without one what is in Neo4j. Nothing is written there without --write.
    The summary says how many nodes are beyond chance.

    \b
    rd-connect anomalies payments.csv --directed --weight amount
    rd-connect anomalies --directed --layer-by-type --top 20 --write
    """
    from rd_connect.toolkit.links import list_anomalies

    _run(lambda own: list_anomalies(own.graph, own.reading, own.fitting, top=top, captions=own.captions), flags)


@click.command()
@click.option("--known", metavar="PROPERTY", help="The node attribute that holds the known labels.", **ONCE)
@click.option("--like", metavar="NAME", multiple=True, help="Instead: find more nodes like this one. Repeatable.")
@click.option("--attribute", "attributes", metavar="NAME", multiple=True, help="Use this node attribute as evidence.")
@_list_flags(f"How many nodes. By default all that lack a label, or {_TOP} that are like the examples.", top=None)
def infer(known: str | None, like: tuple[str, ...], attributes: tuple[str, ...], top: int | None, **flags: Any) -> None:
    """Guess the labels of the other nodes from a few known ones, or find more nodes like some examples.

    The graph is the file INPUT, or without one what is in Neo4j. Nothing is written there without --write.
    The summary says how often hidden labels of the same graph were guessed right.

    \b
    rd-connect infer edges.csv --nodes people.csv --known department -o guesses.csv
    rd-connect infer ratings.csv --directed --weight rating --like 2017 --like 3744
    rd-connect infer --label Account --known status --attribute country --write
    """
    from rd_connect.toolkit.links import list_guesses

    if (known is None) != bool(like):
        raise OptionError("Give either --known with an attribute that some nodes have, or --like with some nodes.")

    def make(source: _Source) -> "Listing":
        given = _names_for(like, source) if known is None else known
        return list_guesses(
            source.graph, source.reading, source.fitting, given, attributes=attributes, top=top, most_alike=top or _TOP
        )

    _run(make, flags | {"attributes": attributes if known is None else (*attributes, known)}, shown=top or _TOP)
