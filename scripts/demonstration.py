"""Fills a scratch Neo4j with a small shop, syncs it, and asks Cypher for the nodes of the first finding.

Then it gets the same blocks from the plug-in, with a CALL.
"""

import os
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

import neo4j

from examples import shop
from scripts.scratch_neo4j import ScratchNeo4j, UnavailableError

PROGRAM = Path(sys.executable).with_name("rd-connect")
EXAMPLE = str(Path("examples", "marketplace.csv"))
QUERY = """MATCH (f:RDBlock|RDGroup {rank: 1}), (n) WHERE n.rd_path[coalesce(f.level, 0)] = coalesce(f.group, f.block)
RETURN labels(n)[0] AS label, count(*) AS nodes, collect(coalesce(n.login, n.productName, n.deviceID))[..3] AS `such as`
ORDER BY nodes DESC"""
CALL = """CALL rd.stream() YIELD node, block, confidence WHERE node:Customer
RETURN block, count(*) AS customers, round(avg(confidence), 2) AS confidence, collect(node.login)[..3] AS `such as`
ORDER BY customers DESC, block"""


def command(*arguments: str, variables: dict[str, str] | None = None) -> None:
    print(f"\n$ rd-connect {' '.join(arguments)}", flush=True)
    if status := subprocess.run([PROGRAM, *arguments], env=os.environ | (variables or {})).returncode:
        sys.exit(status)


def installed(folder: str) -> bool:
    """Without a JDK the command says so, and the demo goes on."""
    print("Building the plug-in. The first time, this also compiles the search, which takes a minute.", flush=True)
    return not subprocess.run([PROGRAM, "plugin", folder], stdout=subprocess.DEVNULL).returncode


def show(driver: neo4j.Driver, query: str) -> None:
    print(f"\n{query}\n", flush=True)
    records, _, columns = driver.execute_query(query)
    for row in (columns, *records):
        print("".join(f"{cell!s:<11}" for cell in row).rstrip())


def main() -> None:
    with ExitStack() as stack:
        print("Starting a scratch Neo4j on loopback. The first time, Maven fetches its jars.", flush=True)
        plugins = stack.enter_context(tempfile.TemporaryDirectory())
        try:
            scratch = ScratchNeo4j(settings={"server.directories.plugins": Path(plugins).as_posix()})
            has_plugin = installed(plugins)
            server = stack.enter_context(scratch)
        except UnavailableError as error:
            print(f"No scratch Neo4j: {error}. Running an example from CSV instead.")
            command("run", EXAMPLE)
            return
        with server.driver() as driver:
            shop.fill(driver)
            print("\nIt holds a shop: (:Product)<-[:BOUGHT]-(:Customer)-[:USES]->(:Device).")
            command("sync", variables=server.variables)
            show(driver, QUERY)
            if has_plugin:
                print("\nThe plug-in gives the same blocks without leaving Cypher.")
                show(driver, CALL)
    print("\nThe schema knows neither the customers' tastes, nor the few who share devices and buy gift cards.")
    print("The scratch server is stopped, and its data removed.")


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        main()
        sys.exit(0)
    sys.exit(130)
