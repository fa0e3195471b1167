"""Inferred labels: from a few *known* nodes to the rest.

A *witness* is a way in which other nodes speak for a node: those of its block, its neighbours by direction and type,
those near it, and those with a like degree, weight, anomaly score or attribute. Its evidence for a *class* is the
logarithm of a *lift*: how many times as common the class is among them as in the node's kind. One weight for each
witness serves all classes, so few known nodes are enough to learn whether neighbours are alike, or blocks, or neither.

With *examples* of one class alone, all other nodes of their kinds stand in for the rest.
"""
