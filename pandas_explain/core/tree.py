"""The threshold tree, and what every builder needs to grow one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints

_MAX_INDENT = 30


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdTree:
    """A binary tree of one-column cuts with a centre at each leaf, as one array entry per node.

    The root is node 0, and a parent's index is below its children's. ``print`` shows the cuts.

    Attributes
    ----------
    feature : array of int
        The column that a node cuts; -1 at a leaf.
    threshold : array of float
        Rows with ``x[feature] <= threshold`` go left; NaN at a leaf.
    left, right : arrays of int
        The children; -1 at a leaf.
    center : array of int
        The index of a leaf's centre among the centres as given; -1 at an inner node.
    n_features : int, optional
        The number of columns that `predict` insists on.
    """

    feature: Ints
    threshold: Floats
    left: Ints
    right: Ints
    center: Ints
    n_features: int | None = None

    def predict(self, X: ArrayLike) -> Ints:
        """Return the index of the centre whose leaf each row of `X` falls in."""
        points = as_matrix(X, "X")
        self._check_width(points.shape[1])
        nodes = np.zeros(len(points), dtype=np.intp)
        moving = np.flatnonzero(self.feature[nodes] >= 0)
        while len(moving):
            at = nodes[moving]
            goes_left = points[moving, self.feature[at]] <= self.threshold[at]
            nodes[moving] = at = np.where(goes_left, self.left[at], self.right[at])
            moving = moving[self.feature[at] >= 0]
        return self.center[nodes]

    def _check_width(self, width: int) -> None:
        if self.n_features is not None and width != self.n_features:
            raise ValueError(f"X has {width} columns, but the centres have {self.n_features}.")
        if width <= self.feature.max():
            raise ValueError(f"X has {width} columns, but the tree cuts x[{self.feature.max()}].")

    def __repr__(self) -> str:
        return f"<ThresholdTree with {np.count_nonzero(self.feature < 0)} leaves>"

    def __str__(self) -> str:
        lines = []
        pending = [(0, -1, "all rows")]
        while pending:
            node, depth, condition = pending.pop()
            if self.feature[node] < 0:
                lines.append(f"{_indent(depth)}{condition}: centre {self.center[node]}")
                continue
            if node:
                lines.append(f"{_indent(depth)}{condition}")
            column, threshold = f"x[{self.feature[node]}]", float(self.threshold[node])
            pending.append((self.right[node], depth + 1, f"{column} > {threshold}"))
            pending.append((self.left[node], depth + 1, f"{column} ≤ {threshold}"))
        return "\n".join(lines)


def _indent(depth: int) -> str:
    # Without a limit, the text of a deep tree would grow with the square of its size.
    return "  " * depth if depth <= _MAX_INDENT else f"{'  ' * _MAX_INDENT}(depth {depth}) "


class GrowingTree:
    """A tree under construction, from the lone root 0 down to one leaf per distinct centre."""

    def __init__(self, centers: Floats) -> None:
        #: The indices of the centres to separate: the first of each set of equal ones.
        self.distinct: Ints = np.unique(first_equal(centers))
        self._size = 1
        capacity = 2 * len(self.distinct) - 1
        self._tree = ThresholdTree(
            feature=np.full(capacity, -1),
            threshold=np.full(capacity, np.nan),
            left=np.full(capacity, -1),
            right=np.full(capacity, -1),
            center=np.full(capacity, -1),
            n_features=centers.shape[1],
        )

    def split(self, node: int, feature: int, threshold: float) -> tuple[int, int]:
        """Cut a leaf and return its left and right children."""
        left, right = self._size, self._size + 1
        self._size += 2
        self._tree.feature[node], self._tree.threshold[node] = feature, threshold
        self._tree.left[node], self._tree.right[node] = left, right
        return left, right

    def settle(self, node: int, center: int) -> None:
        """Give a leaf the one centre that is left in it."""
        self._tree.center[node] = center

    def finish(self) -> ThresholdTree:
        return self._tree


def grown(
    centers: Floats, divide: Callable[[GrowingTree, int, Ints], Iterable[tuple[int, Ints]]]
) -> ThresholdTree:
    """Divide leaves until each holds one centre.

    `divide` cuts a leaf that holds the centres with these indices, and gives the new leaves, each
    with its centres.
    """
    tree = GrowingTree(centers)
    pending = [(0, tree.distinct)]
    while pending:
        node, members = pending.pop()
        if len(members) == 1:
            tree.settle(node, members[0])
        else:
            pending += divide(tree, node, members)
    return tree.finish()


def first_equal(rows: Floats) -> Ints:
    """Return, for each row, the index of the first row that equals it."""
    seen: dict[bytes, int] = {}
    # Adding zero turns -0.0 into 0.0, which no threshold can tell apart.
    return np.array([seen.setdefault(row.tobytes(), i) for i, row in enumerate(rows + 0.0)])


def threshold_between(low: float, high: float, fraction: float) -> float:
    """Go `fraction` of the way from `low` to `high`, always keeping `low` left and `high` right."""
    low, high = float(low), float(high)
    value = (1 - fraction) * low + fraction * high  # high - low could overflow
    return max(low, min(value, float(np.nextafter(high, low))))


def as_floats(values: ArrayLike, name: str) -> Floats:
    """Return the argument called `name` as finite floats, or say what is wrong with it."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("it holds complex ones")
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a dense array of real numbers: {error}") from error
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity.")
    return array


def as_matrix(values: ArrayLike, name: str) -> Floats:
    """Like `as_floats`, for an argument with one row per point."""
    array = as_floats(values, name)
    if array.ndim != 2:
        raise ValueError(
            f"{name} must be 2-D with one row per point, but has shape {array.shape}. "
            "For a single column, use reshape(-1, 1)."
        )
    return array
