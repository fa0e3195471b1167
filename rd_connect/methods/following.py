"""What a fit owes to an earlier one beyond its labels: role words that stay, and a warning when it falls behind."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rd_connect.base.options import Fitting
from rd_connect.explain.roles import Roles
from rd_connect.explain.sentences import Sentences
from rd_connect.methods.previous import FOLLOWED, Previous
from rd_connect.results.grouped import majority
from rd_connect.results.result import Result
from rd_connect.search.settings import BEHIND

#: One changed graph in so many is also fitted afresh, to compare.
_CHECK_EVERY = 4
#: Fewer bits are not worth a word, however small the graph.
_LEAST_LAG = 100


def with_continuity(
    result: Result, previous: Previous | None, fitting: Fitting, fit: Callable[[Fitting], Result]
) -> Result:
    """`fit` decomposes the same graph with other options."""
    if previous is None or previous.options is None or not previous.same_options(result.provenance.options):
        return result
    plain = replace(
        fitting, previous=None, regularity=False, stability=False, communities="blocks", max_community_size=None
    )
    return _with_lag_checked(_with_loyal_roles(result, previous), previous, lambda: fit(plain).code_length)


def _with_loyal_roles(result: Result, previous: Previous) -> Result:
    if previous.roles is None or result.of_distances:
        return result
    meaning, membership = result.meaning, result.membership
    unlinked = np.bincount(membership[meaning.unlinked], minlength=result.k)
    roles = Roles(result.reduced, meaning.community, unlinked, majority(membership, previous.roles, result.k))
    return replace(result, meaning=replace(meaning, words=roles.words, sentences=Sentences(roles)))


def _with_lag_checked(result: Result, previous: Previous, fresh_bits: Callable[[], float]) -> Result:
    """With a note, now and then, if the labels that were kept are clearly longer than a fresh fit's."""
    has_changed = result.code_length != previous.code_length if previous.stirred is None else previous.stirred.any()
    count, notes = (previous.options or {}).get(FOLLOWED, 0) + int(has_changed), result.notes
    if has_changed and count % _CHECK_EVERY == 0 and result.summed_saving is None:  # Belief seeks no short code.
        lag = result.code_length - fresh_bits()
        if lag > max(BEHIND * result.code_length, _LEAST_LAG):
            notes += (
                f"The blocks that were kept have fallen behind: a fresh fit is {lag:,.0f} bits "
                f"({lag / result.code_length:.1%}) shorter. To start anew, with new numbers, "
                "sync with --fresh (fresh=True), or run without --previous.",
            )
    options = {**result.provenance.options, FOLLOWED: count} if count else result.provenance.options
    return replace(result, notes=notes, provenance=replace(result.provenance, options=options))
