"""Tables that can be read as edges, and give a graph that nobody meant."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rd_connect as rd
from tests.adapters.files.reading import read, rows

RING = [(node, (node + step) % 12) for node in range(12) for step in (1, 3)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph"


def text(table):
    return "".join(" ".join(map(str, row)) + "\n" for row in table)


@pytest.mark.parametrize(
    ("counts", "edges"),
    [
        ((12, 24), RING),
        ((24, 12), RING),
        ((15, 24), RING),
        ((12, 12, 24), RING),
        ((12, 24), [(*edge, 0.5) for edge in RING]),
        ((12, 24), [*RING, *(edge[::-1] for edge in RING)]),
        ((12, 24), [(f"n{a}", f"n{b}") for a, b in RING]),
    ],
)
def test_a_line_of_counts_is_no_edge(counts, edges, path):
    with pytest.raises(rd.InputError, match=r"Line 2 .*--skip-rows 2.*--skip-rows 1"):
        read(path, "% a directed ring\n" + text([counts, *edges]))
    assert rows(read(path, skip_rows=2)) == [tuple(map(str, edge[:2])) for edge in edges]
    assert read(path, skip_rows=2).directed
    assert len(read(path, skip_rows=1).source) == len(edges) + 1


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([(a, 99, b) for a, b in RING], "column 3 holds names of nodes"),
        ([(row + 100, a, b) for row, (a, b) in enumerate(RING)], "column 3 holds names of nodes"),
        ([(f"n{a}", f"n{(a + 1) % 12}", f"n{(a + 5) % 12}") for a in range(12)], "column 3 holds names of nodes"),
        ([("e", a % 3, b % 5) for a, b in RING], "has the source 'e'"),
        (np.random.default_rng(0).integers(0, 3, (30, 5)), "looks like a matrix"),
        (np.random.default_rng(0).random((30, 4)).round(3), "looks like a matrix"),
        (
            [("doc", "from", "to", "cat", "dog"), *((f"d{row}", row % 2, row % 3, 1, row % 3) for row in range(9))],
            "matrix",
        ),
    ],
)
def test_the_wrong_columns_are_noticed(table, message, path):
    with pytest.raises(rd.InputError, match=f"{message}.*--source and --target"):
        read(path, text(table))
    assert message in " ".join(read(path, format="edges").notes)
    assert message not in " ".join(read(path, source=2, target=3).notes)


@pytest.mark.parametrize("seed", range(20))
def test_ordinary_lists_raise_no_doubt(seed, path):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(15, 200))
    graph = nx.gnm_random_graph(n, 3 * n, seed=seed) if seed % 2 else nx.random_labeled_tree(n, seed=seed)
    table = [(a, b, rng.integers(1, 10), rng.integers(1, n // 2)) for a, b in graph.edges]
    assert len(read(path, text(table), weight=True).notes) == 1


def test_a_lone_number_above_the_edges_is_a_node_when_rows_may_be_incomplete(path):
    assert read(path, text([(12,), *RING]), skip_incomplete=True).nodes[0] == "12"


def test_a_star_and_many_spare_columns_are_only_remarked_on(path):
    assert "has the source 'hub'" in read(path, text(("hub", leaf, 0.5) for leaf in range(5))).notes[-1]
    assert "not used: 3, 4, 5" in read(path, text((a, b, "x", "y", 2024) for a, b in RING)).notes[-1]


@pytest.mark.parametrize("pairs", [[*itertools.product(range(6), repeat=2)], [*itertools.combinations(range(6), 2)]])
@pytest.mark.parametrize("words", [(0, 1), ("FALSE", "TRUE")])
def test_a_list_of_all_pairs_needs_its_column_of_ties(pairs, words, path):
    frame = pd.DataFrame([(a, b, words[b == a + 1]) for a, b in pairs], columns=["from", "to", "knows"])
    frame.to_csv(path, index=False)
    for source in (path, frame):
        with pytest.raises(rd.InputError, match=r"every pair.*--weight knows"):
            rd.decompose(source)
    assert rd.decompose(path, weight="knows", k=1).edge_counts.tolist() == [[5]]


def test_all_pairs_of_two_kinds_with_amounts_get_a_note(path):
    table = [("who", "what", "stars"), *((who, what, len(who + what)) for who in ("a", "bb", "cc") for what in "wxyz")]
    assert "--weight stars" in read(path, text(table), source="who", target="what").notes[-1]


@pytest.mark.parametrize("labels", [["id1", "id2", "id3", "id4"], [1, 2, 3, 4]])
@pytest.mark.parametrize("index_col", [None, 0])
def test_a_matrix_that_pandas_read_from_a_file(labels, index_col, path):
    nx.to_pandas_adjacency(nx.path_graph(labels)).to_csv(path)
    result = rd.decompose(pd.read_csv(path, index_col=index_col), k=1)
    assert (list(result.nodes), result.edge_counts.tolist()) == (labels, [[3]])


def test_a_matrix_without_row_labels_is_no_list_of_edges():
    frame = pd.DataFrame(nx.to_numpy_array(nx.cycle_graph(6)), columns=[f"id{number}" for number in range(1, 7)])
    with pytest.raises(rd.InputError, match=r"looks like a matrix.*decompose_matrix"):
        rd.decompose(frame)


PEOPLE = [f"p{number}" for number in range(12)]
CHOICES = [(node, (node + 1) % 12, (node + 5) % 12) for node in range(12)]


@pytest.mark.parametrize(
    ("header", "table", "message"),
    [
        ("Pupil Friend1 Friend2", [[PEOPLE[node] for node in row] for row in CHOICES], "'Pupil' holds names of nodes"),
        ("id friend1 friend2", CHOICES, "'id' holds names of nodes"),
        ("Id Label", [*enumerate(PEOPLE)], "table of nodes.*--nodes"),
        ("Id Label", [(name, name) for name in PEOPLE], "table of nodes.*--nodes"),
        ("Day Shop", [(f"2024-03-0{a % 5 + 1}", PEOPLE[b]) for a, b in RING], "'Day' .* holds dates"),
        ("Shop Day", [(PEOPLE[b], f"{a % 5 + 1}.3.2024") for a, b in RING], "'Day' .* holds dates"),
    ],
)
def test_columns_that_are_no_ends_are_refused(header, table, message, path):
    frame = pd.DataFrame(table, columns=header.split())
    frame.to_csv(path, index=False)
    for source in (path, frame):
        with pytest.raises(rd.InputError, match=message):
            rd.decompose(source)
    assert len(read(path, source=1, target=2).source) == len(table)


def test_triples_of_numbers_with_a_fourth_column(path):
    table = [(a + 11, ("likes", "pays")[b % 2], b + 11, "memo") for a, b in RING[:10]]
    with pytest.raises(rd.InputError, match=r"column 3 holds names of nodes.*--target"):
        read(path, text(table))
    assert rows(read(path, target=3))[0] == ("11", "12")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([("Name", "Team"), *((name, "xy"[len(name) % 2]) for name in PEOPLE)], "table of nodes"),
        ([(node, node % 3) for node in range(40)], "table of nodes"),
        ([("Id", "Label", "Group", "Size"), *((a, PEOPLE[a], "xy"[b % 2], c % 3) for a, b, c in CHOICES)], "--nodes"),
        ([("Name", "Choice1", "Choice2"), *((PEOPLE[a], f"c{b % 3}", f"c{c % 4}") for a, b, c in CHOICES)], "choices"),
        ([("Customer", "Balance"), *((PEOPLE[a], f"{b}.50") for a, b in RING)], "holds amounts"),
        ([(PEOPLE[a], f"r{b % 2}", f"q{b}", 0.5) for a, b in RING], "may be a relation"),
    ],
)
def test_doubtful_ends_get_a_note(table, message, path):
    assert message in read(path, text(table)).notes[-1]


@pytest.mark.parametrize(
    "table",
    [
        [("game", "team1", "team2", "winner"), *((row, f"t{a}", f"t{b}", f"t{a}") for row, (a, b) in enumerate(RING))],
        [("id", "user1", "user2"), *CHOICES],
        [("Employee", "Manager"), *((name, PEOPLE[place // 4]) for place, name in enumerate(PEOPLE[1:]))],
        [("Customer", "Product"), *((PEOPLE[a], f"q{b % 4}") for a, b in RING)],
        [(user, f"q{item}", (user + item) % 5 + 1) for user in range(1, 60) for item in range(user % 7, 40, 9)],
    ],
)
def test_sound_tables_without_named_ends_raise_no_doubt(table, path):
    assert [note for note in read(path, text(table)).notes[1:] if "looks like a weight" not in note] == []
