"""The search for the partition with the shortest code."""
