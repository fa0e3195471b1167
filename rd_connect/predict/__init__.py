"""Ranked lists that rest on the blocks: of `links`, of `anomalies`, and of inferred `labels`.

Each is a `listing`: rows with a *score* and a *reason*, best first, and notes on how far to trust them. Where there is
something to learn, the known cases are dealt into *folds*, so that none vouches for itself. *Weights* turn their
*evidence* into a chance, and a *trial* on hidden cases says how often the list is right.
"""
