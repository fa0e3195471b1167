"""The tests' plug-in folder: the real jar, whose worker a test can hold up or break."""

import sys

from rd_adapters.neo4j.plugin import building

IDLE_SECONDS = 8
#: The real worker, which stops at a stage while a file of that name exists, and first runs the file `fault`.
STEERED_WORKER = """
import pathlib, sys, time
from rd_adapters.neo4j import syncing
from rd_adapters.neo4j.plugin import worker
from rd_adapters.neo4j.stored import writing

here = pathlib.Path(__file__).parent

def held(stage, plain):
    def wait(*arguments, **options):
        while (here / stage).exists():
            (here / "reached").touch()
            time.sleep(0.02)
        return plain(*arguments, **options)
    return wait

syncing.fit_and_plan = held("fit", syncing.fit_and_plan)
writing.replace_reduced_graph = held("write", writing.replace_reduced_graph)
if (here / "fault").exists():
    exec((here / "fault").read_text())
worker.main(int(sys.argv[1]))
"""


def install(folder, classes):
    (folder / "steered.py").write_text(STEERED_WORKER)
    (folder / "python").write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    (folder / "python").chmod(0o755)
    command = [str(folder / "python"), str(folder / "steered.py")]
    with open(folder / building.JAR, "wb") as jar:
        building.pack(jar, classes, building.settings(IDLE_SECONDS) | {"command": command})
