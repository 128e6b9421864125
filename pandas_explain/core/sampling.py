"""Priority sampling (Duffield, Lund and Thorup): fixed size, unbiased, and mergeable."""

import numpy as np

from .arrays import Floats, Ints


def priorities(scores: Floats, rng: np.random.Generator) -> Floats:
    """Each score over a uniform random number. The rows of highest priority form the sample."""
    return scores / (1 - rng.random(len(scores)))


def highest(priority: Floats, size: int) -> Ints:
    """The positions, in order, of the highest priorities above zero."""
    if len(priority) <= size:
        return np.flatnonzero(priority > 0)
    top = np.sort(np.argpartition(-priority, size)[:size])
    return top[priority[top] > 0]


def select(scores: Floats, priority: Floats, size: int) -> tuple[Ints, Floats]:
    """The positions of the sampled rows, and for each the inverse of its chance of being drawn."""
    rows = highest(priority, size + 1)
    if len(rows) <= size:
        return rows, np.ones(len(rows))
    lowest = priority[rows].argmin()
    cutoff = priority[rows[lowest]]
    rows = np.delete(rows, lowest)
    return rows, np.maximum(1, cutoff / scores[rows])


def sensitivity(losses: Floats, mean_loss: float, shares: Floats, k: int) -> Floats:
    """How much a row of unit weight matters: more if it is far out, or its cluster is small.

    `shares` holds the share of the weight in each row's own cluster, of k clusters.
    """
    far = losses / mean_loss if mean_loss > 0 else (losses > 0) * 1e6
    return 1 + far + 1 / (k * shares)
