"""Running the code in the docs. Blocks marked `text` are only shown."""

import re
import shlex
import shutil

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def snippets(page, database):
    """The page's blocks that need a database, or those that do not, as (language, code)."""
    for marks, code in re.findall(r"(?ms)^```([^\n]*)\n(.*?)^```", page.read_text(encoding="utf-8")):
        if marks != "text" and database == (marks == "cypher" or marks.endswith("neo4j")):
            yield marks.split()[0], code


def run_snippets(page, cli, db=None):
    shutil.copytree(ROOT / "examples", "examples", dirs_exist_ok=True)
    for language, code in snippets(page, db is not None):
        if language == "python":
            exec(code, {})
        elif language == "cypher":
            assert db.ask(code), code
        else:
            for program, *arguments in map(shlex.split, code.splitlines()):
                assert program == "rd-connect"
                assert cli.text(*arguments)
