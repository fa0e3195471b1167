"""Faint blocks, by belief propagation.

Near the Kesten-Stigum threshold any one labelling costs more bits to name than it saves. But many labellings fit
about equally well, and their sum can still be far likelier than no blocks. `spectrum` tests for such blocks and finds
a start, `propagation` estimates the sum and each node's odds, `cycles` takes off what triangles and squares add to
it, and `fit` chooses k.

An *entry* is a linked pair as one of its ends sees it. Its *sort* is what chance already knows of it: whether it
leads out, in or both ways, or which side it is seen from. Chance keeps each node's degree in each sort.
"""
