"""A list as its command hands it over: on the terminal, as JSON, or as CSV."""

import json
import shutil
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from rd_connect import OptionError
from rd_connect.toolkit import plural
from rd_connect.toolkit.commands import printable
from rd_connect.toolkit.links import Listing
from rd_connect.toolkit.writing import check_file_target, write_csv, write_file


def check_output(output: Path, inputs: Sequence[object]) -> None:
    """Refuse a bad place before any work is done."""
    check_file_target(output)
    if output.resolve() in {Path(str(given)).resolve() for given in inputs if given}:
        raise OptionError(f"The output would replace the input {output}. Choose another place.")
    if output.suffix.lower() not in ("", ".csv", ".txt"):
        raise OptionError(f"The list is written as CSV, so {output} would mislead. Give a name that ends in .csv.")


def _plain(value: object) -> object:
    """A label may be a date, or anything else that a database holds."""
    return value if isinstance(value, str | int | float) else str(value)


class ListTable:
    def __init__(self, listing: Listing, names: Sequence[object], captions: Sequence[str] | None = None) -> None:
        ends = {end: positions.tolist() for end, positions in listing.nodes.items()}
        columns: dict[str, Sequence[Any]] = {end: [str(names[node]) for node in nodes] for end, nodes in ends.items()}
        if captions is not None:
            columns |= {f"{end}_caption": [captions[node] for node in nodes] for end, nodes in ends.items()}
        columns |= {name: list(map(_plain, values)) for name, values in listing.values.items()}
        self._listing, self._columns = listing, columns | {"score": listing.score.tolist(), "reason": listing.reason}

    def save(self, output: Path) -> str:
        """Returns a sentence for the summary."""
        write_file(output, lambda file: write_csv(file, {name: list(own) for name, own in self._columns.items()}))
        return f"Wrote {plural(len(self._listing.score), 'row')} to {output}."

    def _lines(self, shown: int | None) -> list[str]:
        listing, columns = self._listing, self._columns
        texts = {end: columns.get(f"{end}_caption", columns[end])[:shown] for end in listing.nodes}
        if "label" in columns:
            texts["label"] = columns["label"][:shown]
        texts |= {"score": [f"{score:.3g}" for score in columns["score"][:shown]], "reason": listing.reason[:shown]}
        cells = [[name, *(printable(" ".join(str(cell).split())) for cell in own)] for name, own in texts.items()]
        widths = [max(map(len, column)) for column in cells]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*cells, strict=True)]
        if shown is not None and len(listing.score) > shown:
            lines.append(f"... and {len(listing.score) - shown:,} more")
        return lines

    def print_summary(self, said: Sequence[str], shown: int | None) -> None:
        width = max(shutil.get_terminal_size((120, 24)).columns - 1, 60)
        wrap = textwrap.TextWrapper(width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
        parts = [[wrap.fill(self._listing.heading)], self._lines(shown), [wrap.fill(printable(own)) for own in said]]
        click.echo("\n\n".join("\n".join(part) for part in parts))

    def print_json(self, said: Sequence[str], seconds: Mapping[str, float]) -> None:
        listing, rows = self._listing, zip(*self._columns.values(), strict=True)
        record = {
            listing.name: [dict(zip(self._columns, row, strict=True)) for row in rows],
            **listing.figures,
            "warning": listing.warning,
            "seconds": {step: round(spent, 4) for step, spent in seconds.items()},
            "notes": said,
        }
        click.echo(json.dumps(record))
