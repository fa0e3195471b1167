from collections import Counter


def test_a_limit_on_size_holds_in_cypher_and_lasts(plugin, db, three):
    assert max(Counter(plugin.streamed("community", maxCommunitySize=12)).values()) <= 12
    plugin.row("write", maxCommunitySize=12)
    paths = db.values("rd_community_path")
    assert [finest for finest, _ in paths] == db.values("rd_community")
    assert sorted(Counter(top for _, top in paths).values()) == [30, 30, 30]
    plugin.row("write", maxCommunitySize=12, randomSeed=5)
    assert db.values("rd_community_path") == paths
