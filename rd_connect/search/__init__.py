"""The search for the shortest nested code. `nesting` defines that code and its words.

Take buyers, sellers and 1,000 rings. *Seeds* are a fast guess at what links to itself: the rings, and buyers mixed
with sellers. A flat search parts the buyers from the sellers, and lumps the rings. Each flat block becomes a group,
the lumps are *parted* into their rings again, and the groups of rings merge into one.

    fixed_prices, seeding, seeds   the first guess
    steps, forcing                 moves, parting and merging; and a number of blocks that the caller asked for
    search, resuming               the order of the steps, from nothing or from an earlier result
    lengths, certainty             the levels and the length of given blocks; and how sure each node's block is
"""
