"""A graph that is too large to hold, as batches of adjacency lists on disk.

Rows are *spilled* to a store once, and sorted into *batches* of consecutive nodes. A *pass* visits every batch.
"""
