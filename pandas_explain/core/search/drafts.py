r"""Trees during the search: a flat list, each node before its left and then its right side.

An entry is a cut, or a leaf's cluster. A subtree is a slice, so reshaping is list splicing.

          A             place   0  1  2  3  4
         / \            draft  [A, B, 0, 1, 2]
        B   2           ends   [5, 4, 3, 4, 5]
       / \              depths [0, 1, 2, 2, 1]
      0   1

The subtree at `at` is `draft[at : ends[at]]`. Its children are at `at + 1` and `ends[at + 1]`.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from typing import TypeAlias

import numpy as np

from ..arrays import Array, Ints
from ..boxes import Axis, Box, simplified
from .bins import BinCut, Bins

Draft: TypeAlias = list[BinCut | int]
#: A column and a side of it. A rule needs one comparison for each that its path meets.
Bound: TypeAlias = tuple[int, bool]


def ends(tree: Draft) -> list[int]:
    """Where each node's subtree stops. The right child of `at` is `ends[at + 1]`."""
    stops = [0] * len(tree)
    for at in reversed(range(len(tree))):
        stops[at] = stops[stops[at + 1]] if isinstance(tree[at], BinCut) else at + 1
    return stops


def depths(tree: Draft) -> list[int]:
    found, pending = [], [0]
    for node in tree:
        found.append(pending.pop())
        if isinstance(node, BinCut):
            pending += [found[-1] + 1] * 2
    return found


def _bound(cut: BinCut, right: bool) -> Bound:
    return cut.column, right and cut.members is None


def path_lengths(tree: Draft, above: frozenset[Bound]) -> list[int]:
    """The comparisons on the way to each node, less those that later ones make needless."""
    lengths, pending = [], [above]
    for node in tree:
        lengths.append(len(met := pending.pop()))
        if isinstance(node, BinCut):
            pending += [met | {_bound(node, True)}, met | {_bound(node, False)}]
    return lengths


def rule_lengths(tree: Draft, k: int, above: frozenset[Bound], bins: Bins) -> list[int]:
    """The comparisons in each cluster's rule, as it is printed. Every cluster must have a leaf."""
    if len(tree) == 2 * k - 1:
        lengths = zip(tree, path_lengths(tree, above), strict=True)
        by_cluster = {node: length for node, length in lengths if not isinstance(node, BinCut)}
        return [by_cluster[cluster] for cluster in range(k)]
    alternatives: list[list[tuple[tuple[int, int], ...]]] = [[] for _ in range(k)]
    pending: list[Box] = [{}]
    for node in tree:
        box = pending.pop()
        if isinstance(node, BinCut):
            cells, left = box.get(node.column, (1 << bins.size) - 1), _left_cells(node)
            pending += [box | {node.column: cells & ~left}, box | {node.column: cells & left}]
        elif all(box.values()):
            alternatives[node].append(tuple(box.items()))
    return [_simplified_length(tuple(boxes), bins.size, bins.n_ordered) for boxes in alternatives]


def _left_cells(cut: BinCut) -> int:
    if cut.members is None:
        return (2 << cut.last) - 1
    return int.from_bytes(np.packbits(cut.members, bitorder="little").tobytes(), "little")


# A step of the search leaves most clusters' rules as they were.
@lru_cache(maxsize=1024)
def _simplified_length(
    alternatives: tuple[tuple[tuple[int, int], ...], ...], size: int, n_ordered: int
) -> int:
    boxes = [dict(sides) for sides in alternatives]
    axes = {column: Axis(size, column < n_ordered) for box in boxes for column in box}
    return sum(
        2 - (cells & 1) - (cells >> size - 1) if column < n_ordered else 1
        for box in simplified(boxes, axes).values()
        for column, cells in box.items()
    )


def path_to(tree: Draft, target: int) -> tuple[frozenset[Bound], int]:
    """The comparisons on the way to a node, and its depth."""
    stops, at, met = ends(tree), 0, []
    while at != target and isinstance(cut := tree[at], BinCut):
        right = target >= stops[at + 1]
        met.append(_bound(cut, right))
        at = stops[at + 1] if right else at + 1
    return frozenset(met), len(met)


def clusters(tree: Draft) -> list[int]:
    """The cluster of each leaf, from left to right."""
    return [node for node in tree if not isinstance(node, BinCut)]


def leaves_under(tree: Draft) -> Array:
    """(2, cuts, leaves): 1 where a leaf is under a cut's left side, and under its right."""
    stops = ends(tree)
    before = list(accumulate((not isinstance(node, BinCut) for node in tree), initial=0))
    under = np.zeros((2, before[-1] - 1, before[-1]), np.float32)
    for index, at in enumerate(at for at, node in enumerate(tree) if isinstance(node, BinCut)):
        middle = before[stops[at + 1]]
        under[0, index, before[at] : middle] = under[1, index, middle : before[stops[at]]] = 1
    return under


def with_clusters(tree: Draft, labels: list[int] | range) -> Draft:
    remaining = iter(labels)
    return [node if isinstance(node, BinCut) else next(remaining) for node in tree]


def one_cluster_per_leaf(tree: Draft) -> Draft:
    return with_clusters(tree, range(len(tree)))


def descend(tree: Draft, bins: Bins) -> Iterator[tuple[int, Ints]]:
    """Each node with its rows. A cut that the caller replaces meanwhile takes effect."""
    pending: list[Ints] = [np.arange(len(bins))]
    for at in range(len(tree)):
        yield at, (rows := pending.pop())
        if isinstance(cut := tree[at], BinCut):
            left = bins.goes_left(cut, rows)
            pending += [rows.compress(~left), rows.compress(left)]


def outcomes(tree: Draft, bins: Bins) -> list[Ints | np.int16]:
    """For each node, the cluster that every row would get if it started there.

    That is an array (n,) for a cut, and one number for a leaf.
    """
    found: list[Ints | np.int16] = []
    pending: list[Ints | np.int16] = []
    for node in reversed(tree):
        if isinstance(node, BinCut):
            left, right = pending.pop(), pending.pop()
            found.append(right + bins.goes_left(node) * (left - right))
        else:
            found.append(np.int16(node))
        pending.append(found[-1])
    return found[::-1]


def route(tree: Draft, bins: Bins) -> Ints:
    """Each row's cluster."""
    return np.broadcast_to(outcomes(tree, bins)[0], len(bins)).astype(np.intp)


def without_leaf(tree: Draft, leaf: int) -> Draft:
    """The tree with the leaf's sibling in their parent's place."""
    stops = ends(tree)
    parent = next(
        at
        for at in reversed(range(leaf))
        if isinstance(tree[at], BinCut) and leaf in (at + 1, stops[at + 1])
    )
    return [node for at, node in enumerate(tree) if at not in (parent, leaf)]


def tidied(tree: Draft, bins: Bins) -> Draft:
    """Without leaves that no row reaches, and without cuts that have one cluster on both sides."""
    reached = [len(rows) > 0 for _, rows in descend(tree, bins)]
    pending: list[Draft] = []
    for node, is_reached in zip(reversed(tree), reversed(reached), strict=True):
        if not isinstance(node, BinCut):
            pending.append([node] if is_reached else [])
            continue
        left, right = pending.pop(), pending.pop()
        needless = not left or not right or (len(left) == len(right) == 1 and left == right)
        pending.append((left or right) if needless else [node, *left, *right])
    return pending[0]
