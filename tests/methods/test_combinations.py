"""Each pair of options, on each kind of source, works or is refused by name."""

import re
from contextlib import contextmanager

import igraph
import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import rd_connect as rd
from rd_adapters.files import File
from tests.random_graphs import CHOICES, pairs_of_options

SOURCES = ["networkx", "igraph", "frame", "arrow", "file", "parquet", "array"]
ALL_CHOICES = CHOICES | {"model": [*CHOICES["model"], "nested"], "kind": ["team"], "communities": ["nodes"]}
SINGLE_OPTIONS = [{}, *({name: value} for name, values in ALL_CHOICES.items() for value in values)]
TEAMS = {node: "ab"[node % 2] for node in range(14)}


@pytest.fixture
def graph(rng):
    graph = nx.empty_graph(14, nx.MultiDiGraph)
    graph.add_edges_from(
        (a, b, {"weight": 1 + a % 3, "kind": "xy"[b % 2]}) for a, b in rng.integers(14, size=(70, 2)).tolist()
    )
    nx.set_node_attributes(graph, TEAMS, "team")
    return graph


def as_source(form, graph, folder):
    frame, array = nx.to_pandas_edgelist(graph), nx.to_numpy_array(graph)
    frame.to_csv(folder / "edges.csv", index=False)
    pq.write_table(pa.Table.from_pandas(frame), folder / "edges.parquet")
    return {
        "networkx": graph,
        "igraph": igraph.Graph.from_networkx(graph),
        "frame": frame,
        "arrow": pa.Table.from_pandas(frame),
        "file": folder / "edges.csv",
        "parquet": folder / "edges.parquet",
        "array": array + array.T,
    }[form]


def suited(options, form, source):
    """The options as this source takes them."""
    options = options | {"effort": "quick"}
    if form == "array" and "weight" in options:
        options["weight"] = True
    if form not in ("networkx", "igraph") and "kind" in options:
        options["kind"] = TEAMS
    if "previous" in options:
        options["previous"] = rd.decompose(source, effort="quick", bipartite=options.get("bipartite", False))
    return options


@contextmanager
def or_refused_by_name(options):
    message = None
    try:
        yield
    except rd.OptionError as error:
        message = str(error)
    assert message is None or (options and re.search("|".join(options), message)), (options, message)


def check_result(result, options):
    assert np.bincount(result.membership).tolist() == result.sizes.tolist(), options
    assert result.k == options.get("k", min(result.k, options.get("k_max", 99))), options
    assert np.isfinite(result.code_length), options
    assert result.model == options.get("model", result.model), options
    assert (result.chance_modularity is not None) == ("communities" in options), options
    if result.kinds is not None:
        teams = [TEAMS.get(int(node), "(none)") for node in result.nodes]  # An array's columns follow its rows.
        assert [result.kinds[block] for block in result.membership] == teams
    else:
        assert "kind" not in options or "kinds" in " ".join(result.notes), options
    for level in result.levels:
        assert len(set(zip(result.membership, level.membership, strict=True))) == result.k, options


@pytest.mark.parametrize("form", ["networkx", *(pytest.param(form, marks=pytest.mark.slow) for form in SOURCES[1:])])
def test_pairs_of_options(form, graph, tmp_path):
    source, worked = as_source(form, graph, tmp_path), 0
    for options in pairs_of_options(ALL_CHOICES):
        with or_refused_by_name(options):
            result = rd.decompose(source, **suited(options, form, source))
            check_result(result, options)
            if form in ("networkx", "igraph"):
                assert (
                    len(rd.reduced_graph(source, result, level=len(result.levels) - 1).degree()) == result.levels[-1].k
                )
            worked += 1
    assert worked > 110


@pytest.mark.filterwarnings("ignore:.*Do not rely")
@pytest.mark.slow
@pytest.mark.parametrize("form", ["networkx", "file", "array"])
def test_lists_of_links_with_each_option(form, graph, tmp_path):
    source, worked = as_source(form, graph, tmp_path), 0
    for options in SINGLE_OPTIONS:
        with or_refused_by_name(options):
            given = suited(options, form, source)
            either_way = not rd.decompose(source, **given).directed and "bipartite" not in options
            linked = graph.to_undirected() if either_way or form == "array" else graph
            for call, present in ((rd.predict_links, False), (rd.surprising_links, True)):
                links = call(source, top=3, **given)
                assert [linked.has_edge(int(link.source), int(link.target) % len(graph)) for link in links] == [
                    present
                ] * 3, options
            worked += 1
    assert worked > 15


@pytest.mark.parametrize("form", ["file", pytest.param("parquet", marks=pytest.mark.slow)])
def test_skipping_incomplete_rows_changes_no_label_under_any_option(form, graph, tmp_path):
    whole, frame = as_source(form, graph, tmp_path), nx.to_pandas_edgelist(graph)
    frame.loc[len(frame)] = frame.iloc[0].to_dict() | {"target": None}
    frame = frame.astype({"target": "Int64"})
    write = frame.to_csv if form == "file" else frame.to_parquet
    write(tmp_path / "gaps", index=False)
    for options in SINGLE_OPTIONS:
        given = suited(options, form, whole)
        skipping = rd.decompose(File(tmp_path / "gaps", skip_incomplete=True), **given)
        assert skipping.labels == rd.decompose(whole, **given).labels, options
