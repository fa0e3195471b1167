"""Missing and surprising links: how likely each pair of nodes is to be linked, given the rest of the graph.

The *network* is the graph's linked pairs, without weights or layers. A node's *kind* here is its kind and its side
together. The *evidence* on a pair is a row of numbers about its ends' degrees, the paths between them and their
blocks, all counted as if the pair's own link were not there. The links are dealt into *folds*, and a link is only
ever judged by blocks that were fitted without its fold. *Weights* turn evidence into a *score*, the chance of a
link; they are learnt from *examples*, which are hidden links and absent pairs. *Candidates* are the few
absent pairs that are worth scoring. The *trial* hides one fold and looks for it, to say how good a list is.
"""
