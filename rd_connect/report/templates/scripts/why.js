// The card of one node: where it sits, and why.

const MOST_NEIGHBOURS = 12;

// The blocks that a node links to. A file without the links may still know the main one.
function blocksLinkedBy(node) {
  if (members.links) {
    const partners = partnersOf(node, (far) => far.block);
    return atlas.weighted ? sortedBy(partners, ({ weight }) => -weight) : partners;
  }
  if (!node.degree) return [];
  const { block, links } = members.partners;
  const edges = links[node.index];
  return [
    { from: node, to: atlas.blocks.unit(block[node.index]), edges, share: edges / node.degree, layers: new Map() },
  ];
}

// The share of a block's links that lead to another block, or undefined if this file does not hold it.
function usualShare(block, far) {
  const found = partnersOf(block).find(({ to }) => to === far);
  return found?.share ?? (atlas.blocks.columns.cells.complete ? 0 : undefined);
}

// A node is in the block whose members link most as it does, so compare the two on its main partner.
function reasonWords(node, [main]) {
  if (node.degree === 0) return "It has no links.";
  if (!main) return "Its own links are not in this file.";
  const far = main.to === node.block ? "its own block" : `block ${main.to.number}`;
  const own =
    node.degree === 1
      ? `Its one link is with ${far}`
      : `It has ${whole(main.edges)} of its ${whole(node.degree)} links (${percent(main.share)}) with ${far}`;
  const [usual, rival] = [node.block, node.runnerUp].map((block) => block && usualShare(block, main.to));
  if (usual === undefined) return `${own}.`;
  const against = rival === undefined ? "" : `, and the runner-up ${percent(rival)}`;
  return `${own}. Its block as a whole has ${percent(usual)} there${against}.`;
}

// Where all pairs are linked, as in a table of measurements, only the weights tell blocks apart.
function weightWords(node, [main]) {
  if (!atlas.weighted || main?.signed === undefined) return "";
  const mean = ({ signed, edges }) => rounded(signed / edges, 3);
  const [usual, rival] = [node.block, node.runnerUp].map(
    (block) => block && partnersOf(block).find(({ to }) => to === main.to),
  );
  const others = [usual && `${mean(usual)} for its block`, rival && `${mean(rival)} for the runner-up`].filter(Boolean);
  return ` Its mean weight there is ${mean(main)}${others.length ? `, against ${others.join(" and ")}` : ""}.`;
}

function neighbourWords(node) {
  const neighbours = neighboursOf(node);
  const shown = neighbours.slice(0, MOST_NEIGHBOURS).map((other) => linkTo(other, shortened(other.title, 40)));
  const more = neighbours.length > shown.length ? ` and ${whole(neighbours.length - shown.length)} more` : "";
  return shown.length > 0 && html("p", { id: "neighbours" }, "Linked to ", separated(shown, ", "), more, ".");
}

function memberCard(node) {
  const key = node.title !== node.name && html("bdi", { class: "headline" }, node.name);
  const heading = cardHeading(html("bdi", {}, shortened(node.title, 300)), " ", key);
  const block = node.block;
  if (!block)
    return html("div", {}, heading, html("p", {}, "It has no block, because none of its links leads to a known node."));
  const partners = blocksLinkedBy(node);
  const runnerUp = node.runnerUp ? ` The runner-up is block ${node.runnerUp.number}.` : "";
  const home = `block ${block.number} and community ${node.community}`;
  const where = `It is in ${home}, with confidence ${chance(node.percent)}.${runnerUp}`;
  const usual = ({ to }) =>
    usualShare(block, to) !== undefined && `its block has ${percent(usualShare(block, to))} there`;
  return [
    html(
      "div",
      {},
      heading,
      html("p", { id: "where" }, withBlockLinks(where)),
      html("p", { id: "why" }, withBlockLinks(reasonWords(node, partners)), weightWords(node, partners)),
      html(
        "p",
        {},
        `${block.title}: `,
        html("span", { class: "tag" }, block.role),
        " ",
        withBlockLinks(block.value("sentence")),
      ),
    ),
    members.links && html("div", {}, partnerList("Where its links lead", partners, null, usual), neighbourWords(node)),
  ];
}
