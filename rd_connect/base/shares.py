"""A share in words."""

import numpy as np

#: A sum of shares may miss 0 or 1 by this much.
_ROUNDING = 1e-12


def percent(share: float) -> str:
    """Two digits, and never rounded to none or to all."""
    if 0.99 < share < 1 - _ROUNDING:
        return "over 99%"
    hundredths = 100 * share if share > _ROUNDING else 0.0
    return np.format_float_positional(hundredths, precision=2, fractional=False, trim="-") + "%"
