"""From whatever the caller holds to a `Graph`.

An adapter gives an `EdgeList`: a row for each edge, repeats and self-loops included. A long one may come in
*parts*, which threads read apart. `building` then settles direction, sides, repeats and signs, alike for all.
"""
