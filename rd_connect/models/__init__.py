"""The codes: how long a graph's description is, given a partition."""
