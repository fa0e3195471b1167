import bz2
import csv
import gzip
import io
import itertools
import lzma

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rd_connect as rd
from rd_adapters.files.formats import edge_table
from rd_adapters.files.tables import chunks
from tests.adapters.files.reading import read, rows

TRIANGLE = [("ann", "bob"), ("bob", "cy"), ("cy", "ann")]
WEIGHTED = [(*pair, weight) for pair, weight in zip(TRIANGLE, (1.5, 2.0, 1234.25), strict=True)]


@pytest.mark.parametrize(
    "text",
    [
        "source,target\nann,bob\nbob,cy\ncy,ann",
        "ann,bob\rbob,cy\rcy,ann\r",
        " FROM ; To \r\n ann ; bob\r\nbob;cy \r\ncy;ann\r\n\x1a",
        "dst|note|src\nbob|a, b|ann\ncy||bob\nann|x|cy\n",
        "  ann   bob\nbob\tcy  \n\ncy ann\n",
        '# made by hand, in 2024\n% "second\nann\tbob\n# a remark\nbob\tcy\ncy\tann\n',
        "Friends, as of May\n\nsource,target\nann,bob\n,\nbob,cy\n\ncy,ann\n",
        "Friends;;\n;;\nSource;Target;\nann;bob;\nbob;cy\ncy;ann;;\n",
        "My friends\nann,bob\nbob,cy\ncy,ann\n",
        "sep=;\nsource;target\nann;bob\nbob;cy\ncy;ann\n",
        '"source", "target"\n"ann" , "bob"\n"bob",cy\ncy,"ann"\n',
        "'source','target'\n'ann','bob'\n'bob','cy'\n'cy','ann'\n",
        "#source,target\nann,bob\nbob,cy\ncy,ann\n",
        ",source,target\n0,ann,bob\n1,bob,cy\n2,cy,ann\n",
        '"V1" "V2"\n"1" "ann" "bob"\n"2" "bob" "cy"\n"3" "cy" "ann"\n',
        "person,friend\nann,bob\nbob,cy\ncy,ann\n",
        "a.name,type(r),b.name\nann,KNOWS,bob\nbob,KNOWS,cy\ncy,KNOWS,ann\n",
        ":END_ID(P),since:int,:START_ID(P),:TYPE\nbob,1,ann,K\ncy,2,bob,K\nann,3,cy,K\n",
        "\ufeffsource,target\nann,bob\n\ufeffsource,target\nbob,cy\ncy,ann\n",
        "source,target\nann\xa0,bob\nbob,cy\ncy,ann\n",
    ],
)
def test_ordinary_tables(text, path):
    assert rows(read(path, text)) == TRIANGLE


@pytest.mark.parametrize(
    "text",
    [
        "source;target;Weight\nann;bob;1,5\nbob;cy;2\ncy;ann;1.234,25\n",
        'weight,source,target\n"1,5",ann,bob\n2,bob,cy\n"1 234,25",cy,ann\n',
        'source,target,weight\nann,bob,1.5\nbob,cy, 2e0\ncy,ann,"1,234.25"\n',
        "ann bob 1,5\nbob cy 2,0\ncy ann 1234,25\n",
        "ann;bob;1,5\nbob;cy;2,0\ncy;ann;1234,25\n",
    ],
)
def test_numbers(text, path):
    assert rows(read(path, text, weight=True)) == WEIGHTED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_names_stay_as_typed(encoding, pack, path):
    names = [
        "007",
        "7",
        "7.0",
        "NA",
        "null",
        "Zoë",
        "Smith, J.",
        '5" disk',
        "two\nlines",
        " padded ",
        "12345678901234567890",
        "#1",
    ]
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([("from", "to"), *itertools.pairwise(names)])
    assert list(read(path, pack(text.getvalue().encode(encoding))).nodes) == names


def test_a_code_page_is_guessed_shown_and_overridden(path):
    cities = ["Москва", "Санкт-Петербург", "Новосибирск", "Екатеринбург", "Нижний Новгород", "Казань"]
    text = "source,target\n" + "a,b\n" * 100_000 + "".join(f"{a},{b}\n" for a, b in itertools.pairwise(cities))
    edges = read(path, text.encode("cp1251"))
    assert list(edges.nodes)[2:] == cities
    assert "code page cp1251" in edges.notes[0]
    assert read(path, "source,target\nDvořák,b\n".encode("cp1250"), encoding="cp1250").nodes[0] == "Dvořák"


def test_hashtags_are_names(path):
    assert rows(read(path, "#a,#b\n#b,c\nc,#a\n")) == [("#a", "#b"), ("#b", "c"), ("c", "#a")]
    assert rows(read(path, "source,target\n#a,x\n#b,x\n#c,y\n")) == [("#a", "x"), ("#b", "x"), ("#c", "y")]


@pytest.mark.parametrize(
    ("text", "options", "message", "cure", "cured"),
    [
        ("cat,dog\nann,bob\n", {}, "Line 1.*--no-header", {"header": False}, [("cat", "dog"), ("ann", "bob")]),
        ("cat,dog\nann,bob\n", {}, "Line 1.*--header", {"header": True}, [("ann", "bob")]),
        ("source,target\na,b\n#c,a\nb,d\n", {}, "Line 3.*--comment", {"comment": "#"}, [("a", "b"), ("b", "d")]),
        ("#c,a\na,b\nb,a\n", {}, "Line 1.*--comment none", {"comment": "none"}, [("#c", "a"), ("a", "b"), ("b", "a")]),
        ("from;to;w\na;b;1,234\n", {"weight": "w"}, "line 2.*--decimal", {"decimal": ","}, [("a", "b", 1.234)]),
        ("from;to;w\na;b;1.234\n", {"weight": "w"}, "line 2.*--decimal", {"decimal": ","}, [("a", "b", 1234)]),
        ("x,y,z\n1,2,3\n", {}, "--source and --target", {"source": "z", "target": 1}, [("3", "1")]),
        ("a likes b\nb likes a\n", {}, "Line 1.*--target", {"target": 3}, [("a", "b"), ("b", "a")]),
        ('source,target\n"Al" Y,b\n', {}, "line 2.*--quote none", {"quote": "none"}, [('"Al" Y', "b")]),
        ("a:b\nb:c\n", {}, "Line 1.*--delimiter", {"delimiter": ":"}, [("a", "b"), ("b", "c")]),
        (
            "Source,Target,Type\na,b,Directed\nb,c,Undirected\n",
            {},
            "line 3.*--directed",
            {"directed": True},
            [("a", "b"), ("b", "c")],
        ),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(text, options, message, cure, cured, path):
    with pytest.raises(rd.InputError, match=message):
        read(path, text, **options)
    assert rows(read(path, **options, **cure)) == cured


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("\n# nothing\n", {}, "empty"),
        ("source,target\n", {}, "empty"),
        ("source,target\na,b\n\nb,c\nc\n", {}, "1 cell on line 5"),
        ("a\na,b\nb,c\n", {}, "1 cell on line 1"),
        ("source,target\na,b\nSmith, J.,c\n", {}, "3 cells on line 3"),
        ('source,target\n"x\ny",b\nb,\n', {}, "target is empty at line 4"),
        ('source,target\na,b\n"b,c\nc,d\n', {}, "line 3.*never closed"),
        ("source,target,w\r\na,b,1\r\n# c\r\nb,c,high\r\n", {"weight": "w"}, "line 4.*'high'"),
        ("source;target;w\na;b;1,5\nb;c;2.25\nc;d;3,5\n", {"weight": "w"}, "line 3.*--decimal"),
        ("source,target,amount\na,b,1\n", {"weight": "sum"}, "no column 'sum'.*'amount'"),
        ("source,weight\na,1\n", {}, "not clear which columns"),
        ("source,target,target\na,b,c\n", {}, "2 columns called 'target'"),
        ("source,target\nZoë,é\n".encode() + b"Zo\xeb,b\n", {}, "Line 3.*--encoding"),
        (b"source,target\n" + b"a,b\n" * 2000 + b"\0\0,c\n", {}, "zero byte on line 2002"),
        (gzip.compress(b"source,target\na,b\n", mtime=0)[:-9], {}, "compressed but damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), {}, "neither text"),
        ('{"nodes": [], "links": []}', {}, "empty"),
    ],
)
def test_a_faulty_file_names_the_line_and_the_cause(content, options, message, path):
    with pytest.raises(rd.InputError, match=message):
        read(path, content, **options)


NAMES = st.text("ab7 .,;|\t\"'é\n=", min_size=1, max_size=6).filter(lambda name: name == name.strip())


@settings(max_examples=300)
@given(
    edges=st.lists(st.tuples(NAMES, NAMES, st.integers(1, 9999)), min_size=1, max_size=25),
    delimiter=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    order=st.permutations(range(3)),
    title=st.sampled_from(["", "Export of links\n\n", "# a comment\n"]),
    trailing=st.booleans(),
    chunk=st.sampled_from([40, 1 << 22]),
)
def test_random_graphs_in_random_dialects(
    tmp_path_factory, edges, delimiter, line_end, encoding, quoting, order, title, trailing, chunk
):
    lines = []
    for row in [("Source", "Target", "Weight"), *edges]:
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, quoting=quoting).writerow([row[column] for column in order])
        lines.append(text.getvalue()[:-2] + delimiter * trailing + line_end)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chunks, "CHUNK", chunk)
        patch.setattr(edge_table, "PART_BYTES", 3 * chunk)
        found = read(
            tmp_path_factory.getbasetemp() / "random.csv", (title + "".join(lines)).encode(encoding), weight="weight"
        )
    assert rows(found) == edges


@pytest.mark.slow
@settings(max_examples=600)
@given(
    st.sampled_from(", \t"),
    st.lists(
        st.lists(
            st.sampled_from(["a", "b", "b", "", " ", '"', '"a"', '""', "#", "# ", "\xa0", "\t", "source"]),
            min_size=2,
            max_size=3,
        ),
        max_size=4,
    ),
)
def test_the_fast_reader_agrees_with_the_slow_one(tmp_path_factory, delimiter, lines):
    text = f"source{delimiter}target\n" + "\n".join(line[0] + delimiter + "".join(line[1:]) for line in lines)

    def outcome():
        try:
            return rows(read(tmp_path_factory.getbasetemp() / "odd.csv", text, delimiter=delimiter))
        except rd.InputError as error:
            return str(error)

    fast = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chunks, "_by_arrow", lambda *_: None)
        assert fast == outcome()


@pytest.mark.parametrize("delimiter", "\t, ")
@pytest.mark.parametrize("wholes", [1, 500])
def test_thousands_among_whole_numbers_are_questioned(delimiter, wholes, path):
    text = ("from;to;w\n" + "a;b;3\n" * wholes + "b;c;1.500\n").replace(";", delimiter)
    with pytest.raises(rd.InputError, match=rf"1\.500 at line {wholes + 2} .*--decimal"):
        read(path, text, weight="w")
    assert [read(path, weight="w", decimal=mark).weight[-1] for mark in ",."] == [1500, 1.5]


@pytest.mark.parametrize("other", ["3.000", "0", "0.25"])
def test_three_decimals_are_a_fraction_where_nothing_speaks_against_it(other, path):
    assert read(path, f"from\tto\tw\na\tb\t{other}\nb\tc\t1.500\n", weight="w").weight[1] == 1.5


def test_a_quote_may_be_escaped_by_a_backslash(path):
    assert rows(read(path, '~from,~to\n"The \\"Hub\\", Oslo","5\\""\n')) == [('The "Hub", Oslo', '5"')]
    assert rows(read(path, 'from,to\n"C:\\",b\n')) == [("C:\\", "b")]


@pytest.mark.parametrize(
    ("column", "yes", "no"),
    [("Type", "Orienté", "Non orienté"), ("Typ", "Gerichtet", "Ungerichtet"), ("Tipo", "Dirigida", "No dirigida")],
)
def test_direction_in_another_language(column, yes, no, path):
    text = f"Source,Target,{column}\na,b,{{}}\nb,a,{{}}\n"
    assert [read(path, text.format(word, word)).directed for word in (yes, no)] == [True, False]
    with pytest.raises(rd.InputError, match="mixed at line 3"):
        read(path, text.format(yes, no))


def test_an_unknown_type_is_pointed_out_if_direction_would_matter(path):
    text = "Source,Target,Type\na,b,Suunnattu\nb,c,Suunnattu\n"
    assert len(read(path, text).notes) == 1
    assert "--directed" in read(path, text + "b,a,Suunnattu\n").notes[1]


@pytest.mark.parametrize("types", [("directed", "acted"), ("Gericht", "Zutat"), ("Oriental", "Oriental")])
def test_a_type_of_link_is_no_direction(types, path):
    assert not read(path, "source,target,type\na,x,{}\nb,x,{}\n".format(*types)).directed
