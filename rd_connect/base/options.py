"""The options of a fit, checked once for every way in."""

import difflib
import inspect
import math
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeVar

from rd_connect.base.errors import OptionError, UnknownOptionError, option
from rd_connect.base.plugins import named_plugin

F = TypeVar("F", bound=Callable[..., Any])

MODELS = ("auto", "bernoulli", "poisson", "degree-corrected", "nested")
#: The models under which chance keeps each node's degree.
BY_DEGREE = ("degree-corrected", "nested")
METHODS = ("auto", "full", "sampled", "distance", "belief", "paper")
EFFORTS = ("quick", "normal", "thorough")
PARALLEL = ("once", "count")
COMMUNITIES = ("blocks", "nodes")

#: A number of blocks: in all, or for the rows and the columns of a two-mode graph.
BlockCount = int | tuple[int | None, int | None] | None


class Declaration(NamedTuple):
    """All that a command and a procedure need to know of an option."""

    #: Its choices; or switch, text, names, whole, number, blocks or pairs.
    takes: str | tuple[str, ...]
    help: str
    metavar: str | None = None
    #: Where these do not follow from its name.
    flag: str | None = None
    key: str | None = None
    #: Whether a caller of a procedure may give it. None may that names a file or an address.
    in_cypher: bool = True


def declared(default: Any, takes: str | tuple[str, ...], help: str, **more: Any) -> Any:
    """A field for an option. Its keyword, its flag and its key in the procedures all follow from this."""
    metadata = {"declared": Declaration(takes, help, **more)}
    return (
        field(default_factory=default, metadata=metadata)
        if callable(default)
        else field(default=default, metadata=metadata)
    )


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise OptionError(f"{value!r} is no {name}. Choose one of: {', '.join(choices)}.")


def check_whole(name: str, value: object, least: int = 1) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least):
        raise OptionError(f"{name} must be a whole number from {least} up, not {value!r}.")


def _check_switches(options: Any) -> None:
    for own in fields(options):
        is_switch = "declared" in own.metadata and own.metadata["declared"].takes == "switch"
        if is_switch and getattr(options, own.name) not in (None, True, False):
            raise OptionError(f"{own.name} must be True or False, not {getattr(options, own.name)!r}.")


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a source's rows become a graph."""

    directed: bool | None = declared(
        None,
        "switch",
        "By default what the source says, else undirected.",
        flag="--directed/--undirected",
        key="orientation",
    )
    bipartite: bool = declared(False, "switch", "Edges join two kinds of things, such as people and products.")
    weight: Hashable | None = declared(
        None, "text", "The column or property with the weights. Unused unless named.", key="relationshipWeightProperty"
    )
    default_weight: float | None = declared(None, "number", "Stands in for a missing weight.")
    parallel: str = declared("once", PARALLEL, "Take repeated edges once, or count them.")
    layer: Hashable | None = declared(None, "text", "The column whose values are separate layers.", in_cypher=False)
    attributes: tuple[str, ...] = declared((), "names", "Describe blocks by this node attribute.", flag="--attribute")
    #: In Python also the kinds themselves, in order or by node.
    kind: Any = declared(None, "text", "The node attribute with each node's kind. No block mixes kinds.")

    @property
    def wanted_attributes(self) -> tuple[str, ...]:
        """The node attributes that an adapter must read."""
        if isinstance(self.kind, str) and self.kind not in self.attributes:
            return (*self.attributes, self.kind)
        return self.attributes

    def __post_init__(self) -> None:
        names = self.attributes or ()
        object.__setattr__(self, "attributes", (names,) if isinstance(names, str) else tuple(dict.fromkeys(names)))
        check_choice("way to treat parallel edges", self.parallel, PARALLEL)
        _check_switches(self)
        for name in ("weight", "layer"):
            if not isinstance(getattr(self, name), Hashable) or callable(getattr(self, name)):
                raise OptionError(
                    f"{name} must be a name, not a {type(getattr(self, name)).__name__}. "
                    "Put the values on the edges, or into a column, and give the name of that."
                )
        if self.kind is not None and not isinstance(self.kind, Collection):
            raise OptionError(f"kind must be a node attribute's name, or a kind for each node, not {self.kind!r}.")
        if self.weight is False:
            object.__setattr__(self, "weight", None)
        if self.default_weight is not None:
            if self.weight is None:
                raise OptionError(
                    f"A default weight needs weights. Name them with {option('weight', ...)}, "
                    "or for the empty cells of a matrix file use --blank."
                )
            if not isinstance(self.default_weight, Real) or not math.isfinite(self.default_weight):
                raise OptionError(f"The default weight must be a finite number, not {self.default_weight!r}.")
        if self.weight is not None and self.parallel == "count":
            raise OptionError(f"Weights of parallel edges always add up. Leave out {option('parallel', 'count')}.")
        if self.bipartite and self.directed:
            raise OptionError(f"A bipartite graph's links all run one way. Leave out {option('directed')}.")


@dataclass(frozen=True, kw_only=True)
class Fitting:
    """How a graph's blocks are found."""

    k: BlockCount = declared(None, "blocks", "Exactly K blocks, or ROWS,COLUMNS. Found by default.")
    k_max: BlockCount = declared(None, "blocks", "At most K blocks.")
    model: str = declared("auto", MODELS, "By default the one with the shortest code.")
    method: str = declared("auto", METHODS, "By default chosen for the graph.")
    sample_size: int | None = declared(None, "whole", "Nodes in the first sample of --method sampled.")
    references: int | None = declared(None, "whole", "Reference nodes of --method distance.")
    previous: Any = declared(
        None, "text", "Start from this result, and keep its block numbers.", metavar="FOLDER", in_cypher=False
    )
    communities: str = declared(
        "blocks", COMMUNITIES, "Form communities of whole blocks, or let single nodes move too."
    )
    max_community_size: int | None = declared(None, "whole", "Cut communities until none has more nodes.")
    regularity: bool = declared(False, "switch", "Also measure how random-like each pair of blocks is.")
    stability: bool = declared(False, "switch", "Also measure how well each block survives other fits.")
    dask: Any = declared(
        None, "text", "Run the passes of --method sampled on Dask.", metavar="local|ADDRESS", in_cypher=False
    )
    effort: str = declared("normal", EFFORTS, "How long to search.")
    seed: int = declared(0, "whole", "Another seed may find other blocks.", key="randomSeed")
    threads: int | None = declared(None, "whole", "All cores by default. It changes no label.", key="concurrency")
    progress: bool | Callable[[str], None] = False

    def __post_init__(self) -> None:
        check_choice("model", self.model, MODELS)
        check_choice("method", self.method, METHODS)
        check_choice("way to form communities", self.communities, COMMUNITIES)
        check_choice("effort", self.effort, EFFORTS)
        _check_switches(self)
        check_whole("max_community_size", self.max_community_size)
        if self.max_community_size is not None:
            object.__setattr__(self, "communities", "nodes")
        if self.model == "nested" and self.method not in ("auto", "full"):
            raise OptionError(
                f"The {self.method} method does not take the nested model. Use {option('method', 'full')}."
            )
        if self.seed is None:
            object.__setattr__(self, "seed", 0)
        check_whole("seed", self.seed, least=0)
        check_whole("threads", self.threads)
        for name, method in (("sample_size", "sampled"), ("references", "distance"), ("dask", "sampled")):
            if getattr(self, name) is not None and self.method != method and (name, self.method) != ("dask", "auto"):
                raise OptionError(
                    f"{option(name, ...)} belongs to {option('method', method)}. Add that, or leave it out."
                )
        if self.dask is not None:
            named_plugin("dask").require()
        check_whole("sample_size", self.sample_size, least=2)
        check_whole("references", self.references, least=2)
        for name in ("k", "k_max"):
            count = getattr(self, name)
            if isinstance(count, tuple | list) and len(count) == 2:
                object.__setattr__(self, name, None if tuple(count) == (None, None) else tuple(count))
            for part in count if isinstance(count, tuple | list) and len(count) == 2 else [count]:
                check_whole(name, part)


def _refuse_unknown(options: Mapping[str, Any], known: set[str]) -> None:
    for name in options.keys() - known:
        close = difflib.get_close_matches(name, known, n=1)
        hint = f"Did you mean {close[0]!r}?" if close else f"The options are: {', '.join(sorted(known))}."
        raise UnknownOptionError(f"There is no option {name!r} here. {hint}")


def parse_reading(options: Mapping[str, Any]) -> Reading:
    _refuse_unknown(options, {own.name for own in fields(Reading)})
    return Reading(**options)


def parse(options: Mapping[str, Any]) -> tuple[Reading, Fitting]:
    reading, fitting = ({own.name for own in fields(kind)} for kind in (Reading, Fitting))
    _refuse_unknown(options, reading | fitting)
    return (
        Reading(**{name: options[name] for name in reading & options.keys()}),
        Fitting(**{name: options[name] for name in fitting & options.keys()}),
    )


def showing_options(function: F) -> F:
    """Have `help` and a notebook's completion show each option in place of `**options`."""
    signature = inspect.signature(function)
    named = [*signature.parameters.values()][:-1]
    options = (option for kind in (Fitting, Reading) for option in inspect.signature(kind).parameters.values())
    added = [option.replace(annotation=option.empty) for option in options if option.name not in signature.parameters]
    vars(function)["__signature__"] = signature.replace(parameters=[*named, *added])
    return function
