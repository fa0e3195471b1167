"""A graph, ready for both kernels under each of its rival codes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from rd_connect.base.arrays import Array
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import Coding, fixed_costs, observations_for
from rd_connect.models.observations import Observations, Treatment
from rd_connect.partitions.adjacency import canonical_order, links_of
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.flat.problem import Problem
from rd_connect.partitions.nested.problem import NestedProblem, nested_problem


@dataclass(frozen=True, eq=False)
class Prepared:
    graph: Graph
    #: The kernels' node i is the graph's node `order[i]`.
    order: Array
    observations: dict[Treatment, Observations]
    problems: dict[Coding, Problem]
    workers: Workers

    @classmethod
    def of(cls, graph: Graph, codings: Sequence[Coding], workers: Workers) -> "Prepared":
        observations, problems = observations_for(graph, codings), dict[Coding, Problem]()
        order = canonical_order(observations[codings[0].treatment])
        for treatment, seen in observations.items():
            shared = links_of(seen, order), fixed_costs(seen), seen.classes, workers
            problems |= {c: Problem(c.code_for(seen), *shared) for c in codings if c.treatment == treatment}
        return cls(graph, order, observations, problems, workers)

    @cached_property
    def nested(self) -> dict[Coding, NestedProblem]:
        """One for each way to code the weights that the nested model can take."""
        found = {
            coding._replace(model="nested"): nested_problem(problem, self.observations[coding.treatment])
            for coding, problem in self.problems.items()
            if coding.model == "degree-corrected"
        }
        return {coding: problem for coding, problem in found.items() if problem is not None}

    def coding_of(self, problem: Problem | NestedProblem) -> Coding:
        return next(coding for coding, own in (*self.problems.items(), *self.nested.items()) if own is problem)

    def partitions(self, labels: Array) -> dict[Coding, Partition]:
        """These labels under each flat code. Codes that treat the weights alike share the counting."""
        counted: dict[Treatment, Partition] = {}
        found = {}
        for coding, problem in self.problems.items():
            if alike := counted.get(coding.treatment):
                found[coding] = alike.under(problem)
            else:
                found[coding] = counted[coding.treatment] = Partition.of(problem, labels)
        return found
