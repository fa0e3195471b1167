"""The summary on the terminal."""

import shutil
from collections.abc import Mapping, Sequence

import click

from rd_connect.report.summary import SCREEN, summary
from rd_connect.results.result import Result


def print_summary(result: Result, seconds: Mapping[str, float], said: Sequence[str], news: Sequence[str] = ()) -> None:
    timing = "Seconds: " + ", ".join(f"{step} {spent:.2f}" for step, spent in seconds.items()) + "."
    columns, lines = shutil.get_terminal_size(SCREEN)
    click.echo(summary(result, [*said, timing], (columns, lines), news))
