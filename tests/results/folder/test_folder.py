import csv
import dataclasses
import errno
import json
import os
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rd_connect as rd
from tests.random_graphs import KINDS, random_edges
from tests.support import assert_same_result


@pytest.fixture(scope="module")
def result():
    return rd.decompose(nx.ring_of_cliques(3, 8))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_comes_back_whole(kind, rng, tmp_path):
    edges, options = random_edges(rng, 40, 300, **KINDS[kind])
    result = rd.decompose(edges, k=4, regularity=True, **options)
    result.save(tmp_path / "one")
    loaded = rd.load(tmp_path / "one")
    assert_same_result(result, loaded)
    np.testing.assert_array_equal(result.regularity, loaded.regularity)
    loaded.save(tmp_path / "two")
    assert contents(tmp_path / "one") == contents(tmp_path / "two")
    assert_same_result(result, pickle.loads(pickle.dumps(result)))


@given(
    st.lists(
        st.text("=+-@' \t\r\n\",;#a1.é\ufeff")
        | st.integers()
        | st.floats(allow_nan=False, allow_infinity=False)
        | st.tuples(st.text(), st.integers()),
        min_size=1,
        max_size=8,
        unique=True,
    )
)
def test_any_names_come_back(tmp_path_factory, names):
    folder = tmp_path_factory.mktemp("result")
    rd.decompose(nx.path_graph(names), k=1).save(folder)
    loaded = rd.load(folder).nodes
    assert (loaded, list(map(type, loaded))) == (tuple(names), list(map(type, names)))


def test_no_name_runs_as_a_formula(tmp_path):
    names = {
        "=1+1": "'=1+1",
        "@SUM(A1)": "'@SUM(A1)",
        "-2+3": "'-2+3",
        " =x": "' =x",
        "'=x": "''=x",
        "-5": "-5",
        "@ann": "@ann",
        "Zoë": "Zoë",
    }
    rd.decompose(nx.path_graph(names)).save(tmp_path)
    with open(tmp_path / "labels.csv", encoding="utf-8-sig", newline="") as file:
        assert [row["node"] for row in csv.DictReader(file)] == list(names.values())
    assert (tmp_path / "labels.csv").read_bytes().startswith(b"\xef\xbb\xbfnode,block,")
    rd.decompose(nx.Graph([("=a", "=b")])).save(tmp_path)
    assert "'=" in (tmp_path / "blocks.csv").read_text()


def test_a_result_is_immutable(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.model = "poisson"
    for name in ("membership", "sizes", "edge_counts", "confidence", "runner_up"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(result, name)[0] = 1
    with pytest.raises(TypeError):
        result.labels[0] = 1


def test_only_our_own_files_are_ever_replaced(result, tmp_path):
    (tmp_path / "labels.csv").write_text("mine")
    with pytest.raises(rd.RDError, match="left alone"):
        result.save(tmp_path)
    assert contents(tmp_path) == {"labels.csv": b"mine"}
    result.save(tmp_path / "out")
    (tmp_path / "out" / "notes.txt").write_text("mine")
    rd.decompose(nx.path_graph(3)).save(tmp_path / "out")
    assert (rd.load(tmp_path / "out").k, (tmp_path / "out" / "notes.txt").read_text()) == (1, "mine")


@pytest.mark.parametrize("failing", range(4))
def test_a_full_disk_changes_nothing(result, failing, tmp_path, monkeypatch):
    rd.decompose(nx.path_graph(3)).save(tmp_path / "old")
    before, calls = contents(tmp_path / "old"), iter([*range(failing + 1)] * 2)

    def fsync(_):
        if next(calls) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    for name in ("old", "new"):
        with pytest.raises(rd.RDError, match="No space left"):
            result.save(tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["old"]
    assert contents(tmp_path / "old") == before


def test_a_file_that_is_open_elsewhere_leaves_the_old_result(result, tmp_path, monkeypatch):
    rd.decompose(nx.path_graph(3)).save(tmp_path)
    before, replace = contents(tmp_path), Path.replace

    def locked(path, target):
        if path == tmp_path / "links.csv":
            raise PermissionError(errno.EACCES, "In use")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(rd.RDError, match="In use"):
        result.save(tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("model.json", lambda text: text.replace('"format_version": ', '"format_version": 9'), "newer.*Upgrade"),
        ("model.json", lambda text: text[:100], "damaged"),
        ("model.json", lambda text: "[]", "damaged"),
        ("labels.csv", lambda text: text[: text.rindex("\n", 0, -1)], "were edited"),
        ("labels.csv", lambda text: text.replace("\n7,", "\n007,"), "were edited"),
        ("labels.csv", lambda text: "", "damaged"),
    ],
)
def test_a_damaged_or_newer_folder(result, name, spoil, message, tmp_path):
    result.save(tmp_path)
    (tmp_path / name).write_text(spoil((tmp_path / name).read_text()))
    with pytest.raises(rd.InputError, match=message):
        rd.load(tmp_path)


def test_a_missing_part_of_the_model_is_our_own_error(result, tmp_path):
    result.save(tmp_path)
    model = json.loads((tmp_path / "model.json").read_text())
    for key in ("reduced", "meaning", "provenance", "numbers", "curve", "code_length", "node_types", "directed"):
        (tmp_path / "model.json").write_text(json.dumps({name: value for name, value in model.items() if name != key}))
        with pytest.raises(rd.InputError, match="damaged"):
            rd.load(tmp_path)


def test_a_line_end_in_a_name_survives_wherever_it_falls(tmp_path):
    names = ["\r\n" * 600_000, "x" + "\r\n" * 600_000]
    rd.decompose(nx.Graph([names])).save(tmp_path)
    assert rd.load(tmp_path).nodes == tuple(names)
