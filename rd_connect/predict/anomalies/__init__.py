"""Unusual nodes: those whose links are unlike the links of the other nodes in their block.

An *aspect* puts each end of a link in a *class*: by the partner's block, the type or sign, the amount, or the repeats.
Ends are compared only within a channel. A node's *peers* are the other nodes of its block, and of the groups above it
where those are too few.
"""
