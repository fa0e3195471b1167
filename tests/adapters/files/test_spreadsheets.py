"""Order lists, mail logs, pivot tables and surveys."""

from pathlib import Path

import pytest

import rd_connect as rd
from rd_adapters.files import File
from tests.adapters.files.reading import read, rows
from tests.adapters.files.samples import workbook

ORDERS = "Customer,Product,Quantity\nann,tea,2\nbob,tea,3\nann,jam,4\n"


def matrix(path, text, **settings):
    """The names, the sum of the entries, and the share of observed cells that are not zero."""
    path.write_text(text, encoding="utf-8")
    result = rd.decompose_matrix(File(path, **settings), k=(1, 1))
    return " ".join(result.nodes), result.weight_sums[0, 1], result.densities[0, 1]


@pytest.mark.parametrize(
    "text",
    [
        "Row Labels,p,q,r\na,2,,\nb,,1,\n",
        "Name,p,q,r\na,2,0,0\nb,no,x,0\n",
        "Count of Event,Column Labels,,,\nRow Labels,p,q,r,Grand Total\na,2,,,2\nb,,1,,1\nGrand Total,2,1,,3\n",
        "who,p,q,r,All\na,2,0,0,2\nb,0,1,0,1\nAll,2,1,0,3\n",
        "who,p,q,r\na,2,0,0\nb,0,1,0\nTotal,2,1,0\n",
    ],
)
def test_pivot_tables(text, path):
    assert matrix(path, text) == ("a b p q r", 3, 1 / 3)


def test_a_node_may_be_called_total(path):
    assert matrix(path, "firm,p,q\nBP,1,0\nShell,0,1\nTotal,5,0\n")[:2] == ("BP Shell Total p q", 7)
    for amount in ("9", ""):
        assert rows(read(path, f"{ORDERS}Total,oil,{amount}\n"))[-1] == ("Total", "oil")


def test_a_few_empty_answers_are_unobserved_unless_the_caller_knows_better(path):
    text = "Name,p,q\na,2,\nb,4,1\n"
    assert (matrix(path, text)[2], matrix(path, text, blank="zero")[2]) == (1, 3 / 4)
    assert matrix(path, "Name,p,q\na,x,\nb,x,x\n")[2] == 3 / 4
    assert matrix(path, "Name,p,q\na,x,\nb,x,x\n", blank="unobserved")[2] == 1
    assert matrix(path, "Name,p,q,r\na,2,,\nb,,1,\n")[2] == 1
    assert "Most cells are empty" in rd.decompose_matrix(path).notes[0]


@pytest.mark.parametrize(
    ("text", "settings", "names"),
    [
        ("Respondent ID,p,q\n17,1,2\n40,3,4\n", {}, "17 40 p q"),
        ("Name:,p,q\n17,1,2\n40,3,4\n", {}, "17 40 p q"),
        ("Gini index,gdp\n1,2\n3,4\n", {}, "row 1 row 2 Gini index gdp"),
        ("district,yes,no\na,1,2\nb,3,4\n", {}, "a b yes no"),
        ("Savile Row,1,2\nb,3,4\n", {}, "Savile Row b column 2 column 3"),
        ("p,q\n100%,200%\n300%,400%\n", {}, "row 1 row 2 p q"),
        ("Name,2024,2025\na,1,2\nb,3,4\n", {}, "a b 2024 2025"),
        ("Town,2022,2023,2024,2025\na,1,2,0,0\nb,3,4,0,0\n", {}, "a b 2022 2023 2024 2025"),
        ("Timestamp,Who,p,q\n10:00,a,1,2\n10:01,b,3,4\n", {"source": "Who"}, "a b p q"),
    ],
)
def test_numbers_that_are_names(text, settings, names, path):
    assert matrix(path, text, **settings)[:2] == (names, 10)


@pytest.mark.parametrize("last", ["Total,,9\n", "Total,All,9\r\n\r\n", "Summe:,,\n,,\n"])
def test_totals_under_a_list_are_skipped_and_shown(last, path):
    edges = read(path, ORDERS + last, weight="Quantity")
    assert rows(edges) == [("ann", "tea", 2), ("bob", "tea", 3), ("ann", "jam", 4)]
    assert "totals on line 5 skipped" in edges.notes[0]


def test_a_caption_of_two_cells_is_a_title(path):
    text = "Exported:,1 May,,\n,,,\nDate,Customer,Product,Count\n1 May,ann,tea,2\n2 May,bob,tea,3\n"
    assert rows(read(path, text)) == [("ann", "tea"), ("bob", "tea")]


def test_money_and_percentages(path):
    def weights(*cells):
        return read(path, "from;to;w\n" + "".join(f"a;b;{cell}\n" for cell in cells), weight="w").weight.tolist()

    assert weights("$1,214.09", "-$5", "0") == [1214.09, -5, 0]
    assert weights("6.070,45 €", "1\xa0€") == [6070.45, 1]
    assert weights("10%", "2.5 %") == [0.1, 0.025]
    with pytest.raises(rd.InputError, match=r"in \$, but the one at line 3 .* is in €"):
        weights("$1", "2 €")


def test_several_names_in_a_cell(path):
    text = "From,To,Size\na,b; c,1\nb,a;c;,2\nc,a; b,3\nb,c; a,4\n"
    with pytest.raises(rd.InputError, match="--split ';'"):
        read(path, text)
    assert rows(read(path, weight="Size", split=";"))[:4] == [
        ("a", "b", 1),
        ("a", "c", 1),
        ("b", "a", 2),
        ("b", "c", 2),
    ]
    assert rows(read(path, split="none"))[0] == ("a", "b; c")
    assert len(read(path, 'From,To\n"Li, A","Ng, B"\n"Ng, B","Wu, C"\n').nodes) == 3


def test_doubtful_names_are_pointed_out(path):
    assert "'Li Ng' and 'li ng '" in read(path, 'from,to\nLi Ng,b\n"li ng ",b\n').notes[-1]
    assert "add --bipartite" in read(path, "Customer No,Item No\n1,2\n2,2\n").notes[-1]
    for header in ("source,target", "user1,user2"):
        assert len(read(path, f"{header}\n1,2\n2,3\n").notes) == 1


def test_attributes_from_another_sheet_and_new_rows_of_a_matrix(cli):
    people = [[f"p{row}", *[row % 2] * 8, *[1 - row % 2] * 8] for row in range(40)]
    header, teams = ["Name", *"abcdefghijklmnop"], [["Name", "Team"], *([row[0], "xy"[row[1]]] for row in people)]
    sheets = {"Answers": [header, *people], "Teams": teams, "Late": [header, ["new", *people[1][1:]]]}
    Path("book.xlsx").write_bytes(workbook(sheets))
    run = "run", "book.xlsx", "--matrix", "--sheet", "Answers", "--nodes", "book.xlsx", "--attribute", "Team"
    assert "--node-sheet" in cli.error(*run[:-2])
    assert "Team = x (100%, against 50% overall)" in cli.text(*run, "-o", "out")
    cli.json("assign", "out", "book.xlsx", "--matrix", "--sheet", "Late", "-o", "late")
    assert rd.load("late").labels["new"] == rd.load("out").labels["p1"]


def test_outputs_that_would_mislead(cli):
    Path("orders.csv").write_text(ORDERS)
    assert "folder of files" in cli.error("run", "orders.csv", "-o", "out.xlsx", status=2)
    assert "ends in .html" in cli.error("run", "orders.csv", "--report", "out.pdf", status=2)
    assert "one name" in cli.error("run", "orders.csv", "--weight", "a", "--weight", "b", status=2)
    assert "earlier result" not in cli.text("run", "orders.csv", "-o", "out", "--report", "out/report.html")
    assert "report.html is from an earlier result" in cli.text("run", "orders.csv", "-o", "out")
    assert "give --k 2,2" in cli.text("run", "orders.csv", "--bipartite", "--k", 2)


def test_a_workbook_has_numbers_and_text_that_looks_like_numbers(path):
    def weights(*cells, **settings):
        book = workbook({"S": [["from", "to", "w"], *(["a", "b", cell] for cell in cells)]})
        return read(path, book, weight="w", **settings).weight.tolist()

    assert weights(3, 1.125) == [3, 1.125]
    assert weights(2.25, "1,5") == [2.25, 1.5]
    for number in (3, 2.5):
        with pytest.raises(rd.InputError, match=r"1\.500 .*--decimal"):
            weights(number, "1.500")
        assert weights(number, "1.500", decimal=",") == [number, 1500]


def test_the_only_sheet_with_the_named_columns_is_read(path):
    sheets = {"Trips": [["from", "to"], ["a", "b"]], "Orders": [["Customer", "Product"], ["ann", "tea"]]}
    assert rows(read(path, workbook(sheets), source="customer", target="product")) == [("ann", "tea")]
