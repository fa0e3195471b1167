"""Arrow tables and Polars frames."""

import networkx as nx
import numpy as np
import polars as pl
import pyarrow as pa
import pytest

import rd_connect as rd

NOVEL = nx.to_pandas_edgelist(nx.les_miserables_graph()).assign(part=lambda frame: frame.index % 2)
FORMS = [pa.table, pa.record_batch, pl.DataFrame, pl.LazyFrame]


@pytest.mark.parametrize("form", FORMS)
def test_a_frame_gives_what_pandas_gives(form):
    options = {"weight": "weight", "layer": "part", "k": 3, "model": "poisson"}
    result, expected = rd.decompose(form(NOVEL.to_dict("list")), **options), rd.decompose(NOVEL, **options)
    assert (result.nodes, result.labels, result.code_length) == (expected.nodes, expected.labels, expected.code_length)


def test_names_keep_their_type():
    assert rd.decompose(pa.table({"from": pa.array([5, 7], pa.int8()), "to": [7.0, 9.0]})).nodes == (5, 7, 9)
    frame = pl.DataFrame({"a": ["x", "y"], "b": ["y", "z"]}, schema={"a": pl.Categorical, "b": pl.String})
    assert rd.decompose(frame).nodes == ("x", "y", "z")
    assert rd.decompose(pl.DataFrame({"user": [1, 2], "item": ["x", "x"]}), bipartite=True).nodes == (1, 2, "x")


@pytest.mark.parametrize("form", FORMS)
def test_matrices(form):
    square = rd.decompose(form({"": ["id1", "id2", "id3"], "id2": [1, 0, 1], "id1": [0, 1, 0], "id3": [0, 1, 0]}), k=1)
    assert (square.nodes, square.edge_counts.tolist()) == (("id1", "id2", "id3"), [[2]])
    wide = rd.decompose_matrix(form({"who": ["a", "b"], "x": [1, None], "y": [2.5, 0.0]}), k=(1, 1))
    assert (wide.nodes, wide.weight_sums[0, 1]) == (("a", "b", "x", "y"), 3.5)
    np.testing.assert_allclose(wide.densities[0, 1], 2 / 3)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"source": ["a", None], "target": ["b", "c"]}, {}, "missing at row 1"),
        ({"source": [1, 2], "target": ["2", "3"]}, {}, "one name would be two nodes"),
        ({"source": ["a"], "target": [["b", "c"]]}, {}, "one name in each cell"),
        ({"source": ["a"], "target": ["b"], "w": ["3"]}, {"weight": "w"}, "row 0 is '3'"),
        ({"source": ["a"], "target": ["b"], "t": [None]}, {"layer": "t"}, "no layer at row 0"),
        ({"source": [], "target": []}, {}, "empty"),
        ({}, {}, "not clear which columns"),
    ],
)
@pytest.mark.parametrize("form", [pa.table, pl.DataFrame])
def test_bad_frames(form, columns, options, message):
    with pytest.raises(rd.InputError, match=message):
        rd.decompose(form(columns), **options)


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical, pl.Enum(["a", "b", "c"])])
def test_a_matrix_is_known_by_labels_of_any_type_of_text(kind):
    frame = pl.DataFrame({"": pl.Series(list("abc"), dtype=kind), "a": [0, 1, 0], "b": [1, 0, 1], "c": [0, 1, 0]})
    result = rd.decompose(frame, k=1)
    assert (result.nodes, result.edge_counts.tolist()) == (("a", "b", "c"), [[2]])
