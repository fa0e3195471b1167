"""Every setting of the search. Lengths are in nats, shares are of the whole code, and work is visits of link ends."""

import math
from typing import NamedTuple


class Effort(NamedTuple):
    """What the `effort` option chooses."""

    #: The work after which only those steps are taken that a good answer needs.
    budget: float
    #: A cycle that gains less than this share has failed, and each cut may fail so often in a row.
    tolerance: float
    patience: int
    #: Steps of the power method in a cut.
    power_steps: int
    #: Heated sweeps in each cycle, and at the end of a flat search.
    heated: int
    cooling: int
    #: The most rounds of seeding.
    seedings: int


EFFORTS = {
    "quick": Effort(0, 5e-3, 1, 4, 0, 0, 1),
    "normal": Effort(1e7, 3e-3, 1, 7, 0, 10, 2),
    "thorough": Effort(math.inf, 4e-4, 2, 12, 4, 50, 8),
}

#: A step that is repeated ends with the first round that gains less than this share: on the way, and at the end.
ROUGH, FINE = 2e-4, 1e-5
#: The most rounds of such a step.
MOST_ROUNDS = 12
#: A candidate that trails by more than this share is given up.
WITHIN_REACH = 0.02
#: Blocks that save less than this share may be only the first sign of more.
FAINT = 0.05

#: Seeds outgrow a flat table if it would take this share even when empty.
OUTGROWN = 0.05
#: Beyond the budget, a flat search still gets the nodes that it can sweep in so many visits for each link end.
FLAT_VISITS = 12
#: Upper levels win back about this share of what the table between groups costs.
UPPER_SAVING = 0.5

#: Up to this many blocks, a flat search also tries what is dear: single merges, cuts that look further, a dive.
FEW_BLOCKS = 64
#: A cycle that multiplies the blocks by this has gained, whatever it saves.
GROWTH = 1.15
#: At 1, nodes move as if drawn from the posterior. A little more forgets a poor start sooner.
HEAT = 1.25
#: The share of the blocks that one round of forced merges takes.
STRIDE = 0.25

#: After an earlier result, a node's move must gain the first of these, and a split the second.
INERTIA, CLEAR = 2.0, 12.0
#: A split must also gain this much for each link end that it concerns.
DRAG = 0.05
#: A block that has changed in this share of its links pays no toll for a split.
SHAKEN = 0.2
#: Blocks that are stated without degrees also get a flat search, unless its code is longer by this share.
FLAT_REACH = 0.2
#: An earlier result has fallen behind if a whole search is shorter by this share. Seeds differ by less.
BEHIND = 0.005
#: Its levels give way to new ones that are shorter by this share.
NEW_LEVELS = 0.002

#: The most blocks for which a flat table is made beside the nested code, and the most numbers in any table.
MOST_FLAT_BLOCKS, MOST_CELLS = 1024, 1 << 25
