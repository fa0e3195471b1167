"""Graphviz's DOT."""

import pytest

import rd_connect as rd
from rd_adapters.files import limits
from tests.adapters.files.reading import read, rows


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("a -> b -> c; z", "ab bc"),
        ("a->{b c} {a;b}->z", "ab ac az bz"),
        ("a, b -> c z", "ac bc"),
        ("subgraph s {a} subgraph s {b} z -> subgraph s {} c", "za zb"),
        ('graph [x="p -> q"] rankdir=LR a:port:n -> "b":s /* c -> a */ c // z -> a\n# y\n z', "ab"),
        ('a [label=<<i>"</i> -&gt; x>] "b" + "" -> c [label="\\" ]"] z', "bc"),
    ],
)
def test_statements(body, expected, path):
    edges = read(path, f"// made by a tool\nDiGraph {{ {body} }}")
    assert (sorted(edges.nodes), edges.directed) == (list("abcz"), True)
    assert " ".join(a + b for a, b in rows(edges)) == expected


def test_names_stay_as_typed(path):
    edges = read(path, 'graph { 007 -- 7.0 -- -1 -- Zoë -- "say \\"hi\\"" -- "long \\\r\nname" -- "node" }')
    assert (list(edges.nodes), edges.directed) == (["007", "7.0", "-1", "Zoë", 'say "hi"', "long name", "node"], False)


def test_defaults_hold_from_their_statement_to_the_end_of_their_subgraph(path):
    text = 'graph { edge [weight=2] a--b { node [team=x] edge [weight="3.5"] b--c } c--d d--a [weight=1.500] }'
    edges = read(path, text, weight=True)
    assert rows(edges) == [("a", "b", 2), ("b", "c", 3.5), ("c", "d", 2), ("d", "a", 1.5)]
    assert edges.attributes == {"team": [None, None, "x", None]}


def test_a_strict_graph_has_no_parallel_edges(path):
    text = "graph { a--b [weight=2] b--a [weight=3] }"
    assert rows(read(path, text, weight=True)) == [("a", "b", 2), ("b", "a", 3)]
    assert rows(read(path, f"strict {text}", weight=True)) == [("a", "b", 3)]


def test_what_is_left_aside_is_pointed_out(path):
    edges = read(path, "digraph { a->b [dir=back] b->c [style=invis] c->a } digraph { x }")
    assert rows(edges) == [("a", "b"), ("b", "c"), ("c", "a")]
    assert "only the first" in edges.notes[1]
    assert "drawing of 2" in edges.notes[2]


CROWD = "{" + " ".join(f"n{number}" for number in range(1100)) + "}"


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("a -- b }", "'--' is out of place"),
        ("a -> my-name }", "'-' is out of place"),
        ("a -> 2b }", "'2' is out of place"),
        ('a -> "b }', "out of place"),
        ("a -> b", "ends too soon"),
        ("a } b -> c }", "'b' is out of place"),
        ("{" * 200, "more than 100 deep"),
        (f"{CROWD} -> {CROWD} }}", "far more edges"),
    ],
    ids=range(8),
)
def test_faulty_dot_names_the_line(rest, message, path):
    with pytest.raises(rd.InputError, match=f"Line 2 .*{message}"):
        read(path, f"digraph {{\n{rest}")


@pytest.mark.parametrize("text", ["graph { a -- b }", '{"links": [["a", "b"]]}'])
def test_documents_have_a_limit_of_size(text, path, monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT", len(text))
    assert rows(read(path, text)) == [("a", "b")]
    with pytest.raises(rd.InputError, match=r"the most that is read.*CSV"):
        read(path, text + "\n")
