import numpy as np
import pandas as pd
import pytest

import rd_connect as rd
from rd_adapters.files import File
from rd_connect.base import machine
from rd_connect.base.options import Fitting, Reading
from rd_connect.decomposition import record_of
from rd_connect.methods import sampled, sizes
from rd_connect.methods.streams.store import Store
from tests.random_graphs import KINDS, random_edges
from tests.support import assert_same_result, edge_rows, planted, write_rows, wrong


@pytest.mark.parametrize(
    ("n", "k", "inside", "between"), [(2000, 5, 0.3, 0.15), (20_000, 4, 0.004, 0.0003), (10_000, 2, 0.0004, 0.004)]
)
def test_dense_and_sparse_graphs(n, k, inside, between):
    adjacency, truth = planted([n // k] * k, inside, between)
    result = rd.decompose(adjacency, method="sampled")
    assert (result.k, result.method) == (k, "sampled")
    assert wrong(truth, result.membership) < 0.005
    assert np.triu(result.edge_counts).sum() == adjacency.nnz // 2
    assert result.code_length == pytest.approx(rd.code_length(adjacency, result.membership, result.model).total)


def test_a_block_that_the_sample_missed_is_found():
    adjacency, truth = planted([1500, 1500, 15], np.array([0.1, 0.1, 0.9]), 0.02)
    assert wrong(truth, rd.decompose(adjacency, method="sampled", sample_size=100).membership) == 0


def test_a_sample_that_is_nearly_empty_is_enlarged():
    adjacency, truth = planted([5000] * 4, 0.004, 0.0002)
    assert wrong(truth, rd.decompose(adjacency, method="sampled", sample_size=200).membership) < 0.005


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "gaps" not in kind])
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_streamed_file_gives_what_memory_gives(kind, suffix, rng, tmp_path):
    edges, options = random_edges(rng, 400, 12_000, **KINDS[kind])
    frame = pd.DataFrame(
        {"source": edges.source.astype(str), "target": (edges.target // (1 + (kind == "two-mode"))).astype(str)}
    )
    if edges.weight is not None:
        frame["weight"] = np.round(edges.weight * 64) / 64
    if edges.layer is not None:
        frame["kind"], options["layer"] = np.array(edges.layers)[edges.layer], "kind"
    path, scratch = tmp_path / f"edges.{suffix}", tmp_path / "scratch"
    frame.to_csv(path, index=False) if suffix == "csv" else frame.to_parquet(path, row_group_size=1000)
    scratch.mkdir()
    streamed = rd.decompose(File(path, scratch=scratch), method="sampled", k=4, sample_size=150, **options)
    held = rd.decompose(frame, method="sampled", k=4, sample_size=150, **options)
    assert_same_result(streamed, held)
    assert record_of(streamed).provenance.left_out == record_of(held).provenance.left_out
    assert streamed.code_length >= rd.code_length(frame, streamed.membership, streamed.model, **options).total - 1e-6
    assert np.triu(streamed.weight_sums).sum() + np.tril(
        streamed.weight_sums, -1
    ).sum() * streamed.directed == pytest.approx(
        rd.decompose(frame, k=2 if options.get("bipartite") else 1, **options).weight_sums[0, -1]
    )
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("fault", [KeyboardInterrupt, MemoryError, None])
def test_the_scratch_folder_goes_after_any_failure(fault, cli, tmp_path, monkeypatch):
    rows = edge_rows(planted([300] * 2, 0.1, 0.01)[0])
    write_rows("edges.csv", rows + [(1,)] * (fault is None))
    (tmp_path / "scratch").mkdir()

    def fail(*_):
        assert list((tmp_path / "scratch").glob("*/*.npy"))
        raise fault

    monkeypatch.setattr(sampled, "_sample", fail)
    status, _, err = cli("run", "edges.csv", "--method", "sampled", "--scratch", "scratch", "-o", "out")
    assert status == (130 if fault is KeyboardInterrupt else 1)
    assert fault or f"line {len(rows) + 2}" in err
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["edges.csv", "scratch"]


def test_a_stream_counts_all_missing_weights_and_takes_a_node_table(cli):
    write_rows("edges.csv", [(i, i + 1, "" if i % 4000 == 7 else 1) for i in range(12_000)])
    assert "3 edges, first at line 9" in cli.error("run", "edges.csv", "--method", "sampled", "--weight", "weight")
    write_rows("nodes.csv", [("alone", 1), (5, 2)], "id,age")
    assert cli.json("run", "edges.csv", "--method", "sampled", "--nodes", "nodes.csv", "--k", 1)["nodes"] == 12_002


def test_auto_goes_by_the_number_of_distinct_edges(cli, monkeypatch):
    rows = edge_rows(planted([100] * 2, 0.3, 0.02)[0])
    write_rows("once.csv", rows)
    write_rows("thrice.csv", rows * 3)
    monkeypatch.setattr(sizes, "MOST_BYTES_IN_FULL", 0)
    monkeypatch.setattr(sizes, "ALWAYS_IN_FULL", len(rows))
    assert rd.decompose("thrice.csv").labels == rd.decompose("once.csv").labels
    assert cli.json("run", "thrice.csv")["method"] == "full"
    monkeypatch.setattr(sizes, "ALWAYS_IN_FULL", len(rows) - 1)
    assert "Method: sampled (by the graph's size)" in cli.text("run", "once.csv")


@pytest.mark.parametrize(
    ("gigabytes", "reading", "millions"),
    [(64, {}, 40), (64, {"directed": True}, 30), (64, {"weight": "amount"}, 20), (6, {}, 30), (2, {}, 20)],
)
def test_auto_searches_in_full_as_far_as_the_memory_allows(monkeypatch, gigabytes, reading, millions):
    monkeypatch.setattr(machine, "memory_limit", lambda: gigabytes * 10**9)
    assert not sizes.should_sample(millions * 10**6, Reading(**reading), Fitting())
    assert sizes.should_sample((millions + 1) * 10**6, Reading(**reading), Fitting())


def test_a_job_that_cannot_fit_is_refused_with_the_option_that_would(cli, monkeypatch):
    write_rows("edges.csv", edge_rows(planted([300], 0.3, 0)[0]))
    monkeypatch.setattr(machine, "_ALWAYS", 0)
    monkeypatch.setattr(machine, "memory_limit", lambda: 500_000)
    assert "--method sampled" in cli.error("run", "edges.csv")
    assert cli.json("run", "edges.csv", "--method", "sampled")["k"] == 1


def test_a_folder_that_cannot_be_renamed_is_still_removed(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(type(tmp_path), "rename", refuse)
    with Store.scratch(tmp_path) as store:
        store.put("rows", np.arange(3))
    assert list(tmp_path.iterdir()) == []
