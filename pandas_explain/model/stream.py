"""A table's rows in scaled space, divided into parts, as the objectives measure them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from operator import add
from typing import TypeVar

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.moments import Moments, ratio
from ..core.objectives.base import Batch, InMemory
from ..table.block import Block
from ..table.parallel import map_in_order, serial_blas
from ..table.rows import Rows
from ..table.sampling import draw_distinct
from ..table.space import Space

T = TypeVar("T")

# About this many numbers are sampled to estimate medians.
_SAMPLED_CELLS = 800_000


@dataclass(frozen=True)
class PartStream:
    rows: Rows
    space: Space
    parts_of: Callable[[Block], Ints]
    moments: Moments

    @classmethod
    def of(cls, rows: Rows, space: Space, parts_of: Callable[[Block], Ints], k: int) -> PartStream:
        moments = rows.reduce(partial(_visit, space, parts_of, partial(_moments, k)), add)
        return cls(rows, space, parts_of, moments)

    @property
    def heights(self) -> Floats:
        return self.space.heights

    def reduce(self, step: Callable[[Batch], T], merge: Callable[[T, T], T]) -> T:
        return self.rows.reduce(partial(_visit, self.space, self.parts_of, step), merge)

    def sample(self) -> Batch:
        parts = len(self.moments.weights)
        wanted = max(_SAMPLED_CELLS // max(20, len(self.space.columns)), 10_000, 100 * parts)
        rates = ratio(np.ones(parts), self.moments.weights)
        drawn = draw_distinct(self.rows, wanted, 0, partial(_score, self.parts_of, rates))
        return Batch(self.space.points(drawn.block), drawn.weights, self.parts_of(drawn.block))

    def resident(self) -> InMemory | None:
        block = self.rows.resident
        if block is None:
            return None

        def map_numbers(work: Callable[[Floats], Floats]) -> list[Floats]:
            results = map_in_order(
                lambda column: work(column.coordinates(block[column])),
                self.space.ordered,
                len(block) > 50_000,
            )
            with serial_blas():
                return list(results)

        parts = np.concatenate(list(block.map_chunks(self.parts_of)))
        return InMemory(parts, block.sample_weights, map_numbers)


def _visit(
    space: Space, parts_of: Callable[[Block], Ints], step: Callable[[Batch], T], block: Block
) -> T:
    return step(Batch(space.points(block), block.weights, parts_of(block)))


def _moments(k: int, batch: Batch) -> Moments:
    return Moments.of(*batch, k)


def _score(parts_of: Callable[[Block], Ints], rates: Floats, block: Block) -> Floats:
    return rates.take(parts_of(block)) * block.weights
