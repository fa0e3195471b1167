"""The nested model: any number of blocks, and the levels above them.

A flat code pays for every pair of blocks, so it cannot afford thousands of them. This one has three parts:

    cluster   a set of nodes that states how many links it keeps inside. It costs the same however many others there are
    group     a set of clusters. A *table* with a cell for each pair of groups holds all other links
    upper     groups of groups, which code that table

With one cluster in each group it is the flat degree-corrected code; with one group, the planted-partition code.
Take buyers, sellers and 1,000 rings. The buyers are one cluster in a group of their own, and so are the sellers.
The rings are 1,000 clusters in a third group. The table has 6 cells, where a flat one would have 502,503.

    stratum   a side or a kind of node. A cluster may span strata, and its part in each one is a block
    sort      links that are counted together: one layer, between two strata. Each of its ends is a channel
    piece     a part of a cluster that moves as one: a node, a block, or the whole cluster
"""
