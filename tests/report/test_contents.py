"""What the page holds: text as text, every kind of data, and no more than fits."""

import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import expect

import rd_connect as rd
from rd_connect.base.options import Reading
from rd_connect.base.workers import Workers
from rd_connect.decomposition import record_of
from rd_connect.graphs.sources.building import build_graph
from rd_connect.predict.links import study
from rd_connect.report import contents
from tests.random_graphs import KINDS, random_edges
from tests.report.examples import changed, cliques, result_of
from tests.support import ROOT, planted

HOSTILE = ["<img src=x onerror=alert(1)>", "</script><script>alert(2)</script>", "$x^$", "{{ 7*7 }}", "😀 é", "<!--"]
#: Draws every place, and gives each block's and each node's links as the page has them.
VISIT_ALL = """() => {
  const unitsOf = tier => range(tier.count).map(index => tier.unit(index));
  const units = [atlas.blocks, ...Object.values(atlas.outlines).flat()].flatMap(unitsOf);
  for (const item of [...units, member(0)]) { history.replaceState(null, "", item.href); followAddress(); }
  return {
    cells: unitsOf(atlas.blocks).map(block => partnersOf(block).map(p => [p.to.index, p.outgoing, p.edges])),
    densities: unitsOf(atlas.blocks).map(block => block.density),
    weight: range(members.row.length).flatMap(i => member(i).links).reduce((total, l) => total + l.sign * l.weight, 0),
    text: document.body.innerText + byId("views").innerHTML,
  };
}"""


def find(page, name):
    page.fill("#search", name)
    page.get_by_role("option").first.click()


def test_names_kinds_and_layers_stay_text(opened):
    graph = nx.relabel_nodes(nx.disjoint_union(nx.complete_graph(6), nx.complete_graph(9)), dict(enumerate(HOSTILE)))
    nx.set_node_attributes(graph, {node: HOSTILE[node in HOSTILE] for node in graph}, "kind")
    nx.set_edge_attributes(graph, HOSTILE[0], "type")
    page = opened(rd.decompose(graph, kind="kind", layer="type"), graph)
    expect(page.locator("#contents")).to_contain_text(HOSTILE[1])
    for name in HOSTILE:
        find(page, name)
        expect(page.locator("#place")).to_have_text(name)
    expect(page.locator("#partners")).to_contain_text(HOSTILE[0])
    assert page.locator("#map img, #map script").count() == 0
    assert "&lt;img" in rd.decompose(nx.path_graph(HOSTILE[:2]))._repr_html_()


def test_a_node_is_found_by_its_caption_or_its_key(opened):
    result = changed(result_of(cliques(2, 3), 3), captions=["Zürich", "Bern", "Chur", "Sion", "Thun", "Biel"])
    page = opened(result)
    for wanted in ("zurich", "c0n0"):
        find(page, wanted)
        expect(page.locator("#place")).to_have_text("Zürich c0n0")


@pytest.mark.parametrize(
    "kind", ["plain", "two-mode counts", "layers, directed, counts", "gaps, signed, two-mode", "gaps, directed, counts"]
)
def test_the_page_has_the_results_own_figures(opened, kind, rng):
    edges, options = random_edges(rng, 40, 300, **KINDS[kind])
    result = rd.decompose(edges, k=4, **options)
    seen = opened(result, edges).evaluate(VISIT_ALL)
    counts = np.zeros((4, 4), int)
    for block, partners in enumerate(seen["cells"]):
        for other, outgoing, both_ways in partners:
            counts[block, other] = outgoing if result.directed else both_ways
    np.testing.assert_array_equal(counts, result.edge_counts)
    np.testing.assert_allclose(seen["densities"], np.diag(result.densities))
    assert seen["weight"] / 2 == pytest.approx(
        (result.weight_sums if result.directed else np.triu(result.weight_sums)).sum()
    )
    assert not any(word in seen["text"] for word in ("NaN", "undefined", "Infinity"))


def test_no_links_and_no_block(opened):
    page = opened(rd.decompose(np.zeros((3, 3))), np.zeros((3, 3)))
    expect(page.locator("h1")).to_contain_text("1 block in 3 nodes and 0 edges")
    assert "NaN" not in page.evaluate(VISIT_ALL)["text"]
    graph = nx.ring_of_cliques(2, 8)
    result = rd.decompose(graph)
    graph.add_node("stranger")
    page = opened(result.assign(graph), graph)
    find(page, "stranger")
    expect(page.locator("#card")).to_contain_text("It has no block")


def test_blocks_of_distances_have_no_links_to_draw(opened):
    distances = np.abs(np.arange(0, 60, 6)[:, None] - np.arange(60))
    page = opened(rd.decompose_distances(distances, k=2))
    assert "NaN" not in page.evaluate(VISIT_ALL)["text"]
    expect(page.locator("#picture .disc")).to_have_count(1)


def test_irregular_pairs_lead_to_their_blocks(opened):
    page = opened(rd.decompose(planted([60, 60], 0.5, 0.02)[0], k=1, regularity=True))
    page.locator("#irregular a").first.click()
    expect(page.locator("#place")).to_contain_text("Block 0")


def test_without_scripts_the_largest_blocks_are_listed(opened):
    page = opened(result_of(cliques(3, 3), 3), java_script_enabled=False)
    expect(page.locator("noscript td").last).to_have_text("c2n0, c2n1, c2n2")


@pytest.fixture
def crowd(monkeypatch):
    """Names and links that pack badly, in 100 blocks."""
    rng = np.random.default_rng(0)
    names = [f"{number:x}" for number in rng.integers(2**40, size=3000)]
    edges = rd.EdgeList(names, *rng.integers(3000, size=(2, 15_000)))
    graph = build_graph(edges, Reading())
    result = result_of(graph, 30)
    monkeypatch.setattr(contents, "MOST_SCORED_LINKS", 0)
    return result, graph, {name: len(part) for name, part in contents.gather(record_of(result), graph).parts.items()}


@pytest.mark.slow
def test_without_room_for_the_links_a_node_keeps_its_main_partner(opened, crowd, monkeypatch):
    result, graph, sizes = crowd
    far = result.membership[np.r_[graph.target[graph.source == 7], graph.source[graph.target == 7]]]
    reason = f"It has {np.bincount(far).max()} of its {len(far)} links"
    for room in (sum(sizes.values()), sum(sizes.values()) - 1):
        monkeypatch.setattr(contents, "_ROOM", room)
        page = opened(result, graph)
        find(page, graph.nodes[7])
        expect(page.locator("#why")).to_contain_text(reason)
    expect(page.locator("#left-out")).to_contain_text("The links of single nodes are left out")
    expect(page.get_by_alt_text("The adjacency matrix")).to_be_visible()
    monkeypatch.setattr("rd_connect.report.page._MOST_BYTES", 0)
    expect(opened(result, graph).get_by_alt_text("The adjacency matrix")).to_have_count(0)


def test_without_room_for_all_nodes_and_cells_the_totals_stay_and_the_page_says_so(opened, crowd, monkeypatch):
    result, graph, sizes = crowd
    monkeypatch.setattr(contents, "_ATLAS_ROOM", sizes["atlas"] - 1)
    monkeypatch.setattr(contents, "_ROOM", sizes["atlas"] + sizes["members"] // 2)
    monkeypatch.setattr(contents, "_LEAST_DETAIL", 10)
    assert sum(map(len, contents.gather(record_of(result), None).parts.values())) <= contents._ROOM
    monkeypatch.setattr(contents, "MOST_SCORED_LINKS", graph.edges)
    page = opened(result, graph, address="#block-99")
    expect(page.locator("#left-out")).to_contain_text("of 3,000 nodes, some from each block")
    expect(page.locator("#left-out")).to_contain_text("links between blocks are left out")
    expect(page.locator("#pager")).to_contain_text("of its 30 members")
    expect(page.locator("#contents")).to_contain_text(f"{graph.nodes[2970]}typical")
    counts = result.edge_counts[99]
    assert page.evaluate("current.insideShare") == pytest.approx(2 * counts[99] / (counts.sum() + counts[99]))
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Show all 50").click()
    expect(page.locator("#surprises td:first-child bdi")).to_have_count(100)
    assert 0 < page.locator("#surprises td:first-child a").count() < 100


def test_a_report_keeps_to_the_threads_that_were_asked_for(cli, monkeypatch):
    asked = []
    monkeypatch.setattr(study, "Workers", lambda threads: asked.append(threads) or Workers(threads))
    cli.text("run", ROOT / "examples" / "marketplace.csv", "--threads", 1, "--report", "report.html")
    assert asked == [1]
