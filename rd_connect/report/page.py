"""The report, as one HTML file that works offline, and its short form for notebooks."""

import base64
import io
import os
from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from rd_connect.base.errors import keywords_first
from rd_connect.base.safe_writing import write_file
from rd_connect.explain.verdict import leads, remarks, verdict
from rd_connect.graphs.graph import Graph
from rd_connect.report.contents import gather
from rd_connect.report.given import given_graph
from rd_connect.results.result import Result
from rd_connect.results.rows import Record, block_records, link_records

_MOST_BYTES = 5_000_000
_IRREGULAR_ROWS, _NOTEBOOK_ROWS, _FINDINGS = 50, 8, 5


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _joined(folder: str, ending: str) -> str:
    """The scripts or the styles. Their order does not matter: nothing runs until the page calls `start`."""
    found = (files(__package__) / "templates" / folder).iterdir()
    own = sorted((file for file in found if file.name.endswith(ending)), key=lambda file: file.name)
    return "\n".join(file.read_text(encoding="utf-8") for file in own)


def _picture(draw: Callable[[Any], object], size: tuple[float, float]) -> str:
    from matplotlib.figure import Figure

    figure, image = Figure(size, layout="constrained"), io.BytesIO()
    draw(figure.subplots())
    figure.savefig(image, format="png", dpi=120)
    return base64.b64encode(image.getvalue()).decode()


def _curve(result: Result) -> str | None:
    from rd_connect.report.figures.curve import plot_curve

    return _picture(lambda ax: plot_curve(result, ax), (5.8, 3.2)) if len(result.curve) > 1 else None


def _adjacency(result: Result, graph: Graph) -> str:
    from rd_connect.report.figures.adjacency import plot_adjacency

    return _picture(lambda ax: plot_adjacency(result, graph, ax), (5.8, 5.2))


def _least_regular(result: Result) -> list[Record]:
    irregular = [link for link in link_records(result) if link["irregular"]] if result.regularity else []
    return sorted(irregular, key=lambda link: link["chance_value"] / link["singular_value"])[:_IRREGULAR_ROWS]


def _overview(result: Result) -> dict[str, Any]:
    """What the notebook shows, and the report where scripts are off."""
    largest = np.argsort(-result.sizes, kind="stable")[:_NOTEBOOK_ROWS]
    opening, shown = leads(result, _FINDINGS)
    return {
        "verdict": verdict(result),
        "opening": opening,
        "leads": shown,
        "remarks": remarks(result),
        "blocks": block_records(result, chosen=largest),
        "more": max(result.k - _NOTEBOOK_ROWS, 0),
    }


def render(result: Result, source: object, title: str, threads: int | None = None) -> bytes:
    graph = given_graph(result, source)
    contents = gather(result, graph, threads)
    template = _templates().get_template("report.html")
    page_with = partial(
        template.render,
        **_overview(result),
        title=title,
        parts=contents.parts,
        left_out=contents.left_out,
        has_graph=graph is not None,
        irregular=_least_regular(result),
        curve=_curve(result),
        styles=_joined("styles", ".css"),
        scripts=_joined("scripts", ".js"),
    )
    if graph is not None and "links" not in contents.parts:
        page = page_with(adjacency=_adjacency(result, graph)).encode()
        if len(page) < _MOST_BYTES:
            return page
    return page_with(adjacency=None).encode()


def save_report(result: Result, path: str | os.PathLike[str], graph: object) -> None:
    page = render(result, graph, Path(path).stem)
    write_file(Path(path), lambda file: file.write(page))


def notebook_view(result: Result) -> str:
    overview = _overview(result)
    overview |= {name: list(map(keywords_first, overview[name])) for name in ("verdict", "remarks")}
    return _templates().get_template("notebook.html").render(overview)
