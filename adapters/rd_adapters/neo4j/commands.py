"""The commands on Neo4j. Each imports its work late, so that `--help` is instant."""

import json
import time
from pathlib import Path
from typing import Any

import click

from rd_adapters.files.cli.flags import file_flags, file_from
from rd_adapters.neo4j.flags import connection_flags, connection_from, name_flag, selection_flags, selection_from, taken
from rd_adapters.neo4j.stored.storing import Storing
from rd_adapters.neo4j.wording import clean_sentence, status_lines
from rd_connect.toolkit import Fitting, Reading, parse, plural
from rd_connect.toolkit.commands import ONCE, Output, Status, flags_of, printable


@click.command()
@connection_flags
@selection_flags
@flags_of(Storing)
@flags_of(Storing, "index")
@click.option("--dry-run", is_flag=True, help="Write nothing to the database.")
@flags_of(Output)
@flags_of(Reading)
@flags_of(Fitting)
def sync(
    dry_run: bool,
    output: Path | None,
    report: Path | None,
    as_json: bool,
    progress: bool,
    **flags: Any,
) -> None:
    """Label the nodes in Neo4j with their blocks, and store the reduced graph.

    A later sync starts from the stored labels, keeps block numbers, and tells what has changed.

    \b
    rd-connect sync
    rd-connect sync --label Person --type KNOWS --id-property email
    """
    selection = selection_from(flags)
    writing, status = taken(flags, "name", "fresh", "overwrite", "member_links", "index"), Status(quiet=not progress)
    connection, said = connection_from(flags), []
    reading, fitting = parse(flags | {"progress": status})
    with status.shown(), connection as database:
        from rd_adapters.neo4j.stored.planning import Target
        from rd_adapters.neo4j.syncing import run_sync
        from rd_connect.toolkit.fitting import Outputs
        from rd_connect.toolkit.writing import record_of

        outputs, target = Outputs(output, report, as_json, fitting.threads), Target(**writing)
        outputs.check()
        title = f"Neo4j, {target.name}"
        done = run_sync(
            database,
            selection,
            target,
            reading,
            fitting,
            dry_run,
            lambda result, graph, changes: said.extend(outputs.write(result, graph, title, changes=changes)),
        )
    changed = plural(done.labels_changed, "label")
    if dry_run:
        said.append(f"This was a dry run: the database is as it was, and {changed} would change.")
    else:
        parts = ":RDBlock, :RD_LINK, :RDGroup" if record_of(done.result).levels else ":RDBlock, :RD_LINK"
        said.append(f"Wrote {target.name}_block and the reduced graph ({parts}); {changed} changed.")
    if done.nodes_deleted or done.nodes_added:
        said.append(
            f"During the run {plural(done.nodes_deleted, 'node')} went and {done.nodes_added:,} came. "
            "The next sync takes that in."
        )
    counts = {name: getattr(done, name) for name in ("labels_changed", "nodes_deleted", "nodes_added")}
    outputs.tell(record_of(done.result), done.seconds, said, done.changes, **counts)


@click.command()
@click.argument("path", metavar="INPUT")
@connection_flags
@click.option(
    "--label",
    metavar="LABEL",
    default="Node",
    show_default=True,
    help="The nodes' label. Their key is the property id.",
)
@click.option("--type", "kind", metavar="TYPE", default="LINK", show_default=True, help="The relationships' type.")
@click.option("--layer", metavar="NAME", **ONCE, help="Instead: the column with each relationship's type.")
@click.option("--directed/--undirected", default=None, help="For a matrix, or a file that mixes both kinds of edges.")
@flags_of(Reading, "weight", "default_weight")
@flags_of(Output, "as_json", "progress")
@file_flags
def load(path: str, label: str, kind: str, as_json: bool, progress: bool, **flags: Any) -> None:
    """Put a graph from a file into Neo4j. Loading it again adds nothing.

    \b
    rd-connect load edges.csv --label Person --type KNOWS --weight since
    """
    file, connection, started = file_from(path, flags), connection_from(flags), time.perf_counter()
    reading = Reading(**flags)
    with Status(quiet=not progress).shown() as status, connection as database:
        from rd_adapters.neo4j.loading import load_edges
        from rd_connect.toolkit.fitting import read_edges

        status(f"Reading {path}")
        edges, read = read_edges(file, reading), time.perf_counter()
        counts = load_edges(database, edges, reading, label, kind, status)
    if as_json:
        seconds = {"read": read - started, "write": time.perf_counter() - read}
        click.echo(json.dumps(counts | {"seconds": seconds, "notes": edges.notes}))
        return
    loaded = f"{plural(counts['nodes'], 'node')} and {plural(counts['edges'], 'relationship')}"
    click.echo(
        printable(
            "\n".join(
                [
                    f"Loaded {loaded}; {counts['nodes_created']:,} and {counts['edges_created']:,} were new.",
                    *edges.notes,
                ]
            )
        )
    )


@click.command()
@connection_flags
@name_flag
@flags_of(Output, "as_json")
def status(name: str, as_json: bool, **flags: Any) -> None:
    """Show what is stored in Neo4j under a name.

    \b
    rd-connect status --json
    """
    with connection_from(flags) as database:
        from rd_adapters.neo4j.stored.upkeep import status_of

        found = status_of(database, name)
    click.echo(json.dumps(found, default=str) if as_json else printable("\n".join(status_lines(found))))


@click.command()
@connection_flags
@name_flag
@flags_of(Output, "as_json")
def clean(name: str, as_json: bool, **flags: Any) -> None:
    """Remove all that is stored in Neo4j under a name, and nothing else.

    \b
    rd-connect clean --name trial
    """
    with connection_from(flags) as database:
        from rd_adapters.neo4j.stored.upkeep import remove_all, stored_names

        names, removed = stored_names(database), remove_all(database, name)
    click.echo(json.dumps(removed) if as_json else printable(clean_sentence(name, names, removed)))
