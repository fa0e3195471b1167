"""The code for the links between blocks, given groups of blocks: every way to share a count out is as likely.

Such counts are far more spread than Poisson ones. It serves only the upper levels of the nested model.
"""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined
from rd_connect.models.tables import Tables, log_factorial


@inlined
def link_cost(known: Tables, links: float, pairs: float) -> float:
    """Log of the ways to share `links` out among `pairs`."""
    if links <= 0 or pairs <= 1:
        return 0.0
    return log_factorial(known, pairs + links - 1) - log_factorial(known, links) - log_factorial(known, pairs - 1)


def prices(links: Array, pairs: Array) -> tuple[Array, Array]:
    """What a node pays for a link, and for every pair that it is part of, linked or not."""
    mean = ((links + 0.5) / (pairs + 0.5)).astype(np.float32)
    return np.log(1 + 1 / mean), np.log(1 + mean)  # Prices only propose, and these are ten times as fast as log1p.
