"""The way from a source to a result: read it, choose a method, run that, and assemble what it found.

Every method ends in an `Outcome`: labels and totals that are not yet numbered or explained. `assignment` is the short
way, for new nodes beside a result that exists.
"""
