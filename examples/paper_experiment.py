"""The paper's experiment: code length against k, for five planted blocks at five densities.

python examples/paper_experiment.py [PICTURE.png [REPEATS]]
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import rd_connect as rd

NODES, BLOCKS, MOST_K, FACTORS = 1000, 5, 10, (0.1, 0.3, 0.5, 0.7, 0.9)


def curve(factor: float, rng: np.random.Generator) -> np.ndarray:
    """The shortest code at k = 1..MOST_K of one random graph, as a share of that at k = 1."""
    densities = np.triu(rng.random((BLOCKS, BLOCKS))) * factor
    sizes = rng.multinomial(NODES, np.full(BLOCKS, 1 / BLOCKS))
    adjacency, _ = rd.generate(sizes, densities + np.triu(densities, 1).T, seed=int(rng.integers(2**32)))
    bits = [rd.decompose(adjacency, k=k, model="bernoulli", effort="quick").code_length for k in range(1, MOST_K + 1)]
    return np.array(bits) / bits[0]


def main(picture: str = "paper-experiment.png", repeats: str = "8") -> None:
    rng, figure = np.random.default_rng(0), Figure((14, 3.2), layout="constrained")
    for factor, ax in zip(FACTORS, figure.subplots(1, len(FACTORS)), strict=True):
        curves = np.array([curve(factor, rng) for _ in range(int(repeats))])
        ax.plot(range(1, MOST_K + 1), curves.T, color="#0072B2", linewidth=1)
        ax.axvline(BLOCKS, color="#999999", linestyle=":")
        ax.set(title=f"density factor {factor}", xlabel="k")
        print(f"factor {factor}: shortest at k = {(curves.argmin(axis=1) + 1).tolist()}")
    figure.supylabel("code length, relative to k = 1")
    figure.savefig(picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
