"""Rows in scaled space, with categories kept as codes so that indicators cost no memory."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array
from scipy.spatial.distance import cdist

from .arrays import Floats, Ints

# Up to so many multiplications, a dense product beats the set-up time of a sparse one.
_DENSE_PRODUCT = 400_000
# Up to so many centres, one product with all of them is quicker than subtracting each row's.
_FEW_CENTERS = 16
# So many distances are held at a time, which keeps them in the processor's cache.
_CACHED_DISTANCES = 2**16
# Up to so many multiplications, OpenBLAS has a product that copies nothing and is twice as fast.
_SMALL_PRODUCT = 10**6
# Below this share of a row's squared norm, a distance found by subtraction has too few digits.
_IMPRECISE_SHARE = 1e-6


@dataclass(frozen=True)
class Points:
    """The matrix `[numbers | indicators]`. Centres are dense rows of that matrix.

    Each category column switches on one indicator per row: `codes` says which, and
    `heights` holds the value of each indicator when it is on.
    """

    numbers: Floats
    codes: Ints
    heights: Floats

    @classmethod
    def of(cls, matrix: Floats) -> Points:
        return cls(matrix, np.empty((len(matrix), 0), np.intp), np.empty(0))

    @classmethod
    def concat(cls, parts: Sequence[Points]) -> Points:
        numbers = np.concatenate([part.numbers for part in parts])
        return cls(numbers, np.concatenate([part.codes for part in parts]), parts[0].heights)

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def n_numbers(self) -> int:
        return int(self.numbers.shape[1])

    @property
    def width(self) -> int:
        return self.n_numbers + len(self.heights)

    def take(self, rows: Ints | slice) -> Points:
        if isinstance(rows, slice):
            return Points(self.numbers[rows], self.codes[rows], self.heights)
        return Points(self.numbers.take(rows, axis=0), self.codes.take(rows, axis=0), self.heights)

    def dense(self) -> Floats:
        if not self.heights.size:
            return self.numbers
        indicators = np.zeros((len(self), len(self.heights)))
        np.put_along_axis(indicators, self.codes, self.heights[self.codes], axis=1)
        return np.hstack([self.numbers, indicators])

    @cached_property
    def squared_norms(self) -> Floats:
        norms: Floats = np.einsum("ij,ij->i", self.numbers, self.numbers)
        for codes in self.codes.T:
            norms += (self.heights**2).take(codes)
        return norms

    def products(self, vectors: Floats) -> Floats:
        """The inner product of each vector (axis 0) with each row (axis 1)."""
        products: Floats = vectors[:, : self.n_numbers] @ self.numbers.T
        if self.heights.size:
            products += self._look_up(vectors[:, self.n_numbers :] * self.heights)
        return products

    def sums(self, weights: Floats, labels: Ints, k: int) -> Floats:
        """The weighted sum of the rows of each label."""
        n = len(self)
        # A sparse product would first copy numbers that are stored column by column.
        avoids_copy = k <= _FEW_CENTERS and not self.numbers.flags.c_contiguous
        if k == 1:
            members = weights[None]
        elif avoids_copy or k * n * (self.n_numbers + 1) <= _DENSE_PRODUCT:
            members = np.zeros((k, n))
            members.ravel()[labels.astype(np.intp, copy=False) * n + np.arange(n)] = weights
        else:
            members = csc_array((weights, labels, np.arange(n + 1)), shape=(k, n))
        sums: Floats = members @ self.numbers
        if not self.heights.size:
            return sums
        return np.hstack([sums, self.indicator_weights(weights, labels, k) * self.heights])

    def indicator_weights(self, weights: Floats, labels: Ints, k: int) -> Floats:
        """The weight of each label's rows that have each indicator on."""
        size = len(self.heights)
        totals = np.zeros(k * size)
        start = labels.astype(np.intp) * size
        for codes in self.codes.T:
            totals += np.bincount(start + codes, weights, k * size)
        return totals.reshape(k, size)

    def squared_distances(self, centers: Floats) -> Floats:
        """Squared distance of each centre (axis 0) to each row (axis 1)."""
        center_norms = np.einsum("ij,ij->i", centers, centers)
        if _cancels(centers, center_norms):
            return self._exact_distances(centers, 2)
        distances = self.products(-2 * centers)
        distances += self.squared_norms
        distances += center_norms[:, None]
        return np.maximum(distances, 0, out=distances)

    def nearest(self, centers: Floats) -> tuple[Ints, Floats]:
        """Each row's nearest centre, and its squared distance to it."""
        labels = np.empty(len(self), np.intp)
        return labels, self.penalized_squares(centers, np.zeros(len(centers)), labels)

    def penalized_squares(
        self, centers: Floats, penalties: Floats, labels: Ints | None = None
    ) -> Floats:
        """Each row's least sum of a centre's penalty and squared distance. Fills in `labels`."""
        center_norms = np.einsum("ij,ij->i", centers, centers)
        exactly = _cancels(centers, center_norms)
        vectors, terms = -2 * centers, (penalties if exactly else penalties + center_norms)[:, None]
        squares = np.empty(len(self))
        step = max(
            256, min(_CACHED_DISTANCES, _SMALL_PRODUCT // (self.n_numbers or 1)) // len(centers)
        )
        for start in range(0, len(self), step):
            rows = slice(start, start + step)
            piece = self.take(rows)
            table = piece._exact_distances(centers, 2) if exactly else piece.products(vectors)
            table += terms
            table.min(axis=0, out=squares[rows])
            if labels is not None:
                labels[rows] = first_match(table, squares[rows])
        if not exactly:
            squares += self.squared_norms
            if len(imprecise := self.imprecise_rows(squares)):
                near = self.take(imprecise)
                if labels is None:
                    best = (near.products(vectors) + terms).argmin(0)
                else:
                    best = labels[imprecise]
                squares[imprecise] = near.assigned_distances(centers, best, 2) + penalties[best]
        return squares

    def imprecise_rows(self, squares: Floats) -> Ints:
        """The rows whose squared distance is too small to have been found from inner products."""
        return np.flatnonzero(squares < _IMPRECISE_SHARE * self.squared_norms)

    def l1_distances(self, centers: Floats) -> Floats:
        return self._exact_distances(centers, 1)

    def assigned_distances(self, centers: Floats, labels: Ints | None, power: int) -> Floats:
        """Σ|x − c|^power of each row to its label's centre, or to the only centre."""
        p = self.n_numbers
        offsets = self.numbers - (centers[0, :p] if labels is None else centers[labels, :p])
        distances: Floats
        if power == 2:
            distances = np.einsum("ij,ij->i", offsets, offsets)
        else:
            distances = np.abs(offsets, out=offsets) @ np.ones(p)
        if self.heights.size:
            off, change = self._indicator_losses(centers, power)
            center = 0 if labels is None else labels
            distances += np.maximum(off[center] + sum(change[center, c] for c in self.codes.T), 0)
        return distances

    def assigned_squares(self, centers: Floats, labels: Ints) -> Floats:
        """`assigned_distances` at power 2, to ten digits or more, and faster for a few centres."""
        if len(centers) > _FEW_CENTERS:
            return self.assigned_distances(centers, labels, 2)
        products = self.products(-2 * centers) + np.einsum("ij,ij->i", centers, centers)[:, None]
        places = labels * len(self) + np.arange(len(self)) if len(centers) > 1 else slice(None)
        squares = products.ravel()[places] + self.squared_norms
        if len(imprecise := np.flatnonzero(squares <= 1e-5 * self.squared_norms)):
            squares[imprecise] = self.take(imprecise).assigned_distances(
                centers, labels[imprecise], 2
            )
        return squares

    def _exact_distances(self, centers: Floats, power: int) -> Floats:
        metric = "sqeuclidean" if power == 2 else "cityblock"
        distances: Floats = cdist(centers[:, : self.n_numbers], self.numbers, metric)
        if self.heights.size:
            off, change = self._indicator_losses(centers, power)
            distances += np.maximum(off[:, None] + self._look_up(change), 0)
        return distances

    def _indicator_losses(self, centers: Floats, power: int) -> tuple[Floats, Floats]:
        """Each centre's loss with every indicator off, and the change as each one turns on."""
        shares = centers[:, self.n_numbers :]
        off = np.abs(shares) ** power
        return off.sum(axis=1), np.abs(self.heights - shares) ** power - off

    def _look_up(self, table: Floats) -> Floats:
        by_indicator = np.ascontiguousarray(table.T)
        total = by_indicator.take(self.codes[:, 0], axis=0)
        for codes in self.codes.T[1:]:
            total += by_indicator.take(codes, axis=0)
        return total.T


def first_match(losses: Floats, lowest: Floats) -> Ints:
    """`losses.argmin(axis=0)`, several times faster than NumPy's along that axis."""
    k = len(losses)
    countdown = np.arange(k, 0, -1, dtype=np.min_scalar_type(k))[:, None]
    matches = (losses == lowest).view(np.uint8) * countdown
    return np.asarray(k - matches.max(axis=0).astype(np.intp))


def _cancels(centers: Floats, norms: Floats) -> bool:
    """Whether two centres are so close, for their size, that |x|² − 2xc + |c|² confuses them."""
    some = slice(None, None, 1 + len(centers) // 64)
    gaps = norms[some, None] - 2 * centers[some].dot(centers.T)
    return bool(np.count_nonzero(gaps < (1e-9 - 1) * norms) > len(gaps))
