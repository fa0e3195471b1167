"""Finding the shortest of several codes without a whole search for each."""

from rd_connect.partitions.flat.merging import shortening_merges
from rd_connect.partitions.flat.partition import Partition, siblings
from rd_connect.search.flat.cuts import by_degree, cuts_for
from rd_connect.search.flat.cycles import Search

#: Up to this many links every code gets a search of its own.
_SMALL = 20_000
#: A code that is behind by more than this share is given up.
_WITHIN_REACH = 0.004
#: After a whole search, one that is behind by less than this share is still finished.
_CLOSE = 0.01
#: Above so many blocks, one that is this far behind after its first cut is given up at once.
_MANY, _FAR_BEHIND = 64, 0.01


def shortest(searches: list[Search], every: bool) -> Search:
    """The winner, with its search finished. `every` asks for a whole search under each code."""
    leader, *others = sorted(searches, key=lambda search: search.best.nats)
    leader.run()
    if every or len(leader.best.problem.links.neighbor) <= 2 * _SMALL:
        for search in others:
            search.run()
        close = [
            search
            for search in searches
            if search.best.nats < (1 + _CLOSE) * min(rival.best.nats for rival in searches)
        ]
    else:
        close = [ahead(leader, others)]
    for search in close:
        search.finish()
    return min(close, key=lambda search: search.best.nats)


def ahead(leader: Search, others: list[Search]) -> Search:
    """The search with the shortest code, once the others have gone on from the leader's partition."""
    for search in others:
        leader = search if _overtakes(search, leader.best) else leader
    return leader


def _overtakes(search: Search, best: Partition) -> bool:
    """Go on from the leader's partition. What one code finds and another does not is mostly a matter of degrees."""
    problem, bounds = search.best.problem, search.bounds
    own = best.under(problem)
    while 2 * own.k <= bounds.high[-1] and own.blocks.cells.size < len(problem.links.neighbor):
        finer, family = own.halved(by_degree(own, search.rng, 0) > 0)
        # Among so many blocks, no single cut can close a gap that all of them together hardly narrow.
        if own.k > _MANY and finer.nats > (1 + _FAR_BEHIND) * best.nats + 2 * max(own.nats - finer.nats, 0):
            return False
        finer.rejoin(siblings(family), 0.0)
        if finer.k == own.k or not bounds.admit(finer.shape):
            break
        own = finer
    own.merge_all(shortening_merges(problem.code, own.blocks, problem.workers, bounds.low))
    if own.nats > (1 + _WITHIN_REACH) * best.nats and bounds.high[-1] > bounds.low[-1]:
        return False
    search.best = own
    search.settle(own, 2, 1e-4)
    search.cycle_while_gaining(cuts_for(own)[::-1], best.nats)
    return search.best.nats < best.nats
