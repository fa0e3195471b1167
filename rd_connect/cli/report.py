"""`rd-connect report`."""

from pathlib import Path

import click

from rd_connect.cli.flags import PATH


@click.command()
@click.argument("folder", type=PATH)
@click.option("-o", "--output", metavar="FILE", type=PATH, help="Where to write it. By default FOLDER/report.html.")
def report(folder: Path, output: Path | None) -> None:
    """Draw a result folder as one HTML file that works offline.

    A folder has no graph. For the links of single nodes and the most surprising links, give --report to run or sync.

    \b
    rd-connect report result -o report.html
    """
    from rd_connect.cli.outputs import REPORT, Outputs
    from rd_connect.results.folder import FILES, load

    result, outputs = load(folder), Outputs(None, output or folder / REPORT, as_json=False)
    outputs.check([folder / name for name in FILES])
    click.echo(outputs.write(result, None, folder.resolve().name)[0])
