import csv
import tracemalloc
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import rd_connect as rd
from rd_connect.cli.summary import print_summary
from rd_connect.decomposition import record_of
from rd_connect.results.numbering import ancestors, renumbered
from rd_connect.results.rows import as_list, block_records, link_records, node_columns
from tests.results.known_blocks import result_with
from tests.support import verdict

RING, BLOCKS = nx.ring_of_cliques(6, 4), np.arange(24) // 4


@pytest.fixture(scope="module")
def nested():
    return result_with(RING, BLOCKS, [0, 1, 1, 2, 2, 2], [0, 1, 0])


def test_groups_are_numbered_largest_first(nested):
    assert [level.k for level in nested.levels] == [6, 3, 2]
    assert [level.sizes.tolist() for level in nested.levels[1:]] == [[12, 8, 4], [16, 8]]
    assert nested.levels[1].membership[::4].tolist() == [2, 1, 1, 0, 0, 0]
    assert nested.levels[1].links.toarray().tolist() == [[20, 1, 1], [1, 13, 1], [1, 1, 6]]
    np.testing.assert_array_equal(nested.levels[0].links.toarray(), nested.edge_counts)
    assert "The blocks nest in 3 groups (level 1), and those in 2 (level 2)." in verdict(nested)


def test_rows_of_any_level(nested):
    result = record_of(nested)
    group = block_records(result, 1)[1]
    assert [group[name] for name in ("level", "group", "size", "blocks", "parent")] == [1, 1, 8, 2, 1]
    assert set(group["headline"].split(", ")) < {"4", "5", "8", "9"}
    assert "parent" not in block_records(result, 2)[0]
    assert link_records(result, 2)[1] == {"source": 0, "target": 1, "edges": 2, "density": 2 / (16 * 8)}
    assert as_list(node_columns(result)["path"])[4] == [1, 1, 1]
    for level in (3, -1, "1", True):
        with pytest.raises(rd.OptionError, match="from 0, the blocks, to 2"):
            block_records(result, level)


def test_a_group_that_spans_both_sides_counts_only_pairs_that_can_be_linked():
    graph = nx.disjoint_union(nx.complete_bipartite_graph(2, 3), nx.complete_bipartite_graph(4, 5))
    graph.add_edge(0, 13)
    result = result_with(graph, np.repeat(range(4), [2, 3, 4, 5]), [0, 0, 1, 1], bipartite=True)
    assert [link["density"] for link in link_records(record_of(result), 1)] == [1, 1 / (2 * 5 + 4 * 3), 1]


def test_groups_keep_their_numbers(nested):
    later = result_with(RING.subgraph(range(16)), BLOCKS[:16], [2, 0, 0, 1], [0, 1, 1], previous=nested)
    for level in (1, 2):
        np.testing.assert_array_equal(later.levels[level].membership, nested.levels[level].membership[:16])


def test_the_strongest_claim_gets_an_earlier_number():
    labels, earlier = np.repeat([0, 1, 1, 2, 2], [5, 4, 3, 2, 1]), np.repeat([7, 7, 9, 9, -1], [5, 4, 3, 2, 1])
    assert ancestors(labels, earlier, 3).tolist() == [7, 9, -1]


def test_shown_numbers_and_captions_reach_the_rows_and_the_folder(nested, tmp_path):
    result = replace(record_of(nested), captions=[f"={node}!" for node in RING])
    shown = renumbered(
        result, [tier.numbers + 10 * (tier.level + 1) for tier in result.tiers], result.community_membership + 5
    )
    rd.Decomposition(shown).save(tmp_path)
    loaded = record_of(rd.load(tmp_path))
    for level in range(3):
        assert block_records(loaded, level) == block_records(shown, level)
    block = block_records(loaded)[1]
    assert (block["block"], block["parent"], block["headline"]) == (11, 21, "=4!, =5!, =6!")
    assert "block 10" in block["description"] or "block 12" in block["description"]
    with open(tmp_path / "labels.csv") as labels, open(tmp_path / "groups.csv") as groups:
        assert [(row["group_1"], row["group_2"]) for row in csv.DictReader(labels)][4] == ("21", "31")
        assert [row["parent"] for row in csv.DictReader(groups)] == ["30", "31", "30", "", ""]


def test_only_our_own_table_of_groups_is_replaced_or_removed(nested, tmp_path):
    nested.save(tmp_path)
    result_with(RING, BLOCKS).save(tmp_path)
    assert not (tmp_path / "groups.csv").exists()
    (tmp_path / "groups.csv").write_text("mine")
    with pytest.raises(rd.RDError, match="not ours"):
        nested.save(tmp_path)
    assert (tmp_path / "groups.csv").read_text() == "mine"


def test_nothing_is_k_by_k_and_the_summary_fits_one_screen(tmp_path, capsys, monkeypatch):
    def ring_of_triangles(k):
        first = np.arange(3 * k)
        ends = np.r_[first, first[::3]], np.r_[first // 3 * 3 + (first + 1) % 3, np.roll(first[::3], 1)]
        adjacency = sp.csr_array((np.ones(4 * k), ends))
        result = result_with(adjacency + adjacency.T, first // 3, np.arange(k) // 10)
        result.save(tmp_path)
        rd.generate(rd.load(tmp_path))
        return result

    ring_of_triangles(200)  # Compiling is not to be measured.
    tracemalloc.start()
    result = ring_of_triangles(7000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 7000**2
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "24")
    print_summary(record_of(result), {"fit": 1}, [])
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) < 24
    assert max(map(len, lines)) < 80
