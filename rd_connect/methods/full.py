"""The full method: the search on the whole graph in memory, and how sure it is of each node."""

from dataclasses import replace

from rd_connect.base.arrays import restored
from rd_connect.base.options import Fitting
from rd_connect.base.progress import Progress
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.methods.outcome import Certainty, Outcome, certainty_of_flat, isolated_notes, outcome_of
from rd_connect.models.codings import codings_for
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.nested.certainty import certainty_of
from rd_connect.partitions.prepared import Prepared
from rd_connect.results.reduced import reduce_graph
from rd_connect.search.bounds import bounds_for
from rd_connect.search.flat.fit import Fit, Start, fit_flat, flat_start
from rd_connect.search.ledger import Ledger
from rd_connect.search.levels import too_many_sorts
from rd_connect.search.schedule import Answer, Search
from rd_connect.search.seeding.seeder import Seeder
from rd_connect.search.settings import EFFORTS, FEW_BLOCKS, MOST_FLAT_BLOCKS


def lumping_note(reason: str, remedy: str) -> str:
    """For a fit under `auto` in which the nested model had no part."""
    return f"The nested model does not take {reason}, so small groups may be lumped together. To find them, {remedy}."


def _outcome_of_answer(prepared: Prepared, answer: Answer) -> Outcome:
    nesting, blocks, k = answer.hierarchy.nesting, answer.hierarchy.nesting.blocks, answer.hierarchy.nesting.block_count
    parents = answer.hierarchy.parents_of(blocks)
    if answer.partition is not None:
        return replace(outcome_of(Fit(prepared, answer.partition, {})), curve=answer.curve, parents=parents)
    coding = prepared.coding_of(nesting.problem)
    flat_problem = prepared.problems[coding._replace(model="degree-corrected")]
    if not answer.hierarchy.by_degree and nesting.k == nesting.group_count:
        flat_problem = prepared.problems[coding._replace(model="bernoulli")]
    labels, seen = restored(blocks, prepared.order), prepared.observations[coding.treatment]
    reduced = prepared.workers.beforehand(lambda: reduce_graph(prepared.graph, labels, k, seen))
    # Flat prices judge all blocks at once, and suit where most have a row of the table to themselves, or are few.
    if nesting.k == k <= min(max(2 * nesting.group_count, FEW_BLOCKS // 2), MOST_FLAT_BLOCKS):
        certainty = certainty_of_flat(Partition.of(flat_problem, blocks))
    else:
        certainty = Certainty(*certainty_of(nesting))
    notes = isolated_notes(flat_problem.entries > 0)
    return Outcome(coding, prepared.order, blocks, certainty, reduced(), answer.curve, notes, parents=parents)


def fit_in_full(graph: Graph, fitting: Fitting, workers: Workers, tell: Progress, start: Start | None) -> Outcome:
    bounds, ledger = bounds_for(graph, fitting.k, fitting.k_max), Ledger(workers, EFFORTS[fitting.effort].budget, tell)
    codings = codings_for(graph, fitting.model)
    if fitting.model == "nested":  # It builds on the best flat blocks, whichever code finds them.
        codings = codings_for(graph, "auto")
    prepared = Prepared.of(graph, codings, workers)
    if prepared.nested and fitting.model in ("auto", "nested"):
        return _outcome_of_answer(prepared, Search(prepared, bounds, fitting, ledger).run(start))
    if fitting.model == "nested":
        raise too_many_sorts()
    notes: tuple[str, ...] = ()
    if fitting.model == "auto" and graph.unobserved is not None:
        notes = (lumping_note("unobserved pairs", "fill those in"),)
    elif fitting.model == "auto":
        notes = (lumping_note("so many pairs of kinds and layers", "select fewer"),)
    seeds = Seeder.of(next(iter(prepared.nested.values()))).clusters() if prepared.nested and start is None else None
    return outcome_of(fit_flat(prepared, bounds, fitting, ledger, flat_start(start), seeds), notes)
