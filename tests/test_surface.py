"""The public names, arguments and flags, and result folders of each format. Programs and data rely on all of them."""

import dataclasses
import inspect
import json
import pkgutil
from importlib import import_module

import networkx as nx

import rd_connect as rd
from rd_adapters import files, igraph, neo4j, networkx
from rd_connect import toolkit
from rd_connect.base.options import Fitting, Reading
from rd_connect.cli import group
from tests.support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"


def described(thing):
    if thing is rd.Decomposition:
        names = {*dir(thing), *(field.name for field in dataclasses.fields(thing))}
        return " ".join(sorted(name for name in names if not name.startswith("_")))
    if isinstance(thing, type) and issubclass(thing, Exception):
        return " ".join(base.__name__ for base in thing.__bases__)
    signature = inspect.signature(thing)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


def surface():
    found = {
        f"{module.__name__}.{name}": described(getattr(module, name))
        for module in (rd, files, igraph, neo4j, networkx)
        for name in module.__all__
    }
    found["options"] = described(Reading) + described(Fitting)
    for name in group.list_commands(None):
        flags = [
            flag
            for parameter in group.get_command(None, name).params
            for flag in parameter.opts + parameter.secondary_opts
        ]
        found[f"rd-connect {name}"] = " ".join(flags)
    return found


def test_the_surface_is_as_pinned():
    """Add to surface.json what is new. Whatever it holds already must stay."""
    assert surface() == json.loads((ROOT / "tests" / "surface.json").read_text())


def test_the_toolkit_stays_small():
    parts = [import_module(f"{toolkit.__name__}.{part.name}") for part in pkgutil.iter_modules(toolkit.__path__)]
    assert sum(len(module.__all__) for module in (toolkit, *parts)) <= 60


def test_a_result_folder_of_format_1_opens_whole():
    result = rd.load(FIXTURES / "folder-format-1")
    assert result.nodes[:3] == ("=Zoë", ("a", 1), 2)
    assert result.membership.tolist() == [0] * 9 + [1] * 7
    assert result.edge_counts.tolist() == [[72, 1], [0, 42]]
    assert result.weight_sums.tolist() == [[144, -1], [0, 126]]
    assert list(result.layer_counts) == ["positive", "negative"]
    assert (result.directed, result.roles[1].word, result.regularity.irregular.any()) == (True, "community", False)
    assert result.assign(nx.DiGraph([("new", 12, {"weight": 3})])).labels["new"] == 1


def test_a_result_folder_of_format_2_opens_whole():
    """Six teams of five people rate their own four films. One rating crosses, and one person has none."""
    result = rd.load(FIXTURES / "folder-format-2")
    assert (result.model, round(result.code_length, 3)) == ("nested", 527.746)
    assert result.kinds == ("person",) * 6 + ("film",) * 6 + ("person",)
    assert [level.sizes.tolist() for level in result.levels] == [[5] * 6 + [4] * 6 + [1], [9] * 6 + [1]]
    assert (result.edge_counts[0, 6:8].tolist(), result.weight_sums[0, 6:8].tolist()) == ([1, 20], [3, 92])
    assert sorted(set(result.community_membership)) == list(range(7))
    assert (round(result.modularity, 3), round(result.chance_modularity, 3)) == (0.774, 0.649)
    newcomer = nx.Graph([("new", f"f2{film}", {"stars": 5}) for film in range(4)])
    nx.set_node_attributes(newcomer, {node: "person" if node == "new" else "film" for node in newcomer}, "kind")
    assert result.assign(newcomer).labels["new"] == result.labels["p20"] == 1


def test_a_result_folder_of_format_3_opens_whole():
    """Forty nodes of noise, cut to a limit of 25, and a clique that was new."""
    result = rd.load(FIXTURES / "folder-format-3")
    assert (result.sizes.tolist(), round(result.code_length, 3)) == ([40, 7], 548.752)
    assert [finding[:3] for finding in result.findings] == [(0, 1, 7)]
    assert [len(set(level)) for level in result.community_levels] == [5, 2]
    assert (set(result.stability), result.community_stability[:2].tolist()) == ({1}, [0.398, 0.404])
    assert rd.compare(result, result) == []
    assert result.assign(nx.Graph([("new", f"n10{node}") for node in range(7)])).labels["new"] == 1
