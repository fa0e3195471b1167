"""A partition under search: its labels, its totals and its exact length, and the moves that keep them in step.

bundle   what changes blocks as a whole: one node in a move, one block in a merge
price    what a bundle would pay in a block if no total changed; linear, so all blocks are priced at once
cost     the exact change in the code, worked out only for the block that the prices favour
sweep    one round of single-node moves
margin   the nats by which a node is thought to prefer its own block. A neighbour's move lowers it,
         and a sweep visits only the nodes whose margin is used up
"""
