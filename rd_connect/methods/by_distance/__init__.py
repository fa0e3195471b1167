"""The distance method: blocks of nodes that lie alike far from some reference nodes."""
