import uuid

import networkx as nx
import pandas as pd

from examples.graphrag_communities import main


def write_index(folder, graph):
    """As a full indexing does, with new ids each time."""
    entities = [(str(uuid.uuid4()), node, graph.nodes[node].get("text", "Someone")) for node in graph]
    pd.DataFrame(entities, columns=["id", "title", "description"]).to_parquet(folder / "entities.parquet")
    links = [
        (str(uuid.uuid4()), one, other, "They meet", float(weight), [f"on {one}", f"on {other}"])
        for one, other, weight in [*graph.edges(data="weight"), ("Valjean", "no entity", 1)]
    ]
    columns = ["id", "source", "target", "description", "weight", "text_unit_ids"]
    pd.DataFrame(links, columns=columns).to_parquet(folder / "relationships.parquet")
    return {row[0]: row[1] for row in entities}, {row[0]: frozenset(row[1:3]) for row in links}


def members(folder, title):
    table = pd.read_parquet(folder / "communities.parquet")
    return {row.community: {title[entity] for entity in row.entity_ids} for row in table.itertuples()}


def test_the_table_has_graphrags_layout(tmp_path):
    graph = nx.les_miserables_graph()
    graph.add_node("Nobody")
    title, ends = write_index(tmp_path, graph)
    new, ended = main(tmp_path, tmp_path / "out")
    table, member = pd.read_parquet(tmp_path / "out" / "communities.parquet"), members(tmp_path / "out", title)
    assert set(table) == {
        *("id", "human_readable_id", "community", "parent", "children", "level", "title"),
        *("entity_ids", "relationship_ids", "text_unit_ids", "period", "size"),
    }
    assert (new, ended) == (list(range(len(table))), []) == (table.human_readable_id.tolist(), [])
    assert table.level.is_monotonic_increasing
    assert nx.community.is_partition(
        nx.les_miserables_graph(), [member[own] for own in table.community[table.level == 0]]
    )
    for row in table.itertuples():
        inside = graph.subgraph(member[row.community])
        assert nx.is_connected(inside)
        assert row.size == len(inside)
        assert (row.size > 10) == bool(len(row.children))
        assert list(row.children) == table.community[table.parent == row.community].tolist()
        assert row.level == (0 if row.parent == -1 else table.level[row.parent] + 1)
        assert row.parent == -1 or member[row.community] < member[row.parent]
        assert {ends[link] for link in row.relationship_ids} == set(map(frozenset, inside.edges))
        assert list(row.text_unit_ids) == sorted(f"on {node}" for node in inside)


def test_a_second_run_lists_just_the_communities_that_changed(tmp_path, capsys):
    graph, out = nx.les_miserables_graph(), tmp_path / "out"
    write_index(tmp_path, graph)
    main(tmp_path, out)
    title, _ = write_index(tmp_path, graph)
    assert main(tmp_path, out) == ([], [])
    before = members(out, title)
    graph.add_edge("Newcomer", "Favourite", weight=2)
    graph.nodes["Napoleon"]["text"] = "The emperor"
    title, _ = write_index(tmp_path, graph)
    new, ended = main(tmp_path, out)
    after, touched = members(out, title), {"Favourite", "Napoleon"}
    assert ended == [number for number, own in before.items() if own & touched]
    assert new == sorted(number for number, own in after.items() if own & touched)
    assert all(after[number] == own for number, own in before.items() if number not in ended)
    assert f"to be summarised: {new}" in capsys.readouterr().out
