"""Algorithm 1 of Makarychev and Shan (2021): a random threshold tree for k-medians in ℓ1."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..tree import GrowingTree, ThresholdTree, threshold_between


class Cut(NamedTuple):
    feature: int
    threshold: float


def l1_tree(centers: Floats, rng: np.random.Generator) -> ThresholdTree:
    """Draw cuts uniformly from A_t \\ B_t, applying each to every leaf that it splits."""
    tree = GrowingTree(centers)
    leaves = _OpenLeaves(centers, tree)
    while leaves.members:
        cut = _draw_separating_cut(leaves, rng)
        if not _separates_close_pair(leaves, cut, k=len(tree.distinct)):
            leaves.apply(cut)
    return tree.finish()


class _OpenLeaves:
    """The leaves that still hold several centres, by node, each with its centres' bounding box."""

    def __init__(self, centers: Floats, tree: GrowingTree) -> None:
        self.centers = centers
        self.members: dict[int, Ints] = {}
        capacity = 2 * len(tree.distinct) - 1
        self.low = np.zeros((capacity, centers.shape[1]))
        self.high = np.zeros_like(self.low)
        #: The log of the sum of a box's sides; -inf at the other nodes.
        self.log_extent = np.full(capacity, -np.inf)
        self._tree = tree
        self._add(0, tree.distinct)

    def nodes(self) -> Ints:
        return np.flatnonzero(self.log_extent > -np.inf)

    def split_by(self, cut: Cut) -> list[int]:
        nodes = self.nodes()
        low, high = self.low[nodes, cut.feature], self.high[nodes, cut.feature]
        return list(nodes[(low <= cut.threshold) & (cut.threshold < high)].tolist())

    def apply(self, cut: Cut) -> None:
        for node in self.split_by(cut):
            members = self.members.pop(node)
            self.log_extent[node] = -np.inf
            goes_left = self.centers[members, cut.feature] <= cut.threshold
            left, right = self._tree.split(node, *cut)
            self._add(left, members[goes_left])
            self._add(right, members[~goes_left])

    def _add(self, node: int, members: Ints) -> None:
        if len(members) == 1:
            self._tree.settle(node, members[0])
            return
        inside = self.centers[members]
        self.members[node] = members
        self.low[node], self.high[node] = inside.min(axis=0), inside.max(axis=0)
        self.log_extent[node] = np.logaddexp.reduce(log_widths(self.low[node], self.high[node]))


def _draw_separating_cut(leaves: _OpenLeaves, rng: np.random.Generator) -> Cut:
    """Draw uniformly from A_t, the union over the leaves of the cuts through their boxes."""
    nodes = leaves.nodes()
    while True:
        node = nodes[weighted_choice(leaves.log_extent[nodes], rng)]
        cut = cut_through_box(leaves.low[node], leaves.high[node], rng)
        # Where boxes overlap, only the first may supply the cut, so the overlap counts once.
        # A round takes as many tries on average as it splits leaves: about k tries in all.
        if leaves.split_by(cut)[0] == node:
            return cut


def _separates_close_pair(leaves: _OpenLeaves, cut: Cut, k: int) -> bool:
    """Whether the cut is in B_t: it separates two centres of a leaf that lie within D_t / k³."""
    columns = [leaves.centers[leaves.members[node], cut.feature] for node in leaves.split_by(cut)]
    below = np.array([column[column <= cut.threshold].max() for column in columns])
    above = np.array([column[column > cut.threshold].min() for column in columns])
    # A separated pair is at least the gap around the cut apart, and the largest diameter D_t is at
    # most the largest extent. That settles nearly every cut without any pairwise distances.
    log_extent = leaves.log_extent.max()
    if log_widths(below, above).min() > log_extent - math.log(k**3 / 2):
        return False

    from scipy.spatial.distance import pdist, squareform  # slow to import, and seldom reached

    shrink = 2.0**-64 if log_extent > 600 else 1.0  # keeps the distances finite
    diameter, closest_across = 0.0, math.inf
    for members in leaves.members.values():
        distances = squareform(pdist(leaves.centers[members] * shrink, "cityblock"))
        goes_left = leaves.centers[members, cut.feature] <= cut.threshold
        across = distances[goes_left][:, ~goes_left]
        diameter = max(diameter, float(distances.max()))
        closest_across = min(closest_across, float(across.min(initial=math.inf)))
    return closest_across * k**3 <= diameter


def cut_through_box(low: Floats, high: Floats, rng: np.random.Generator) -> Cut:
    """Draw uniformly from the cuts that separate the corners `low` and `high`."""
    feature = weighted_choice(log_widths(low, high), rng)
    return Cut(feature, threshold_between(low[feature], high[feature], rng.random()))


def log_widths(low: Floats, high: Floats) -> Floats:
    """Return log(high - low). As logs, widths of any size can be summed, squared and compared."""
    with np.errstate(divide="ignore", over="ignore"):
        logs: Floats = np.log(high - low)
    overflowed = logs == np.inf
    if overflowed.any():
        logs[overflowed] = np.log(high[overflowed] / 2 - low[overflowed] / 2) + math.log(2)
    return logs


def weighted_choice(log_weights: Floats, rng: np.random.Generator) -> int:
    """Draw an index with probability in proportion to its weight, by the Gumbel-max trick."""
    return int((log_weights + rng.gumbel(size=len(log_weights))).argmax())
