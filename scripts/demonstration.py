"""Loads the example into a scratch Neo4j, syncs it, and shows the reduced graph that Cypher returns."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

from scripts.scratch_neo4j import ScratchNeo4j, UnavailableError

EXAMPLE = str(Path("examples", "marketplace.csv"))
QUERY = """MATCH (a:RDBlock)-[r:RD_LINK]->(b:RDBlock) WHERE r.density > 0.05
RETURN a.block, a.role, b.block, b.role, r.edges, round(r.density, 2) AS density ORDER BY r.edges DESC"""


def command(*arguments: str, variables: dict[str, str] | None = None) -> None:
    print(f"\n$ rd-connect {' '.join(arguments)}", flush=True)
    program = Path(sys.executable).with_name("rd-connect")
    if status := subprocess.run([program, *arguments], env=os.environ | (variables or {})).returncode:
        sys.exit(status)


def main() -> None:
    with ExitStack() as stack:
        print("Starting a scratch Neo4j on loopback. The first time, Maven fetches its jars.", flush=True)
        try:
            server = stack.enter_context(ScratchNeo4j())
        except UnavailableError as error:
            print(f"No scratch Neo4j: {error}. Running the same example from CSV instead.")
            command("run", EXAMPLE)
            return
        command("load", EXAMPLE, variables=server.variables)
        command("sync", variables=server.variables)
        print(f"\n{QUERY}\n")
        with server.driver() as driver:
            records, _, columns = driver.execute_query(QUERY)
        for row in (columns, *records):
            print("".join(f"{cell!s:<11}" for cell in row).rstrip())
    print("\nThe scratch server is stopped, and its data removed.")


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        main()
        sys.exit(0)
    sys.exit(130)
