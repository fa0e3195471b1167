import networkx as nx
import pytest

import rd_connect as rd
from tests.support import ROOT


def test_python_names_the_keyword_first_and_the_command_the_flag(cli):
    with pytest.raises(rd.OptionError, match=r"Leave out directed=True \(--directed\)"):
        rd.decompose(nx.path_graph(3), bipartite=True, directed=True)
    assert "Leave out --directed (directed=True)" in cli.error(
        "run", ROOT / "examples" / "marketplace.csv", "--bipartite", "--directed", status=2
    )
    assert "give k=2 (--k 2)" in " ".join(rd.decompose(nx.path_graph(3)).summary().split())
