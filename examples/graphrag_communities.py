"""Communities for Microsoft's GraphRAG, in place of its `create_communities` step.

    python examples/graphrag_communities.py INDEX OUTPUT [--max-size 10]

It reads entities.parquet and relationships.parquet from the folder INDEX, and writes OUTPUT/communities.parquet in the
layout of https://microsoft.github.io/graphrag/index/outputs. Run again with the same OUTPUT, it lists what changed.
A community keeps its number for just as long as its entities, their relationships and their descriptions stay the same,
so only those with a new number need a new report. It needs pandas.
"""

import argparse
import json
import uuid
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import pandas as pd

import rd_connect as rd

COLUMNS = ["id", "human_readable_id", "community", "level", "parent", "children", "title"]
COLUMNS += ["entity_ids", "relationship_ids", "text_unit_ids", "period", "size"]


def fingerprint(entities, relationships):
    """A UUID of all that a report is written from. GraphRAG's own ids are drawn anew by each full indexing."""
    texts = [[row.title, row.description] for row in entities]
    texts += [[row.source, row.target, row.description] for row in relationships]
    return str(uuid.uuid5(uuid.NAMESPACE_OID, json.dumps(sorted(map(json.dumps, texts)))))


def hierarchy(result, entities, relationships):
    """A record for each community, coarsest first. `parent` holds the parent's id."""
    records, parent_of = [], {}
    for level in reversed(result.community_levels):
        community, members, inside = dict(zip(result.nodes, level.tolist(), strict=True)), {}, {}
        for row in entities:
            members.setdefault(community.get(row.title), []).append(row)
        for row in relationships:
            if community[row.source] == community[row.target]:
                inside.setdefault(community[row.source], []).append(row)
        for number, links in sorted(inside.items()):  # As in GraphRAG, there is none without a relationship.
            own = members[number]
            parent = parent_of.get(own[0].title)
            if parent and parent["size"] == len(own):
                continue  # It was not cut at this level.
            units = (getattr(row, "text_unit_ids", None) for row in links)
            record = {
                "id": fingerprint(own, links),
                "level": parent["level"] + 1 if parent else 0,
                "parent": parent and parent["id"],
                "entity_ids": [row.id for row in own],
                "relationship_ids": [row.id for row in links],
                "text_unit_ids": sorted({unit for listed in units if listed is not None for unit in listed}),
                "size": len(own),
            }
            records.append(record)
            parent_of |= {row.title: record for row in own}
    return sorted(records, key=lambda record: record["level"])


def numbered(records, earlier):
    """The table. Communities that are in the `earlier` one keep their numbers and dates, and no other gets those."""
    number, period = (dict(zip(earlier["id"], earlier[name], strict=True)) for name in ("community", "period"))
    unused, today = count(max(number.values(), default=-1) + 1), datetime.now(UTC).date().isoformat()
    children = {}
    for record in records:
        if record["id"] not in number:
            number[record["id"]] = next(unused)
        children.setdefault(record["parent"], []).append(number[record["id"]])
    table = pd.DataFrame(records)
    table["community"] = table["human_readable_id"] = [number[own] for own in table["id"]]
    table["title"] = [f"Community {own}" for own in table["community"]]
    table["parent"] = [number.get(own, -1) for own in table["parent"]]
    table["children"] = [children.get(own, []) for own in table["id"]]
    table["period"] = [period.get(own, today) for own in table["id"]]
    return table[COLUMNS]


def main(index, output, max_size=10):
    """Returns the numbers of the communities that need a report, and of those whose reports are out of date."""
    entities, relationships = (pd.read_parquet(index / f"{name}.parquet") for name in ("entities", "relationships"))
    known = relationships["source"].isin(entities["title"]) & relationships["target"].isin(entities["title"])
    if not known.all():
        print(f"Left out {(~known).sum():,} relationships with an end that is no entity.")
    relationships, fit, written = relationships[known], output / "fit", output / "communities.parquet"
    result = rd.decompose(
        relationships[["source", "target", "weight"]],
        directed=False,
        weight="weight",
        max_community_size=max_size,
        previous=fit if fit.exists() else None,
    )
    earlier = pd.read_parquet(written) if written.exists() else pd.DataFrame(columns=COLUMNS)
    table = numbered(hierarchy(result, list(entities.itertuples()), list(relationships.itertuples())), earlier)
    result.save(fit)
    table.to_parquet(output / "communities.tmp", index=False)
    (output / "communities.tmp").replace(written)
    now, before = set(table["community"].tolist()), set(earlier["community"].tolist())
    new, ended = sorted(now - before), sorted(before - now)
    print(f"{len(table):,} communities on {table['level'].nunique()} levels are in {written}.")
    if before:
        print(f"New or changed, to be summarised: {new}\nGone, with their reports: {ended}")
    return new, ended


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("index", type=Path, help="the folder with entities.parquet and relationships.parquet")
    parser.add_argument("output", type=Path, help="a folder for communities.parquet, and for the fit to carry on")
    parser.add_argument("--max-size", type=int, default=10, help="the most entities in a community without children")
    main(**vars(parser.parse_args()))
