"""Estimators for graphs that are too large or too sparse for the full search."""
