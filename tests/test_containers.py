"""What can be checked of `docker/` without a Docker engine."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).resolve().parent.parent
DOCKER = ROOT / "docker"


def test_compose_keeps_the_server_private_and_mounts_a_folder_for_results():
    server, command = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"].values()
    assert all(port.startswith("127.0.0.1:") for port in server["ports"])
    assert "NEO4J_AUTH" not in server["environment"]
    assert server["environment"]["RD_PASSWORD"].startswith("${NEO4J_PASSWORD:?")
    assert server["environment"]["NEO4J_dbms_usage__report_enabled"] == "false"
    assert command["depends_on"]["neo4j"]["condition"] == "service_healthy"
    assert any(volume.endswith(":/data") for volume in command["volumes"])


@pytest.mark.parametrize("image", ["Dockerfile", "neo4j.Dockerfile"])
def test_each_file_that_a_build_names_is_sent_to_it(image):
    named = re.findall(r"(?:/source/|COPY )([a-z][\w./-]+)", (DOCKER / image).read_text())
    assert "requirements.lock" in named
    assert {f"!{name}" for name in named} <= set((ROOT / ".dockerignore").read_text().split())
    assert all((ROOT / name).exists() for name in named)


@pytest.mark.parametrize("status", [0, 1])
def test_the_first_password_arrives_whole_and_is_never_printed(status, tmp_path):
    password = "-a/b $c 'd\" /true"
    (tmp_path / "su-exec").write_text('#!/bin/sh\nshift; exec "$@"')
    (tmp_path / "neo4j-admin").write_text(f'#!/bin/sh\nprintf "%s\\n" "$@" | tee {tmp_path}/given; exit {status}')
    for program in tmp_path.iterdir():
        program.chmod(0o755)
    started = subprocess.run(
        ["bash", "-euc", f". {DOCKER}/first-password.sh; env"],
        env={"PATH": f"{tmp_path}:{os.defpath}", "RD_PASSWORD": password},
        capture_output=True,
        text=True,
    )
    assert (tmp_path / "given").read_text().splitlines() == ["dbms", "set-initial-password", "--", password]
    assert started.returncode == status
    assert password not in started.stdout + started.stderr


def test_mounted_plugins_are_loaded_beside_ours(tmp_path):
    own, mounted = tmp_path / "plugins", tmp_path / "mount"
    for jar in (own / "rd-connect.jar", mounted / "rd-connect.jar", mounted / "apoc 5.jar"):
        jar.parent.mkdir(exist_ok=True)
        jar.write_text(jar.parent.name)
    (own / "removed.jar").symlink_to(mounted / "removed.jar")
    script = DOCKER / "before-start.sh"
    variables = {"PATH": os.defpath, "NEO4J_HOME": tmp_path, "RD_MOUNTED_PLUGINS": mounted, "EXTENSION_SCRIPT": script}
    subprocess.run(["bash", "-euc", f". {script}"], env=variables, check=True)
    assert {jar.name: jar.read_text() for jar in own.iterdir()} == {"rd-connect.jar": "plugins", "apoc 5.jar": "mount"}


def test_a_checkout_that_converts_line_ends_spares_the_scripts(tmp_path):
    git = ["git", "-C", tmp_path, "-c", "core.autocrlf=true"]
    (tmp_path / ".gitattributes").write_bytes((ROOT / ".gitattributes").read_bytes())
    (tmp_path / "start.sh").write_bytes(b"true\n")
    for command in (["init"], ["add", "."], ["checkout-index", "--prefix=out/", "start.sh"]):
        subprocess.run([*git, *command], check=True, capture_output=True)
    assert (tmp_path / "out" / "start.sh").read_bytes() == b"true\n"


@pytest.mark.slow
def test_the_images_compile_step_covers_every_kernel_with_one_signature():
    code = """
import importlib, pkgutil, runpy, rd_connect
from rd_connect.base.compiling.tuned import kernels
runpy.run_path("docker/compile_kernels.py")
for module in pkgutil.walk_packages(rd_connect.__path__, "rd_connect."):
    importlib.import_module(module.name)
print(len(kernels) > 15, [kernel.__name__ for kernel in kernels if len(kernel.signatures) != 1])
"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "True []"
