"""Installing the jar, and the config's keys. These need no server."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from rd_adapters.neo4j.commands import sync
from rd_adapters.neo4j.plugin import building, fetching, rehearsal
from rd_adapters.neo4j.plugin.config import ALL_KEYS, KEYS

ROOT = Path(__file__).resolve().parents[4]


def test_the_command_writes_one_jar_that_names_this_python(cli, classes, tmp_path, monkeypatch):
    monkeypatch.setattr(building, "compiled_classes", lambda: classes)
    monkeypatch.setattr(rehearsal, "rehearse", lambda progress: None)  # The images' test covers that.
    assert "Restart the server" in cli.text("plugin", tmp_path, "--idle-seconds", 5)
    assert os.listdir(tmp_path) == [building.JAR]
    with zipfile.ZipFile(tmp_path / building.JAR) as jar:
        settings = json.loads(jar.read(building.SETTINGS))
        assert {name.split("/")[0] for name in jar.namelist()} == {"META-INF", "rdconnect"}  # Jackson is shaded.
    assert (settings["command"][0], settings["idle_seconds"]) == (sys.executable, 5)


def test_a_jar_that_the_server_has_locked_is_named_before_the_build(cli, tmp_path, monkeypatch):
    def locked(path, target):
        raise PermissionError

    (tmp_path / building.JAR).touch()
    monkeypatch.setattr(Path, "replace", locked)
    assert "Stop the server" in cli.error("plugin", tmp_path)


def test_the_read_procedures_keep_out_of_the_parallel_runtime(classes, tmp_path):
    (tmp_path / "Procedures.class").write_bytes(classes["rdconnect/Procedures.class"])
    methods = subprocess.check_output(["javap", "-v", tmp_path / "Procedures.class"], text=True).split("\n  public ")
    assert ["NotThreadSafe" in method for method in methods[1:] if "Mode;.READ" in method] == [True] * 5


def test_what_is_missing_is_named(cli, classes, tmp_path, monkeypatch):
    assert "There is no folder" in cli.error("plugin", tmp_path / "plugins", status=2)
    home = os.environ.get("JAVA_HOME") or Path(shutil.which("javac")).resolve().parents[1]
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("JAVA_HOME", raising=False)
    assert "needs a JDK 17" in cli.error("plugin", tmp_path)
    monkeypatch.setenv("JAVA_HOME", str(home))
    assert "needs Maven" in cli.error("plugin", tmp_path)
    assert os.listdir(tmp_path) == []


@pytest.mark.slow
def test_a_wheel_has_all_that_the_jar_is_built_from(classes, tmp_path):
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", tmp_path, ROOT], check=True)
    code = "from rd_adapters.neo4j.plugin import building as b; print(b.__file__, b.edition(), *b.compiled_classes())"
    said = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert said.startswith(str(tmp_path))
    assert said.strip().endswith(" ".join([building.edition(), *classes]))


def test_each_flag_of_sync_has_a_key_unless_it_is_withheld():
    withheld = "uri username database env-file output report json progress dry-run index"
    flags = {flag.opts[-1] for flag in sync.params}
    assert flags - {f"--{name}" for name in withheld.split()} | {"--subgraph"} == {
        key.flag for key in KEYS["write"].values()
    }


def test_the_manual_lists_every_key():
    manual = (ROOT / "docs" / "plugin.md").read_text()
    assert [key for key in ALL_KEYS if f"`{key}`" not in manual] == []


@pytest.mark.parametrize("last", [9, 10**12])
def test_ids_are_found_whether_they_lie_close_or_far_apart(last):
    positions = fetching._Positions(np.array([7, last, 4]))
    assert positions.of(np.array([0, 3, 4, 5, 7, last, last + 1, last + 99])).tolist() == [-1, -1, 2, -1, 0, 1, -1, -1]
