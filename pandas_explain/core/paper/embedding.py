"""The terminal embedding of squared ℓ2 into ℓ1, which turns an ℓ1 builder into a k-means one."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..tree import GrowingTree, ThresholdTree, as_floats, first_equal, grown

Builder = Callable[[Floats, np.random.Generator], ThresholdTree]


class TerminalEmbedding:
    """The map ψ under which ℓ1 distances to the terminals stand in for squared ℓ2 distances.

    For any point x and any y of the k terminals, ‖ψ(x) − ψ(y)‖₁ ≤ ‖x − y‖₂² ≤ 8k ‖ψ(x) − ψ(y)‖₁.
    It acts on each coordinate alone and is increasing, so it takes threshold cuts to threshold
    cuts. Call it to apply ψ, and use `inverse` for ψ⁻¹.

    Parameters
    ----------
    terminals : array of shape (k,) or (k, d)
        With shape (k,), ψ maps every number of an array of any shape. With shape (k, d), it maps
        points, whose last axis must have length d.

    Examples
    --------
    >>> psi = TerminalEmbedding([1, 3, 5])
    >>> psi([0, 1.5, 3, 6]).tolist()
    [-1.0, 0.25, 2.0, 5.0]
    >>> psi.inverse([0.25, 5]).tolist()
    [1.5, 6.0]
    """

    def __init__(self, terminals: ArrayLike) -> None:
        array = as_floats(terminals, "terminals")
        if array.ndim not in (1, 2) or not array.size:
            raise ValueError(
                f"terminals must have shape (k,) or (k, d) and not be empty, got {array.shape}."
            )
        self._shape = array.shape
        self._terminals = np.sort(array.reshape(len(array), -1).T, axis=1)
        with np.errstate(over="ignore"):
            gaps = np.diff(self._terminals, axis=1, prepend=self._terminals[:, :1])
            self._images = np.cumsum(gaps**2 / 2, axis=1)
        if not np.isfinite(self._images).all():
            raise ValueError("terminals are so far apart that their squared gaps overflow.")

    def __call__(self, x: ArrayLike) -> Floats:
        """Return ψ(x): the nearest terminal's image plus the signed square of the offset."""
        return self._map(as_floats(x, "x"), self._terminals, self._images, np.square)

    def inverse(self, z: ArrayLike) -> Floats:
        """Return the x for which ψ(x) = z."""
        # ψ takes the midpoint of two terminals to that of their images, so "nearest" carries over.
        return self._map(as_floats(z, "z"), self._images, self._terminals, np.sqrt)

    def __repr__(self) -> str:
        return f"<TerminalEmbedding with terminals of shape {self._shape}>"

    def _map(
        self, values: Floats, sources: Floats, targets: Floats, bend: Callable[[Floats], Floats]
    ) -> Floats:
        if len(self._shape) == 2 and values.shape[-1:] != self._shape[1:]:
            raise ValueError(
                f"The terminals have {self._shape[1]} columns, but got shape {values.shape}."
            )
        columns = values.reshape(-1, len(sources)).T
        mapped = np.empty_like(columns)
        for column, source, target, out in zip(columns, sources, targets, mapped, strict=True):
            above = np.searchsorted(source, column).clip(max=len(source) - 1)
            below = (above - 1).clip(min=0)
            nearest = np.where(column - source[below] < source[above] - column, below, above)
            offset = column - source[nearest]
            out[:] = target[nearest] + np.sign(offset) * bend(np.abs(offset))
        return mapped.T.reshape(values.shape)


def embedded_tree(centers: Floats, rng: np.random.Generator, build: Builder) -> ThresholdTree:
    """Build a k-means tree: embed the centres, run an ℓ1 builder, and map its cuts back."""

    def divide(tree: GrowingTree, root: int, members: Ints) -> list[tuple[int, Ints]]:
        part, images = _build_on_images(centers[members], rng, build)
        # Squaring can round a tiny gap away. Centres that share an image share a leaf of the part,
        # and are embedded again by themselves, at their own scale.
        sharing: dict[int, list[int]] = {}
        for member, first in zip(members.tolist(), first_equal(images).tolist(), strict=True):
            sharing.setdefault(first, []).append(member)
        return [(leaf, np.array(sharing[first])) for leaf, first in _graft(tree, root, part)]

    return grown(centers, divide)


def _build_on_images(
    centers: Floats, rng: np.random.Generator, build: Builder
) -> tuple[ThresholdTree, Floats]:
    """Return a tree in the centres' own units that separates their images, and those images."""
    # Scaling by a power of two changes no probability, and keeps the largest square in range.
    varying = np.where(centers.min(axis=0) < centers.max(axis=0), centers, 0.0)
    exponent = np.frexp(np.abs(varying).max())[1]
    scaled = np.ldexp(varying, -exponent)
    images = TerminalEmbedding(scaled)(scaled)
    tree = build(images, rng)

    for feature in np.unique(tree.feature[tree.feature >= 0]):
        nodes = tree.feature == feature
        cuts = tree.threshold[nodes]
        thresholds = np.ldexp(TerminalEmbedding(scaled[:, feature]).inverse(cuts), exponent)
        # Rounding must not carry a threshold past a centre.
        values = np.sort(centers[:, feature])
        above = np.searchsorted(np.sort(images[:, feature]), cuts, side="right")
        low, high = values[above - 1], values[above]
        tree.threshold[nodes] = np.clip(thresholds, low, np.nextafter(high, low))
    return tree, images


def _graft(tree: GrowingTree, root: int, part: ThresholdTree) -> list[tuple[int, int]]:
    """Copy the cuts of `part` below `root`; return each new leaf with its centre in `part`."""
    place = {0: root}
    for node in np.flatnonzero(part.feature >= 0).tolist():
        children = tree.split(place[node], part.feature[node], part.threshold[node])
        place[part.left[node]], place[part.right[node]] = children
    return [(place[leaf], part.center[leaf]) for leaf in np.flatnonzero(part.feature < 0).tolist()]
