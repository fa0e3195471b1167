"""What a fitting command leaves behind: a folder, a report, and a summary on standard output."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import click

from rd_connect.base.errors import OptionError, plural
from rd_connect.base.safe_writing import Writer, check_file_target, write_file
from rd_connect.cli.summary import print_summary
from rd_connect.explain.changes.events import Change
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.names import name_column
from rd_connect.results import folder
from rd_connect.results.folder.text import count_formulas, write_csv
from rd_connect.results.result import Result
from rd_connect.results.rows import summary_record

#: Where `rd-connect report` puts a folder's report.
REPORT = "report.html"
_TOLD_CHANGES = 4
_FILE_ENDINGS = {".csv", ".docx", ".html", ".json", ".pdf", ".png", ".tsv", ".xlsx"}


@dataclass(frozen=True)
class Outputs:
    folder: Path | None
    report: Path | None
    as_json: bool
    #: For the report's surprising links.
    threads: int | None = None

    def check(self, inputs: Sequence[object] = ()) -> None:
        """Refuse a bad place before any work is done."""
        targets = [self.report] if self.report else []
        if self.folder:
            folder.check_target(self.folder)
            if self.folder.suffix.lower() in _FILE_ENDINGS and not self.folder.exists():
                raise OptionError(
                    f"The result is a folder of files, and {self.folder} looks like one file. Leave out the ending."
                )
            own = [self.folder, *(self.folder / name for name in folder.FILES)]
            if self.report and self.report.resolve() in map(Path.resolve, own):
                raise OptionError(
                    f"The report would replace {self.report}, which is part of the result. Choose another name."
                )
            targets += own
        if self.report:
            check_file_target(self.report)
        for path in {Path(str(given)).resolve() for given in inputs if given} & set(map(Path.resolve, targets)):
            raise OptionError(f"The output would replace the input {path}. Choose another place.")
        if self.report and self.report.suffix.lower() in _FILE_ENDINGS - {".html"}:
            raise OptionError(f"The report is HTML, so {self.report} would mislead. Give a name that ends in .html.")

    def write(
        self,
        result: Result,
        graph: Graph | None,
        title: str,
        exports: Mapping[str, Writer] | None = None,
        changes: Sequence[Change] | None = None,
    ) -> list[str]:
        """Returns sentences for the summary. `changes` is None if nothing was compared."""
        said, page = [], b""
        if changes is not None:
            exports = {**(exports or {}), "changes.csv": partial(write_csv, columns=_columns(changes))}
        if self.report:
            from rd_connect.report.page import render

            page = render(result, graph, title, self.threads)
        if self.folder:
            folder.save(result, self.folder, exports)
            if formulas := count_formulas(name_column(result.nodes)):
                said.append(
                    f"{plural(formulas, 'name')} that a spreadsheet would run got a leading apostrophe in labels.csv."
                )
            said.append(f"Wrote the result to {self.folder}.")
            drawn = self.folder / REPORT
            if drawn.exists() and not (self.report and self.report.resolve() == drawn.resolve()):
                said.append(f"{drawn} is from an earlier result. Draw it again with: rd-connect report {self.folder}")
        if self.report:
            write_file(self.report, lambda file: file.write(page))
            said.append(f"Wrote the report to {self.report}.")
        return said

    def tell(
        self,
        result: Result,
        seconds: Mapping[str, float],
        said: Sequence[str],
        changes: Sequence[Change] | None = None,
        **more: Any,
    ) -> None:
        if self.as_json:
            more |= {
                "changes": [change._asdict() for change in changes or ()],
                "seconds": {step: round(spent, 4) for step, spent in seconds.items()},
                "notes": [*result.notes, *said],
            }
            click.echo(json.dumps(summary_record(result) | more))
        else:
            print_summary(result, seconds, said, self.news(changes))

    @staticmethod
    def news(changes: Sequence[Change] | None) -> list[str]:
        """A few lines on what changed, or that nothing did."""
        if not changes:
            return [] if changes is None else ["Nothing has changed beyond chance since the last result."]
        counts = ", ".join(f"{count:,} {event}" for event, count in Counter(own.event for own in changes).items())
        rest = f" The weightiest {_TOLD_CHANGES}:" if len(changes) > _TOLD_CHANGES else ""
        lines = (f"- {change.sentence} ({change.bits:,.0f} bits)" for change in changes[:_TOLD_CHANGES])
        return [f"{plural(len(changes), 'change')} since the last result: {counts}.{rest}", *lines]


def _columns(changes: Sequence[Change]) -> dict[str, list[Any]]:
    columns = {name: [getattr(change, name) for change in changes] for name in Change._fields}
    return columns | {name: [" | ".join(map(str, own)) for own in columns[name]] for name in ("before", "after")}
