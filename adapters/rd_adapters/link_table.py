"""A list of links as `rd-connect predict` hands it over: on the terminal, as JSON, or as CSV."""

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


class LinkTable:
    def __init__(self, listing: Listing, names: Sequence[object], captions: Sequence[str] | None = None) -> None:
        ends = {"source": listing.source.tolist(), "target": listing.target.tolist()}
        columns: dict[str, list[Any]] = {end: [str(names[node]) for node in nodes] for end, nodes in ends.items()}
        if captions is not None:
            columns |= {f"{end}_caption": [captions[node] for node in nodes] for end, nodes in ends.items()}
        if listing.layer is not None:
            columns["layer"] = listing.layer
        self._listing, self._columns = listing, columns | {"score": listing.score.tolist(), "reason": listing.reason}

    def save(self, output: Path) -> str:
        """Returns a sentence for the summary."""
        write_file(output, lambda file: write_csv(file, self._columns))
        return f"Wrote {plural(len(self._listing.score), 'link')} to {output}."

    def _lines(self, shown: int | None) -> list[str]:
        texts = {end: self._columns.get(f"{end}_caption", self._columns[end]) for end in ("source", "target")}
        texts |= {"score": [f"{score:.3g}" for score in self._columns["score"]], "reason": self._columns["reason"]}
        cells = [[name, *(printable(" ".join(cell.split())) for cell in own[:shown])] for name, own in texts.items()]
        widths = [max(map(len, column)) for column in cells]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*cells, strict=True)]
        if shown is not None and len(self._listing.score) > shown:
            lines.append(f"... and {len(self._listing.score) - shown:,} more")
        return lines

    def print_summary(self, said: Sequence[str], shown: int | None) -> None:
        width = max(shutil.get_terminal_size((120, 24)).columns - 1, 60)
        wrap = textwrap.TextWrapper(width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
        subject = "likeliest links that the graph lacks"
        if self._listing.surprising:
            subject = "least likely links that the graph has"
        heading = f"The {subject}. A score estimates what share of such pairs are linked."
        parts = [[wrap.fill(heading)], self._lines(shown), [wrap.fill(printable(sentence)) for sentence in said]]
        click.echo("\n\n".join("\n".join(part) for part in parts))

    def print_json(self, said: Sequence[str], seconds: Mapping[str, float]) -> None:
        listing, rows = self._listing, zip(*self._columns.values(), strict=True)
        record = {
            "links": [dict(zip(self._columns, row, strict=True)) for row in rows],
            "surprising": listing.surprising,
            **{name: getattr(listing.trial, name) for name in ("hidden", "listed", "hit_rate", "chance", "auc")},
            "warning": listing.warning,
            "seconds": {step: round(spent, 4) for step, spent in seconds.items()},
            "notes": said,
        }
        click.echo(json.dumps(record))
