"""The full search: the flat codes and the nested one, each where it has a chance, and the shortest of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.base.options import Fitting
from rd_connect.base.progress import Progress
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.methods.outcome import Certainty, Outcome, certainty_of_flat, isolated_notes, outcome_of
from rd_connect.models.codings import Coding, codings_for, parted
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.flat.problem import Problem
from rd_connect.partitions.nested.certainty import certainty_of
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.problem import NestedProblem
from rd_connect.partitions.prepared import Prepared
from rd_connect.results.reduced import Reduced, reduce_graph
from rd_connect.search.bounds import Bounds, bounds_for
from rd_connect.search.extreme_links import groups_by_weight, with_groups
from rd_connect.search.flat.cycles import Search
from rd_connect.search.flat.fit import Fit, Start, fit_setting, sketched
from rd_connect.search.forcing import shape_of
from rd_connect.search.levels import (
    MOST_FLAT_BLOCKS,
    levels_over,
    shortest,
    table_fits,
    too_many_sorts,
)
from rd_connect.search.overlay import Overlay
from rd_connect.search.resuming import LEFT_OVER, as_it_was, resumed
from rd_connect.search.schedule import WITHIN_REACH, NestedSearch
from rd_connect.search.seeding.seeder import Seeder
from rd_connect.search.seeds import Seeds
from rd_connect.search.upper import quick_search

#: An earlier partition with more blocks gives a flat search only their numbers.
_MOST_EARLIER_BLOCKS = 4000
#: Flat prices judge confidence where most blocks have a row of the table to themselves, or are at most so many.
_FEW_BLOCKS = 32
#: Up to this many nested blocks are tried under the flat codes too.
_RECHECKED = 256
#: A gain of this share of the code shows that the graph needs a whole search again.
_UPHEAVAL = 0.02


class Earlier(NamedTuple):
    """What is known of an earlier result beside its blocks."""

    #: Each node's label at each level above them, or -1.
    groups: Sequence[Array] = ()
    bits: float | None = None

    def has_length(self, nats: float) -> bool:
        """If the earlier labels still give the earlier length, the graph is as it was."""
        return self.bits is not None and math.isclose(self.bits * math.log(2), nats, rel_tol=1e-11)


def lumping_note(reason: str, remedy: str) -> str:
    """For a fit under `auto` in which the nested model had no part."""
    return f"The nested model does not take {reason}, so small groups may be lumped together. To find them, {remedy}."


def flat_start(start: Start | None) -> Start | None:
    return None if start is None or len(np.unique(start.labels)) > _MOST_EARLIER_BLOCKS else start


def fit_in_full(
    graph: Graph, fitting: Fitting, workers: Workers, tell: Progress, start: Start | None, earlier: Earlier
) -> Outcome:
    bounds = bounds_for(graph, fitting.k, fitting.k_max)
    codings = codings_for(graph, fitting.model)
    if fitting.model == "nested":  # It builds on the best flat blocks, whichever code finds them.
        codings = codings_for(graph, "auto")
    prepared = Prepared.of(graph, codings, workers)
    problems = prepared.nested
    if problems and fitting.model in ("auto", "nested"):
        return _Contest(graph, prepared, problems, bounds, fitting, tell).outcome(start, earlier)
    if fitting.model == "nested":
        raise too_many_sorts()
    notes: tuple[str, ...] = ()
    if fitting.model == "auto" and graph.unobserved is not None:
        notes = (lumping_note("unobserved pairs", "fill those in"),)
    elif fitting.model == "auto":
        notes = (lumping_note("so many pairs of kinds and layers", "select fewer"),)
    seeds = None
    if problems and start is None:  # They spare the flat search its first cycles.
        problem = next(iter(problems.values()))
        seeds = Seeder.of(problem).clusters()
    return outcome_of(fit_setting(prepared, bounds, fitting, tell, flat_start(start), seeds), notes)


@dataclass(eq=False)
class _Contest:
    graph: Graph
    prepared: Prepared
    problems: dict[Coding, NestedProblem]
    bounds: Bounds
    fitting: Fitting
    tell: Progress
    #: The last flat fit, if one was made.
    flat: Fit | None = None
    #: A nesting, and the means to wait for its `_description`.
    foreseen: tuple[Nesting, Callable[[], tuple[Certainty, Reduced]]] | None = None

    def outcome(self, start: Start | None, earlier: Earlier) -> Outcome:
        trivial = shortest([Hierarchy.trivial(problem) for problem in self.problems.values()])
        best = self._followed(start, earlier) if start is not None and start.settled else None
        if best is None or (best.nats >= trivial.nats and self._admits(trivial)):
            best = self._searched(start, trivial)
        curve = {trivial.nesting.block_count: trivial.nats}
        if self.flat is None and self.fitting.model == "auto":
            curve = _lowest(curve, {min(curve): self._shortest_flat(trivial)})
        elif self.flat is not None and self.fitting.model == "auto":
            flat = self.flat
            if flat.partition.nats <= best.nats:
                outcome, problem, blocks = (
                    outcome_of(flat),
                    best.nesting.problem,
                    flat.partition.labels.astype(np.int32),
                )
                if problem.strata > 1:  # Clusters that span kinds are a level, which the table alone does not show.
                    outcome = replace(
                        outcome, parents=levels_over(problem, blocks, self.fitting.seed).parents_of(blocks)
                    )
                return replace(outcome, curve=_lowest(outcome.curve, curve if flat.partition.k > min(curve) else {}))
            curve = _lowest(flat.curve, curve)
        return self._nested_outcome(best, curve)

    def _searched(self, start: Start | None, trivial: Hierarchy) -> Hierarchy:
        seeding = Seeds(trivial, list(self.problems.values()), self.tell)
        search = NestedSearch(seeding, self.bounds, self.fitting, self._flat_search_among, self._foresee, self.tell)
        seeds, found = search.seeds, [trivial] if self._admits(trivial) else []
        if not table_fits(seeds.problem, int(self.bounds.low[-1]), MOST_FLAT_BLOCKS) or not search.needs_flat_search:
            return shortest([*found, search.from_small_groups()])
        if search.has_many_roles and self.fitting.k is None and (best := self._from_sketch(search)):
            return best
        self.flat = fit_setting(self.prepared, self.bounds, self.fitting, self.tell, flat_start(start), seeds.labels)
        best = self._with_groups_by_weight(shortest([*found, *self._built_on(self.flat, search)]))
        # The nested search can find blocks that the flat one missed, and that a flat code states more briefly.
        if (
            self.fitting.model == "auto"
            and best.nesting.block_count <= _RECHECKED
            and self._shortest_flat(best) < min(best.nats, self.flat.partition.nats) - 1
        ):
            own = Start(restored(best.nesting.blocks, self.prepared.order), settled=True)
            self.flat = fit_setting(self.prepared, self.bounds, self.fitting, self.tell, own)
        return best

    def _from_sketch(self, search: NestedSearch) -> Hierarchy | None:
        """The nested blocks that come of a short flat search, unless a whole one might end shorter."""
        self.flat = sketched(self.prepared, self.bounds, self.fitting, self.tell, search.seeds.labels)
        best = shortest(self._built_on(self.flat, search))
        return best if self.flat.partition.nats > (1 + WITHIN_REACH) * best.nats else None

    def _built_on(self, flat: Fit, search: NestedSearch) -> list[Hierarchy]:
        seeds, blocks = search.seeds, flat.partition.labels.astype(np.int32)
        problem = self.problems.get(Coding("nested", flat.coding.treatment), seeds.problem)
        found = [search.from_flat_blocks(problem, blocks)]
        if seeds.nats < search.seeding.trivial.nats and search.could_beat(found[0]):
            found.append(search.from_small_groups())
        if flat.coding.model != "bernoulli":
            return found
        # The search went by degrees, so it may have passed over what is shortest without them.
        return [*(self._overlaid(one, blocks) for one in found), levels_over(problem, blocks, self.fitting.seed)]

    def _with_groups_by_weight(self, best: Hierarchy) -> Hierarchy:
        for groups in groups_by_weight(self.graph, best.nesting.problem.workers):
            trial = with_groups(best, groups[self.prepared.order], self.fitting.seed)
            best = shortest([best, trial]) if self._admits(trial) else best
        return best

    def _followed(self, start: Start, earlier: Earlier) -> Hierarchy | None:
        """The earlier result with the graph's changes, or None if those need a whole search."""
        order, seed = self.prepared.order, self.fitting.seed
        levels = [labels[order] for labels in (start.labels, *earlier.groups)]
        before = shortest([as_it_was(problem, levels) for problem in self.problems.values()])
        if before.nesting.k == 1:
            return None  # There is nothing to keep.
        if self._admits(before) and earlier.has_length(before.nats):
            return before
        flat_nats = self._shortest_flat(before)
        if self._admits(before) and earlier.has_length(flat_nats) and flat_nats < before.nats:
            self.flat = fit_setting(self.prepared, self.bounds, self.fitting, self.tell, start)
            return before
        if not earlier.groups:
            before = shortest([before, levels_over(before.nesting.problem, before.nesting.blocks, seed)])
        best = resumed(before, levels[0] < 0, seed)
        if not before.by_degree and best is not before:  # The moves went by degrees.
            best = shortest([before, self._overlaid(best, levels[0])])
        if before.nats - best.nats > _UPHEAVAL * min(before.nats, flat_nats) + max(before.nats - flat_nats, 0):
            return None
        # Only a flat search sees new roles or moves nodes without regard to degrees, and its code may be the shorter.
        if flat_nats < ((1 + WITHIN_REACH) * before.nats if before.by_degree else math.inf):
            self.flat = fit_setting(self.prepared, self.bounds, self.fitting, self.tell, start)
            other = levels_over(best.nesting.problem, self.flat.partition.labels.astype(np.int32), seed)
            best = other if other.nats < best.nats - LEFT_OVER else best
            was_flat = self.fitting.model == "auto" and flat_nats < before.nats
            if was_flat and self.flat.partition.nats < best.nats + LEFT_OVER:
                return before
        return best if self._admits(best) else None

    def _overlaid(self, hierarchy: Hierarchy, blocks: Array) -> Hierarchy:
        """Its small groups over these flat blocks, if that is shorter."""
        nesting, overlay = hierarchy.nesting, Overlay(self.graph, self.prepared.order, self.fitting, self.tell)
        laid = overlay.of(nesting, self._coding_of(nesting.problem), blocks.astype(np.int32))
        return shortest([hierarchy, laid]) if laid is not None and self._admits(laid) else hierarchy

    def _shortest_flat(self, hierarchy: Hierarchy) -> float:
        """The nats of its blocks under the best flat code, if they are few enough for one."""
        nesting = hierarchy.nesting
        if not table_fits(nesting.problem, nesting.block_count, MOST_FLAT_BLOCKS):
            return math.inf
        return min(partition.nats for partition in self.prepared.partitions(nesting.blocks).values())

    def _admits(self, hierarchy: Hierarchy) -> bool:
        return self.bounds.admit(shape_of(hierarchy.nesting.problem, hierarchy.nesting.blocks))

    def _coding_of(self, problem: NestedProblem) -> Coding:
        return next(coding for coding, own in self.problems.items() if own is problem)

    def _flat_search_among(self, nodes: Array, labels: Array) -> tuple[Search, Array]:
        kept = self.prepared.order[nodes]
        ascending = np.argsort(kept)
        graph, (coding, problem) = self.graph.induced(kept[ascending]), next(iter(self.problems.items()))
        start, flat = parted(labels[ascending], graph.strata), coding._replace(model="degree-corrected")
        search, order = quick_search(graph, flat, problem.workers, self.fitting.seed, start)
        return search, nodes[ascending[order]]

    def _problem_of(self, problem: NestedProblem) -> Problem:
        return self.prepared.problems[self._coding_of(problem)._replace(model="degree-corrected")]

    def _foresee(self, nesting: Nesting) -> None:
        self.foreseen = nesting, nesting.problem.workers.beforehand(lambda: self._description(nesting))

    def _description(self, nesting: Nesting) -> tuple[Certainty, Reduced]:
        problem, blocks, k = nesting.problem, nesting.blocks, nesting.block_count
        labels, seen = (
            restored(blocks, self.prepared.order),
            self.prepared.observations[self._coding_of(problem).treatment],
        )
        reduced = problem.workers.beforehand(lambda: reduce_graph(self.graph, labels, k, seen))
        if nesting.k == k <= min(max(2 * nesting.group_count, _FEW_BLOCKS), MOST_FLAT_BLOCKS):
            return certainty_of_flat(Partition.of(self._problem_of(problem), blocks)), reduced()
        return Certainty(*certainty_of(nesting)), reduced()

    def _nested_outcome(self, best: Hierarchy, curve: dict[int, float]) -> Outcome:
        nesting, blocks = best.nesting, best.nesting.blocks
        known = self.foreseen
        certainty, reduced = known[1]() if known and known[0] is nesting else self._description(nesting)
        return Outcome(
            self._coding_of(nesting.problem),
            self.prepared.order,
            blocks,
            certainty,
            reduced,
            curve | {nesting.block_count: best.nats},
            isolated_notes(self._problem_of(nesting.problem).entries > 0),
            parents=best.parents_of(blocks),
        )


def _lowest(one: dict[int, float], other: dict[int, float]) -> dict[int, float]:
    return one | {k: min(nats, one.get(k, nats)) for k, nats in other.items()}
