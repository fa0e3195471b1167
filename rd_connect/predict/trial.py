"""Telling a trial's hits from luck."""

from scipy.special import bdtrc

#: What is this likely by chance may be luck.
LUCK = 0.01


def beats_chance(hits: int, tries: int, chance: float) -> bool:
    return hits > 0 and bool(bdtrc(hits - 1, tries, chance) < LUCK)
