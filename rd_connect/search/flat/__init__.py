"""The search for the partition with the shortest code.

A *cut* parts every block in two. A *cycle* cuts, sweeps to mend the cuts, and merges whatever did not pay.
On three separate cliques A, B and C it may go like this:

    start      {A B C}
    cycle 1    cut {A B1} {B2 C}            sweep {A B} {C}       no merge pays; k = 2
    cycle 2    cut {A} {B} {C1} {C2}        merge {A} {B} {C}     k = 3
    cycle 3    cut into six halves          merge {A} {B} {C}     nothing gained, so it ends

So k doubles while there is structure left, and nothing is tried twice for each k. The codes that could
describe the same data are *rivals*: the search keeps the shortest.
"""
