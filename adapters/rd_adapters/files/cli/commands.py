"""The commands on files. Each imports its work late, so that `--help` is instant."""

import json
import time
from pathlib import Path
from typing import Any

import click

from rd_adapters.files.cli.flags import file_flags, file_from, layer_flag, matrix_flag
from rd_connect import OptionError, RDError
from rd_connect.toolkit import Fitting, Reading, parse, plural
from rd_connect.toolkit.commands import PATH, Output, Status, flags_of

_NOT_SAVED = "The labels were not saved. Add -o FOLDER to keep them."


@click.command()
@click.argument("path", metavar="INPUT")
@flags_of(Output)
@click.option("--graphml", is_flag=True, help="Add the labelled graph and the reduced graph to the folder, as GraphML.")
@matrix_flag
@flags_of(Reading)
@layer_flag
@flags_of(Fitting)
@flags_of(Fitting, "previous", "dask")
@file_flags
def run(
    path: str,
    output: Path | None,
    report: Path | None,
    as_json: bool,
    progress: bool,
    graphml: bool,
    matrix: bool,
    **flags: Any,
) -> None:
    """Find the blocks of a graph in a file.

    INPUT is a table of edges (CSV, xlsx, Parquet), an adjacency matrix or list, GraphML, GEXF, GML, JSON, DOT,
    Pajek, SIF or Matrix Market, perhaps gzipped; or - for standard input. Whatever is guessed is shown in the summary.

    \b
    rd-connect run edges.csv -o result --report report.html
    rd-connect run payments.csv --directed --weight amount
    rd-connect run orders.xlsx --source Customer --target Product --bipartite
    rd-connect run pivot.xlsx --matrix
    """
    file, status = file_from(path, flags), Status(quiet=not progress)
    reading, fitting = parse(flags | {"progress": status})
    if graphml and output is None:
        raise OptionError("--graphml adds files to the result folder. Name that with -o.")
    with status.shown():
        from rd_connect.toolkit.fitting import Outputs, fit_source

        outputs, started = Outputs(output, report, as_json, fitting.threads), time.perf_counter()
        outputs.check([path, file.nodes])
        status(f"Reading {path}")
        done = fit_source(file, reading, fitting, matrix, in_memory=graphml)
        changes, said = None, []
        if fitting.previous is not None:
            from rd_connect import Decomposition, compare

            try:
                changes = compare(fitting.previous, Decomposition(done.result))
            except RDError as error:  # It was still good as a start.
                said.append(f"Nothing was compared with the previous result. {error}")
        fitted, exports = time.perf_counter(), {}
        if graphml and done.graph and done.edges:
            from rd_adapters.files.cli.graphml import graphml_files

            exports = graphml_files(done.result, done.graph, done.edges.attributes)
        said += outputs.write(done.result, done.graph, Path(path).name, exports, changes)
    seconds = {
        "read": done.read_until - started,
        "fit": fitted - done.read_until,
        "write": time.perf_counter() - fitted,
    }
    outputs.tell(done.result, seconds, said if output else [*said, _NOT_SAVED], changes)


@click.command()
@click.argument("folder", type=PATH)
@click.argument("path", metavar="INPUT")
@flags_of(Output)
@matrix_flag
@flags_of(Reading, "weight", "default_weight")
@layer_flag
@file_flags
def assign(
    folder: Path,
    path: str,
    output: Path | None,
    report: Path | None,
    as_json: bool,
    progress: bool,
    matrix: bool,
    **flags: Any,
) -> None:
    """Label unseen nodes from a result folder, without fitting again.

    INPUT holds their links. Known nodes keep their blocks. Weight, layer, direction and sides are taken
    as for the first graph; flags about the file itself, such as --source and --matrix, must be given again.

    \b
    rd-connect assign result new-edges.csv -o new-result
    """
    file = file_from(path, flags)
    with Status(quiet=not progress).shown() as status:
        from rd_connect.toolkit.fitting import Outputs, assign_source

        outputs, started = Outputs(output, report, as_json), time.perf_counter()
        outputs.check([folder, path, file.nodes])
        status(f"Reading {path}")
        given = {name: value for name, value in flags.items() if value is not None}
        result, _, graph, read = assign_source(folder, file, given, matrix, status)
        fitted = time.perf_counter()
        said = outputs.write(result, graph, Path(path).name)
    outputs.tell(
        result,
        {"read": read - started, "fit": fitted - read, "write": time.perf_counter() - fitted},
        said if output else [*said, _NOT_SAVED],
    )


def _numbers(text: str, flag: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise OptionError(f"{flag} holds {text!r}. Give numbers with commas between them.") from None


@click.command()
@click.option("--sizes", metavar="N,N,...", help="The size of each block.")
@click.option("--densities", metavar="P,P;P,P", help="A row for each block; or two numbers, inside and between.")
@click.option("--from", "folder", metavar="FOLDER", type=PATH, help="Imitate this result instead.")
@click.option(
    "--model", type=click.Choice(["bernoulli", "poisson"]), help="Under poisson the densities are mean counts."
)
@click.option("--directed", is_flag=True, help="Draw each direction apart.")
@click.option("--seed", type=int, default=0, show_default=True, help="Another seed gives another graph.")
@click.option("-o", "--output", metavar="FILE", type=PATH, required=True, help="The CSV file of edges to write.")
@click.option("--labels", metavar="FILE", type=PATH, help="The CSV file of true blocks. By default beside the edges.")
@flags_of(Output, "as_json")
def generate(
    sizes: str | None,
    densities: str | None,
    folder: Path | None,
    output: Path,
    labels: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Make a random graph with known blocks.

    \b
    rd-connect generate --sizes 100,200 --densities "0.1,0.3;0.3,0.02" -o edges.csv
    """
    if (folder is None) == (sizes is None) or (sizes is None) != (densities is None):
        raise OptionError("Give --sizes and --densities, or else --from FOLDER.")
    import rd_connect as rd
    from rd_adapters.files.cli.generated import save_generated

    if folder is not None:
        saved = rd.load(folder)
        (adjacency, truth), directed = rd.generate(saved, **options), saved.directed
    else:
        counts, rows = (
            _numbers(sizes or "", "--sizes"),
            [_numbers(row, "--densities") for row in (densities or "").split(";")],
        )
        if len(rows) == 1 and len(rows[0]) == 2:
            rows = [[rows[0][one != other] for other in range(len(counts))] for one in range(len(counts))]
        (adjacency, truth), directed = rd.generate(counts, rows, **options), options["directed"]
    labels = labels or output.with_name(f"{output.stem}-labels.csv")
    edges = save_generated(adjacency, truth, directed, output, labels)
    if as_json:
        click.echo(json.dumps({"nodes": len(truth), "edges": edges, "k": int(truth.max()) + 1, "directed": directed}))
    else:
        click.echo(
            f"Wrote {plural(edges, 'edge')} to {output}, and the blocks of {plural(len(truth), 'node')} to {labels}."
        )
