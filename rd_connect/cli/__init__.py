"""The `rd-connect` command. Its subcommands come from the entry point group `rd_connect.commands`."""

import gc
import signal
import sys
from importlib.metadata import entry_points
from typing import Any

import click

import rd_connect
from rd_connect.base.errors import OptionError, RDError
from rd_connect.base.text import printable

_FIRST = ("run", "sync", "load", "status", "clean")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        names = entry_points(group="rd_connect.commands").names
        return [name for name in _FIRST if name in names] + sorted(names - set(_FIRST))

    def get_command(self, ctx: click.Context, cmd_name: str) -> Any:
        return next((point.load() for point in entry_points(group="rd_connect.commands", name=cmd_name)), None)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(rd_connect.__version__, prog_name="rd-connect")
def group() -> None:
    """Find a graph's blocks, their number and the reduced graph, by the shortest code.

    \b
    rd-connect run edges.csv -o result    a file in, a result folder out
    rd-connect sync                       Neo4j in, labels and reduced graph back
    """


def _fail(message: str, status: int) -> int:
    click.echo(f"Error: {printable(message)}", err=True)
    return status


def execute(arguments: list[str] | None = None) -> int:
    """Run a command. Returns 0 if done, 1 if it failed, 2 for a wrong call and 130 if interrupted."""
    try:
        # On Windows click would expand `$name` and `*` in every argument, a --query too.
        return int(group.main(arguments, "rd-connect", standalone_mode=False, windows_expand_args=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        return 130
    except RDError as error:
        return _fail(error.args[0], 2 if isinstance(error, OptionError) else 1)
    except MemoryError:
        return _fail("The memory ran out. Try --method sampled, or a smaller --k-max.", 1)
    except OSError as error:
        return _fail(f"{error}. Check the path, its permissions and the free space.", 1)
    except Exception as error:
        # An interrupt that arrives inside compiled code comes out wrapped in other errors.
        cause: BaseException | None = error
        while cause is not None and not isinstance(cause, KeyboardInterrupt):
            cause = cause.__cause__ or cause.__context__
        if cause is not None:
            click.echo("Interrupted.", err=True)
            return 130
        return _fail(
            f"rd-connect has a fault ({type(error).__name__}: {error}). Please report it with this command.", 1
        )


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that scratch files are removed.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(
        500_000
    )  # Imports and records make many objects and few cycles; looking costs a fifth of a short run.
    status = execute()
    gc.freeze()
    sys.exit(status)
