import csv
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import pytest

import rd_connect as rd
from rd_connect.cli import execute
from tests.support import PROGRAM, edge_rows, planted, write_rows, wrong


@pytest.fixture
def edges(cli):
    rows = edge_rows(planted([30, 20], 0.6, 0.02)[0])
    write_rows("edges.csv", [*rows, (0, 0, 1), rows[0]])
    return len(rows)


def table(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_run_writes_a_folder_and_one_json_object(cli, edges):
    summary = cli.json("run", "edges.csv", "-o", "out")
    assert [summary[key] for key in ("nodes", "edges", "k", "method", "self_loops", "repeats")] == [
        50,
        edges,
        2,
        "full",
        1,
        1,
    ]
    assert summary["code_length"] == rd.decompose("edges.csv").code_length < summary["one_block_code_length"]
    assert summary["seconds"].keys() == {"read", "fit", "write"}
    assert {row["node"]: int(row["block"]) for row in table("out/labels.csv")} == rd.load("out").labels
    assert sum(int(row["edges"]) for row in table("out/links.csv")) == edges
    assert [(row["size"], row["role"]) for row in table("out/blocks.csv")] == [("30", "community"), ("20", "community")]


def test_the_summary_says_what_was_found_guessed_and_left_out(cli, edges):
    status, out, err = cli("run", "edges.csv", "--regularity")
    for phrase in (
        "2 blocks in 50 nodes",
        "2 communities",
        "1 self-loop",
        "separated by commas",
        "--weight weight",
        "Add -o FOLDER",
        "looks random",
    ):
        assert phrase in " ".join(out.split())
    assert (status, "Searching" in err) == (0, True)
    assert cli("run", "edges.csv", "--no-progress")[2] == ""


def test_names_cannot_steer_the_terminal_or_a_spreadsheet(cli):
    write_rows("edges.csv", [("\x1b[2Jx", "=1+1", 1)])
    text = cli.text("run", "edges.csv", "-o", "out")
    assert "\x1b" not in text
    assert "1 name that a spreadsheet would run" in text


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["missing.csv"], 1, "No such file"),
        (["."], 1, "is a folder"),
        (["edges.csv", "--k", 51], 1, "only 50 nodes"),
        (["edges.csv", "--k", "many"], 2, "whole number"),
        (["edges.csv", "--threads", 0], 2, "from 1 up"),
        (["edges.csv", "--references", 9], 2, "--method distance"),
        (["edges.csv", "--report", "edges.csv"], 2, "replace the input"),
        (["edges.csv", "--report", "out/labels.csv"], 2, "part of the result"),
        (["edges.csv", "--report", "edges.csv/r.html"], 1, "not a folder"),
        (["edges.csv", "--sheet", "A"], 2, "--sheet does not apply"),
        (["edges.csv", "--attribute", "age"], 1, "--nodes"),
    ],
)
def test_a_failure_is_one_message_and_leaves_earlier_output(cli, edges, arguments, status, message):
    cli.json("run", "edges.csv", "-o", "out")
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    assert message in cli.error("run", *arguments, "-o", "out", status=status)
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == before


def test_generate_run_assign_report(cli):
    made = cli.json("generate", "--sizes", "60,40", "--densities", "0.02,0.4", "-o", "g.csv")
    assert (
        cli.json("run", "g.csv", "--nodes", "g-labels.csv", "--attribute", "block", "-o", "out")["edges"]
        == made["edges"]
    )
    result = rd.load("out")
    assert wrong([row["block"] for row in table("g-labels.csv")], result.membership) == 0
    assert result.roles[1].traits == ("block = 1 (100%, against 40% overall)",)
    write_rows("new.csv", [("new", node) for node in range(20)] + [("x", "y")], "source,target")
    assert cli.json("assign", "out", "new.csv", "-o", "later")["unassigned"] == 2
    assert {row["node"]: row["block"] for row in table("later/labels.csv") if not row["node"].isdigit()} == {
        "new": "1",
        "x": "",
        "y": "",
    }
    assert "replace the input" in cli.error("assign", "out", "new.csv", "-o", "out", status=2)
    cli.text("report", "out")
    assert "2 blocks in 100 nodes" in Path("out/report.html").read_text(encoding="utf-8")
    assert cli.json("generate", "--from", "out", "-o", "again.csv")["edges"] == pytest.approx(made["edges"], rel=0.1)
    assert cli.json("run", "again.csv", "--previous", "out")["k"] == 2


def test_a_matrix(cli):
    write_rows(
        "m.csv", [(f"d{i}", *[(i + j) % 2 * 5 for j in range(12)]) for i in range(14)], "," + ",".join("abcdefghijkl")
    )
    summary = cli.json("run", "m.csv", "--matrix", "--k", "2,", "-o", "out", "--report", "r.html")
    assert (summary["row_blocks"], summary["column_blocks"], summary["nodes"]) == (2, 2, 26)
    assert table("out/labels.csv")[-1]["side"] == "target"


def test_standard_input(cli, edges):
    done = subprocess.run(
        [PROGRAM, "run", "-"], input=Path("edges.csv").read_text(), capture_output=True, text=True, check=True
    )
    assert done.stdout.startswith("2 blocks in 50 nodes")


@pytest.mark.slow
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_ends_the_search(cli, sent):
    cli.json("generate", "--sizes", "6000", "--densities", "0.0025", "-o", "g.csv")
    arguments = [PROGRAM, "run", "g.csv", "--effort", "thorough", "--k", "300", "-o", "out"]
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}  # A background shell ignores it.
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, **restore) as process:
        next(line for line in process.stderr if line.startswith("Searching"))
        process.send_signal(sent)
        assert (process.stderr.read().strip(), process.wait()) == ("Interrupted.", 130)
    assert not Path("out").exists()


@pytest.mark.parametrize("command", ["run", "load"])
def test_a_layer_given_twice_is_refused(cli, edges, command):
    assert "given several" in cli.error(command, edges, "--layer", "a", "--layer", "b", status=2)


def test_arguments_are_not_expanded_as_click_would_on_windows(monkeypatch, capsys):
    monkeypatch.setenv("name", "expanded")
    monkeypatch.setattr(sys, "argv", ["rd-connect", "$name"])
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    assert execute() == 2
    assert "'$name'" in capsys.readouterr().err
