"""An increasing map of a column's coordinate, which keeps a long tail from taking over.

A threshold parts the rows alike before and after it, so rules stay in the user's units.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ...core.arrays import Floats

#: Coordinates are held at about this distance from the median.
LIMIT = 3.0
# Beyond the limit they still creep up, so that the map has an inverse and keeps rows distinct.
_CREEP = 0.01

#: (origin, width) is `asinh((x − origin) / width)`: straight within the width of the origin, and
#: like a logarithm beyond.
Step: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class Bend:
    """It keeps the median at 0."""

    steps: tuple[Step, ...] = ()
    gain: float = 1.0
    #: Whether the steps tame a long tail, and not only a mild skew that no view need show.
    long_tail: bool = False

    def curved(self, offsets: Floats) -> Floats:
        """The steps alone, in place."""
        for origin, width in self.steps:
            offsets -= origin
            offsets /= width
            np.arcsinh(offsets, out=offsets)
            offsets += np.arcsinh(origin / width)
        return offsets

    def straightened(self, places: Floats) -> Floats:
        """The inverse of `curved`."""
        for origin, width in reversed(self.steps):
            places = origin + width * _sinh(places - np.arcsinh(origin / width))
        return places

    def apply(self, offsets: Floats) -> Floats:
        """In place."""
        self.curved(offsets)
        if self.gain != 1:
            offsets *= self.gain
        far = np.flatnonzero((offsets > LIMIT) | (offsets < -LIMIT))
        held = LIMIT + _CREEP * np.arcsinh(np.abs(offsets[far]) - LIMIT)
        offsets[far] = np.copysign(held, offsets[far])
        return offsets

    def undo(self, coordinate: float) -> float:
        """The inverse of `apply`, for one coordinate. The median comes back as exactly 0."""
        if abs(coordinate) > LIMIT:
            beyond = _sinh(np.array((abs(coordinate) - LIMIT) / _CREEP))
            coordinate = math.copysign(LIMIT + beyond, coordinate)
        return float(self.straightened(np.array(coordinate / self.gain))) if coordinate else 0.0


def _sinh(numbers: Floats) -> Floats:
    """Capped, so that it cannot overflow."""
    return np.sinh(np.clip(numbers, -600, 600))
