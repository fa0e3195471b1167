"""Which codes can describe a graph, and which of them a `model` option asks for."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rd_connect.errors import OptionError, option
from rd_connect.graph import Graph
from rd_connect.models.amounts import common_unit
from rd_connect.models.code import KINDS, Code
from rd_connect.models.observations import DegreeClasses, Observations, observe
from rd_connect.models.tables import tables


class Coding(NamedTuple):
    """A model, with the graph as that model sees it."""

    model: str
    #: Whether weights are numbers of links, as opposed to amounts on single links.
    counts: bool
    seen: Observations

    @property
    def code(self) -> Code:
        return code_for(self.model, self.counts, self.seen.graph.directed, self.seen.classes)


def code_for(model: str, counts: bool, directed: bool, classes: DegreeClasses) -> Code:
    return Code(KINDS[model], int(directed), not counts, classes.largest, tables())


def _count_unit(graph: Graph) -> float:
    """The unit in which the weights may be counts, or 0. A two-mode table often holds counts."""
    if graph.weight is None or not graph.edges or not (graph.counted or graph.side is not None):
        return 0.0
    unit = 1.0 if graph.counted else common_unit(graph.weight)
    return unit if unit and graph.weight.max() > 1.5 * unit else 0.0


def codings_for(graph: Graph, model: str) -> list[Coding]:
    """The rival codes of one and the same data. The shortest is the answer."""
    if model == "poisson":
        return [Coding(model, True, observe(graph, counts=True))]
    if model == "degree-corrected" and graph.unobserved is not None:
        raise OptionError(
            "The degree-corrected model needs every degree, and some pairs are unobserved. "
            f"Use {option('model', 'auto')}, or fill in the gaps."
        )
    seen = observe(graph, counts=False)
    found = [Coding("degree-corrected", False, seen), Coding("bernoulli", False, seen)]
    if model != "bernoulli" and graph.weight is not None and (unit := _count_unit(graph)):
        counted = replace(observe(replace(graph, weight=np.rint(graph.weight / unit)), counts=True), unit=unit)
        found += [Coding("degree-corrected", True, counted), Coding("poisson", True, counted)]
    if graph.unobserved is not None:
        found = [coding for coding in found if coding.model != "degree-corrected"]
    return [coding for coding in found if model in ("auto", coding.model)]
