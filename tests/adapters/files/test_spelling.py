"""Names of nodes, kinds and layers that look alike, and ids that were rounded."""

import networkx as nx
import pandas as pd
import pytest

import rd_connect as rd
from tests.adapters.files.reading import read


@pytest.mark.parametrize("other", ["Red\xa0Oak", "Red   Oak", "Red Oak\u200b", "Red Oak."])
def test_names_that_look_alike_are_pointed_out(other, path):
    assert f"'Red Oak' and {other!r}" in read(path, f"from,to\nRed Oak,b\n{other},b\n").notes[-1]


@pytest.mark.parametrize(("one", "other"), [("2.0", "2"), ("1e+05", "100000"), ("1200000", "1.2E+06")])
def test_one_number_written_in_two_ways_is_pointed_out(one, other, path):
    assert f"{one!r} and {other!r}" in read(path, f"from,to\n1,{one}\n{other},3\n").notes[-1]


@pytest.mark.parametrize(
    ("ids", "count"),
    [
        (["4.00012E+15", "4.00013E+15", "77"], "2 ids"),
        (["4,00012E+15", "5", "77"], "1 id"),
        (["4000123456789010", "4000123456789120", "4000123456789230"], "3 ids"),
        (["4000123456789010", "4000123456789121", "4000123456789232"], None),
        (["1e+05", "3E15", "E+15"], None),
    ],
)
def test_rounded_ids_are_pointed_out(ids, count, path):
    notes = read(path, "from;to\n" + "".join(f"{name};bank\n" for name in ids)).notes[1:]
    expected = [f"A spreadsheet seems to have rounded {count}, such as {ids[0]!r}"] if count else []
    assert [note.partition(", so ")[0] for note in notes] == expected


def test_kinds_and_layers_that_look_alike_are_pointed_out(path):
    frame = pd.DataFrame({"source": list("abc"), "target": list("bca"), "by": ["Card", "card", "cash"]})
    frame.to_csv(path, index=False)
    for source in (path, frame, nx.from_pandas_edgelist(frame, edge_attr="by")):
        notes = " ".join(rd.decompose(source, layer="by", kind={"a": "shop", "b": "SHOP", "c": "bank"}).notes)
        assert notes.count("'Card' and 'card', are different layers") == 1
        assert notes.count("'shop' and 'SHOP', are different kinds") == 1
