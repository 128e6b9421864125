"""Draw a weighted sample of a table's rows that does not depend on their order.

This is priority sampling, with each row's hash as its random number. Equal rows have one hash, so
they are drawn together and counted exactly. To make up for sharing one draw, a row's score is
multiplied by an estimate of its number of copies, made by counting rows in hash buckets.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints, Mask
from ..core.sampling import highest, priorities, select
from .block import Block
from .columns import Column
from .hashing import Hashes, leading_bits, uniforms
from .rows import Rows

_PILOT_ROWS = 4000
# Rows go into buckets by this many leading bits of their hash. More bits would detect rarer
# repeats, but every partition would have to send a larger array of counts.
_BUCKET_BITS = 18
# Rows of weight 0 get separate buckets, so that they cannot change which others are drawn.
_WEIGHTLESS_BITS = 14
# A bucket holds a repeated row if it is this many standard deviations fuller than most.
_REPEAT_DEVIATIONS = 3
# The offset is irregular so that round scores, which are common, lie far from a rounding boundary.
_DROPPED_BITS, _ROUNDING_OFFSET = 2**40 - 1, 0x9E3779B97F


@dataclass(frozen=True)
class Sample:
    block: Block
    #: How many rows of the table each row stands for.
    counts: Floats
    #: How many exact copies of each row the table has. None means one of each.
    seen: Floats | None = None

    @property
    def copies(self) -> Floats:
        return np.ones(len(self.block)) if self.seen is None else self.seen

    @property
    def weights(self) -> Floats:
        return self.block.weights * self.counts

    @property
    def complete(self) -> bool:
        """Whether every row that could be drawn is here."""
        return bool((self.counts == self.copies).all())

    def take(self, rows: Mask | slice) -> Sample:
        return Sample(self.block.take(rows), self.counts[rows], self.copies[rows])


class _Candidates(NamedTuple):
    """Rows of a block that may yet be drawn."""

    positions: Ints
    hashes: Hashes
    #: The row's score, times the number of copies that the whole table is thought to hold.
    scores: Floats
    priorities: Floats
    copies: Floats

    def take(self, rows: Ints) -> _Candidates:
        return _Candidates._make(field[rows] for field in self)


class _Drawn(NamedTuple):
    block: Block
    candidates: _Candidates
    #: The number of rows in each hash bucket, if this pass counted them.
    histogram: Ints | None


def by_weight(block: Block) -> Floats:
    return block.weights


def draw(rows: Rows, size: int, seed: int, score: Callable[[Block], Floats] = by_weight) -> Sample:
    """Each row is drawn with a chance in proportion to its score, and never if that is 0.

    A row that is repeated in the table is repeated in the sample too.
    """
    distinct = draw_distinct(rows, size, seed, score)
    copies = distinct.copies
    if copies.max(initial=1) == 1:
        return distinct
    shares = _rounded(score(distinct.block)) * distinct.counts
    if copies.sum() > size:
        # Cap each row at twice its expected number of draws, which leaves enough to choose from.
        copies = np.minimum(copies, np.ceil(2 * size * shares / shares.sum()))
    positions = np.repeat(np.arange(len(copies)), copies.astype(np.intp))
    scores = (shares / copies)[positions]
    chosen, counts = select(scores, priorities(scores, np.random.default_rng(seed)), size)
    positions = positions[chosen]
    return Sample(distinct.block.take(positions), counts * (distinct.counts / copies)[positions])


def pilot_of(rows: Rows, seed: int, at_least: int = 0) -> Sample:
    """A small pilot sample for first estimates. It is cached, so all callers share one draw."""
    size, drawn = max(_PILOT_ROWS, at_least), rows.memo("pilots")
    if (size, seed) not in drawn:
        drawn[size, seed] = draw_distinct(rows, size, seed, rough=True)
    return drawn[size, seed]


def pilot_beside(rows: Rows, others: Sequence[Column], seed: int) -> Sample:
    """A pilot sample that holds further columns, at no further pass over a lazy table.

    Those columns change each row's hash, so the pilot without them is drawn beside it.
    """
    size, keys = _PILOT_ROWS + 1, [column.key for column in rows.columns]
    if rows.resident is not None and (extra := Rows(rows.source, others).resident) is not None:
        block = replace(rows.resident, values=rows.resident.values | extra.values)
        return _as_sample(_draw(size, seed, by_weight, None, False, block), _PILOT_ROWS)
    wider = Rows(rows.source, (*rows.columns, *others))
    step, merge = partial(_draw_pair, size, seed, keys), partial(_merge_pairs, size)
    wide, narrow = wider.reduce_partitions(step, merge)
    assert narrow.histogram is not None
    rows.memo("repeats")[None] = _repeats(narrow.histogram)
    rows.memo("pilots")[_PILOT_ROWS, seed] = _as_sample(narrow, _PILOT_ROWS)
    return _as_sample(wide, _PILOT_ROWS)


def _draw_pair(size: int, seed: int, keys: Sequence[Hashable], block: Block) -> list[_Drawn]:
    narrow = replace(block, values={key: block.values[key] for key in keys})
    return [_draw(size, seed, by_weight, None, part is narrow, part) for part in (block, narrow)]


def _merge_pairs(size: int, first: list[_Drawn], second: list[_Drawn]) -> list[_Drawn]:
    return list(map(partial(_merge, size), first, second))


def draw_distinct(
    rows: Rows,
    size: int,
    seed: int,
    score: Callable[[Block], Floats] = by_weight,
    *,
    rough: bool = False,
) -> Sample:
    """Like `draw`, but equal rows appear once, with their number in `Sample.copies`.

    The first draw from a table also estimates how often rows repeat, and is then redone with those
    estimates. `rough` skips that second pass: the sample is still unbiased, but is as likely to
    miss a much repeated row as a unique one.
    """
    cache = rows.memo("repeats")
    takes_all = rows.resident is not None and len(rows.resident) <= size
    repeats = None if rough or takes_all else cache.get(None)
    step = partial(_draw, size + 1, seed, score, repeats, not (cache or takes_all))
    drawn = rows.reduce_partitions(step, partial(_merge, size + 1))
    if drawn.histogram is not None:
        cache[None] = _repeats(drawn.histogram)
        if len(drawn.block) > size and not rough:
            return draw_distinct(rows, size, seed, score)
    return _as_sample(drawn, size)


def _as_sample(drawn: _Drawn, size: int) -> Sample:
    block, candidates, _ = drawn
    chosen, counts = select(candidates.scores, candidates.priorities, size)
    order = candidates.hashes[chosen].argsort()
    chosen, counts = chosen[order], counts[order]
    return Sample(block.take(chosen), counts * candidates.copies[chosen], candidates.copies[chosen])


def _draw(
    size: int,
    seed: int,
    score: Callable[[Block], Floats],
    repeats: Ints | None,
    count_buckets: bool,
    block: Block,
) -> _Drawn:
    hashes = block.hashes

    def rank(chunk: Block) -> _Candidates:
        rows = slice(chunk.start, chunk.start + len(chunk))
        scores = _rounded(score(chunk))
        if repeats is not None:
            scores *= repeats.take(_buckets(hashes[rows], chunk))
        positions, ranks = np.arange(rows.start, rows.stop), scores / uniforms(hashes[rows], seed)
        return _Candidates(positions, hashes[rows], scores, ranks, np.ones(len(chunk)))

    pending: list[_Candidates] = []
    cutoff = math.ulp(0)
    for ranked in block.map_chunks(rank):
        pending.append(ranked.take(np.flatnonzero(ranked.priorities >= cutoff)))
        if sum(len(part.positions) for part in pending) > 2 * size:
            pending = [best := _best(block, pending, size)]
            cutoff = best.priorities.min() if len(best.positions) == size else cutoff
    best = _best(block, pending, size)
    return _Drawn(block.take(best.positions), best, _histogram(block) if count_buckets else None)


def _merge(size: int, first: _Drawn, second: _Drawn) -> _Drawn:
    block, middle = Block.concat([first.block, second.block]), len(first.block)
    parts = [
        first.candidates._replace(positions=np.arange(middle)),
        second.candidates._replace(positions=np.arange(middle, len(block))),
    ]
    best = _best(block, parts, size)
    if first.histogram is None or second.histogram is None:
        return _Drawn(block.take(best.positions), best, None)
    return _Drawn(block.take(best.positions), best, first.histogram + second.histogram)


def _best(block: Block, parts: Sequence[_Candidates], size: int) -> _Candidates:
    """The distinct rows of the highest priorities, each with all its copies."""
    joined = _Candidates._make(map(np.concatenate, zip(*parts, strict=True)))
    groups, first = block.equal_rows(joined.hashes, joined.positions)
    best = highest(joined.priorities[first], size)
    copies = np.bincount(groups, joined.copies).astype(float)
    return joined.take(first[best])._replace(copies=copies[best])


def _rounded(scores: Floats) -> Floats:
    """Keep 12 bits of each score, since the last ones can depend on the order of a sum."""
    bits = scores.astype(float, copy=False).view(np.int64) + _ROUNDING_OFFSET
    return (bits & ~_DROPPED_BITS).view(float)


def _buckets(hashes: Hashes, block: Block) -> Ints:
    buckets = leading_bits(hashes, _BUCKET_BITS)
    if block.sample_weights is not None:
        weightless = block.sample_weights == 0
        buckets[weightless] = 2**_BUCKET_BITS + leading_bits(hashes[weightless], _WEIGHTLESS_BITS)
    return buckets


def _histogram(block: Block) -> Ints:
    length = 2**_BUCKET_BITS + 2**_WEIGHTLESS_BITS
    return np.bincount(_buckets(block.hashes, block), minlength=length).astype(np.uint32)


def _repeats(histogram: Ints) -> Ints:
    """About how many copies the table has of a row in each bucket."""
    estimates = []
    for counts in np.split(histogram, [2**_BUCKET_BITS]):
        # Hashes spread evenly, so the first buckets give the median of all.
        usual = int(np.median(counts[:1001]))
        unusual = counts > usual + _REPEAT_DEVIATIONS * math.sqrt(usual + 1)
        estimates.append(np.where(unusual, counts - usual, 1))
    repeats = np.concatenate(estimates)
    return repeats.astype(np.min_scalar_type(repeats.max()))
