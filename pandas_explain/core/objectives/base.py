"""What the three objectives differ in: a distance, a best centre and a random tree."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ..arrays import Floats, Ints
from ..moments import Moments
from ..points import Points, first_match
from ..tree import ThresholdTree

T = TypeVar("T")


class Batch(NamedTuple):
    """Some rows, and the part (a leaf, say) that each belongs to."""

    points: Points
    weights: Floats
    parts: Ints


class Measure(NamedTuple):
    center: Floats
    cost: float


class InMemory(NamedTuple):
    """All rows of a table that is in memory, one scaled number column at a time."""

    parts: Ints
    weights: Floats | None
    map_numbers: Callable[[Callable[[Floats], Floats]], list[Floats]]


class Stream(Protocol):
    """Rows divided into parts, too many to hold as one matrix."""

    @property
    def moments(self) -> Moments: ...

    @property
    def heights(self) -> Floats: ...

    def reduce(self, step: Callable[[Batch], T], merge: Callable[[T, T], T]) -> T: ...

    def sample(self) -> Batch:
        """Weighted rows that stand for each part."""

    def resident(self) -> InMemory | None: ...


class Objective(ABC):
    name: str
    title: str
    #: Stretching the space by s multiplies the cost by s to this power.
    degree: int
    #: The time to update the centres, as a multiple of that of k-means, for the search's budget.
    slowness: float
    #: The size of that budget, as a multiple of that of k-means.
    search_work: float
    has_fast_variant = True

    @abstractmethod
    def losses(self, points: Points, centers: Floats) -> Floats:
        """The loss of each row (axis 1) at each centre (axis 0)."""

    @abstractmethod
    def assigned_losses(self, points: Points, centers: Floats, labels: Ints | None) -> Floats:
        """The loss of each row at its label's centre, or at the only centre."""

    @abstractmethod
    def centers(self, batch: Batch, k: int, *, rough: bool = False) -> Floats:
        """The best centre of each part; `rough` allows a quick approximation."""

    @abstractmethod
    def measure(self, stream: Stream, groups: Sequence[Ints]) -> list[Measure]:
        """The best centre and the cost of each group of parts, on all rows."""

    @abstractmethod
    def random_tree(self, centers: Floats, rng: np.random.Generator, fast: bool) -> ThresholdTree:
        """One draw of the paper's algorithm for this objective."""

    def check_has_fast_variant(self) -> None:
        if not self.has_fast_variant:
            raise ValueError(
                f"objective={self.name!r} has no fast variant (method='random_fast', or "
                "fast=True). Use the plain random tree, or another objective."
            )

    def place(self, points: Points, centers: Floats) -> tuple[Ints, Floats]:
        """Each row's nearest centre, and its loss there."""
        size = max(1, 2**19 // len(centers))
        if len(points) > size:
            pieces = [points.take(slice(at, at + size)) for at in range(0, len(points), size)]
            labels, least = zip(*(self.place(piece, centers) for piece in pieces), strict=True)
            return np.concatenate(labels), np.concatenate(least)
        losses = self.losses(points, centers)
        lowest = losses.min(axis=0)
        return first_match(losses, lowest), lowest

    def rough_cost(self, batch: Batch, k: int) -> float:
        """`cost`, about the centres that `rough` gives."""
        points, weights, parts = batch
        return float(
            weights @ self.assigned_losses(points, self.centers(batch, k, rough=True), parts)
        )

    def cost(self, batch: Batch, k: int) -> float:
        """The cost of the parts, each about its own best centre."""
        centers = self.centers(batch, k)
        return float(batch.weights @ self.assigned_losses(batch.points, centers, batch.parts))
