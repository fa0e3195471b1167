"""`rd-connect plugin`. It imports its work late, so that `--help` is instant."""

import stat
import sys
from pathlib import Path

import click

from rd_connect import OptionError, RDError
from rd_connect.toolkit.commands import PATH, Output, Status, flags_of, printable

_NEXT_STEPS = """Wrote {jar}. It starts {python}, so leave that in place.
Next:
  1. If neo4j.conf sets dbms.security.procedures.allowlist, add rd.* to that list.
  2. Restart the server.
  3. In Neo4j Browser, run: CALL rd.stats()
After an upgrade of rd-connect, run this command and restart again."""


def _closed_folder() -> Path | None:
    """A folder on the way to this Python or this package that other users cannot enter, such as a home."""
    ways = (Path(sys.executable), Path(sys.executable).resolve(), Path(__file__).resolve())
    return next((folder for way in ways for folder in way.parents if not folder.stat().st_mode & stat.S_IXOTH), None)


def _require_unlocked(jar: Path) -> None:
    """On Windows a running server keeps its jars open, and then they cannot even be renamed."""
    try:
        if jar.exists():
            jar.replace(jar)
    except PermissionError:
        raise RDError(f"{jar} is in use and cannot be replaced. Stop the server, and run this command again.") from None


@click.command()
@click.argument("folder", type=PATH)
@click.option(
    "--idle-seconds",
    metavar="N",
    type=click.IntRange(1, 10**9),
    default=600,
    show_default=True,
    help="How long the worker waits for another call before it ends.",
)
@flags_of(Output, "progress")
def plugin(folder: Path, idle_seconds: int, progress: bool) -> None:
    """Install the procedures rd.stream, rd.write and others in a Neo4j server's plug-in folder.

    It needs a JDK and Maven. The server will call the Python that runs this command.

    \b
    rd-connect plugin /var/lib/neo4j/plugins
    """
    from rd_adapters.neo4j.plugin import building
    from rd_adapters.neo4j.plugin.rehearsal import rehearse
    from rd_connect.toolkit.writing import check_file_target, write_file

    if not folder.is_dir():
        raise OptionError(
            f"There is no folder {folder}. Give the server's plug-in folder: `plugins` in its home, "
            "unless server.directories.plugins names another."
        )
    jar = folder / building.JAR
    check_file_target(jar)
    _require_unlocked(jar)
    with Status(quiet=not progress).shown() as status:
        status("Building the jar")
        classes = building.compiled_classes()
        rehearse(status)
        write_file(jar, lambda file: building.pack(file, classes, building.settings(idle_seconds)))
    jar.chmod(0o644)  # The server may run as another user.
    said = [_NEXT_STEPS.format(jar=jar, python=sys.executable)]
    if closed := _closed_folder():
        said.append(
            f"Other users cannot enter {closed}. If the server runs as another user, install Python and rd-connect "
            "outside that folder, such as in /opt, and run this command from there."
        )
    click.echo(printable("\n".join(said)))
