"""Which partitions to try, and in what order. docs/architecture.md has a diagram and a glossary.

Take buyers, sellers and 1,000 rings. *Seeds* are a fast guess at what links to itself: the rings, and buyers mixed
with sellers. A flat search *cuts* the buyers from the sellers, and lumps the rings. Each flat block becomes a group,
the lumps are *parted* into their rings again, and the groups of rings merge into one.

    schedule, settings, ledger   the order of the steps, their settings, and the account of their gain and work
    seeding, flat                the two ways to guess
    steps, levels, upper         moves, parting and merging; and the levels above given blocks
    overlay, extreme_links       small clusters over dense blocks, and in a matrix of weights
    bounds, forcing, resuming    a number of blocks that the caller asked for, and an earlier result
"""
