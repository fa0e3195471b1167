"""What every source says of values that it cannot use, in the same words."""

from collections.abc import Iterable

from rd_connect.base.errors import InputError, OptionError, option, plural
from rd_connect.base.options import Reading

ANOTHER_FOLDER = "name another folder with --scratch for a table of edges, or else with the variable TMPDIR"


def unused_weight_note(name: object) -> str:
    return f"{name!r} looks like a weight and was not used. Use it with {option('weight', name)}."


def not_a_number(place: str, value: object) -> InputError:
    return InputError(
        f"The weight at {place} is {value!r}, not a number. Correct it, or name another weight. "
        "Values that are kinds of edges can be layers instead."
    )


def not_an_entry(place: str, value: object) -> InputError:
    return InputError(
        f"The entry at {place} is {value!r}, not a number. Turn such values into numbers, or remove the column. "
        "In a file, --source names the column of row names, and leaves out those before it."
    )


def no_attribute(name: str, present: Iterable[str]) -> InputError:
    others = ", ".join(repr(other) for other in present if other != name)
    remedy = f"Name one of: {others}" if others else "Check the name; a table of edges needs one of nodes (--nodes)"
    return InputError(f"No node has the attribute {name!r}. {remedy}.")


def no_layer(place: str) -> InputError:
    return InputError(f"There is no layer at {place}. Give every edge one, or leave out {option('layer', ...)}.")


def missing_weights(count: int, first: str) -> InputError:
    return InputError(
        f"The weight is missing on {plural(count, 'edge')}, first at {first}. "
        f"Give a stand-in with {option('default_weight', 1)}."
    )


def refuse_direction(reading: Reading, remedy: str) -> None:
    """For a host's undirected graph, which lists an edge's ends in any order."""
    if reading.directed:
        raise OptionError(
            f"The call or its result is directed, and the graph is not. Give {remedy}, or directed=False."
        )
