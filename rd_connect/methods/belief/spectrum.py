"""The patterns in the links that stand out from noise (Saade, Krzakala and Zdeborová 2014).

Let r be the root of the mean number of ways in which a path can go on. The Bethe Hessian (r^2 - 1) I + D - r A has a
negative eigenvalue for each pattern of nodes that link to their like, and with -r for each that link to their unlike.
Scaled by S = (D + (r^2 - 1) I)^(-1/2), both are the eigenvalues of r S A S that lie outside -1 to 1, where noise has
none. A Chebyshev polynomial of that matrix magnifies just those.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.methods.belief.entries import Entries

#: Products with the matrix, for each n^(1/3) and at most; and how many may pass before strong patterns drown the weak.
_STEPS, _MOST_STEPS, _STEPS_AT_ONCE = 6, 200, 16
_FIRST_WIDTH = 6


class Patterns(NamedTuple):
    #: Eigenvalues by falling size, and a column for each.
    strength: Array
    vectors: Array

    @property
    def clear(self) -> int:
        return int(np.count_nonzero(np.abs(self.strength) > 1))


class Spectrum:
    """Of the scaled links, less what the degrees alone lead one to expect."""

    def __init__(self, entries: Entries, seed: int) -> None:
        n, branching = entries.n, entries.growth()
        edge = 1 + n ** (-2 / 3)  # The edge of the noise wavers by about so much.
        scale = np.sqrt(math.sqrt(branching) / edge / (entries.degree.sum(axis=1) + branching - 1))
        values = np.repeat(scale, np.diff(entries.start)) * scale[entries.neighbor]
        self._links, self._scale = entries.matrix(values.astype(np.float32)), scale
        self._near = (entries.degree.T * scale / np.sqrt(entries.total[:, None])).astype(np.float32, order="C")
        self._far = self._near[entries.opposite]
        self._rng = np.random.default_rng(seed)
        self._steps = min(math.ceil(_STEPS * n ** (1 / 3)), _MOST_STEPS)

    def _times(self, vectors: Array) -> Array:
        # einsum keeps clear of BLAS, whose own threads ignore `threads`.
        expected = np.einsum("ti,t...->i...", self._near, np.einsum("ti,i...->t...", self._far, vectors))
        return np.asarray(self._links @ vectors - expected)

    def _magnified(self, vectors: Array) -> Iterator[Array]:
        """Under the Chebyshev polynomials of degree 1, 2 and so on."""
        before, now = vectors, self._times(vectors)
        while True:
            yield now
            before, now = now, 2 * self._times(now) - before

    def has_pattern(self) -> bool:
        """The cheap test: within the noise, no such polynomial lengthens a vector."""
        start = self._rng.standard_normal(len(self._scale), np.float32)
        length = np.square(start).sum()
        return any(np.square(now).sum() > length for now in islice(self._magnified(start), self._steps))

    def _strongest(self, count: int) -> Patterns:
        basis = self._rng.standard_normal((len(self._scale), count), np.float32)
        for _ in range(math.ceil(self._steps / _STEPS_AT_ONCE)):
            magnified = next(islice(self._magnified(basis), _STEPS_AT_ONCE - 1, None))
            basis = np.linalg.qr(magnified / max(np.abs(magnified).max(), 1))[0]
        strength, turn = np.linalg.eigh(basis.T @ self._times(basis))
        order = np.argsort(-np.abs(strength), kind="stable")
        return Patterns(strength[order], basis @ turn[:, order] * self._scale[:, None])

    def patterns(self, most: int) -> Patterns:
        """All clear ones and a few more, or else more than `most`."""
        found = self._strongest(width := _FIRST_WIDTH)
        while found.clear > width - 2 and width < most + 2:
            found = self._strongest(width := min(3 * width, most + 2))
        return found
