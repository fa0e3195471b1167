"""Progress and timing on the terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from rd_connect.base.text import printable

_SECONDS_BETWEEN_LINES = 5


class Status:
    """A spinner on a terminal. In a log, a line for each kind of step, and one every few seconds."""

    def __init__(self, quiet: bool) -> None:
        self._quiet, self._told, self._when = quiet, set[str](), time.monotonic()
        self._spinner: Any = None

    def __call__(self, message: str) -> None:
        kind = message.partition(" ")[0]
        if self._spinner is not None and kind != "Compiling":
            from rich.text import Text

            self._spinner.update(Text(printable(message)))
            return
        # Reading is told only once it drags on, so that bad input gets its one message alone.
        due = (kind not in self._told and kind != "Reading") or time.monotonic() - self._when > _SECONDS_BETWEEN_LINES
        if due and not self._quiet:
            click.echo(printable(message), file=sys.stderr)
            self._told.add(kind)
            self._when = time.monotonic()

    @contextmanager
    def shown(self) -> Iterator["Status"]:
        if self._quiet or not sys.stderr.isatty():
            yield self
            return
        from rich.console import Console

        with Console(stderr=True).status("Starting") as self._spinner:
            yield self
