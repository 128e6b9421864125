"""What is true of a cluster, in a few words for each column, from its rule and its means."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..model.conditions import Among, Condition, Range
from ..model.figures import Figure, averaged
from ..model.model import Model
from ..model.rule import Term
from ..model.tree import ROOT, Label
from ..model.wording import NO_WORDING
from ..summary.column_words import column_words, is_question
from ..summary.conditions import Span, plain_clause
from ..table.columns import (
    CategoryColumn,
    Column,
    GapColumn,
    OrderedColumn,
    RankColumn,
)
from ..table.columns.yes_no import answers
from .levels import Levels
from .phrases import Phrases, is_about_gaps, recorded, yes_or_no

# In standard deviations from all rows: what is worth a word without the backing of a rule.
STANDS_OUT = 0.7
# A value is named bare if next to every row has it, and with "mostly" from the second share.
_ALL, _MOST = 0.995, 0.6
# Shares of a cluster's rows: up to the first, missing values go unsaid, and from the second, the
# rest are too few for a bare "low" or "high".
_HANDFUL, _MANY = 0.05, 0.3


class Trait(NamedTuple):
    column: Column
    words: str
    #: The same with the rule's bounds, for when the words cannot tell two clusters apart.
    exact: str
    #: In standard deviations from all rows.
    strength: float
    in_rule: bool
    #: For a single bound, words such as "higher income", which compare with the other side of it.
    beside_sibling: str = ""


#: By the column's name, the strongest first.
Traits = dict[Hashable, Trait]


def traits(model: Model) -> dict[Label, list[Trait]]:
    """What stands out in each cluster, the strongest first. Missing values are said once."""
    typical = {}
    for label, found in Describer(model).of_clusters().items():
        strong = [trait for trait in found.values() if trait.strength >= STANDS_OUT]
        repeated = [trait for trait in strong if is_about_gaps(trait.words)][1:]
        typical[label] = [trait for trait in strong if trait not in repeated]
    return typical


def _hull(first: Condition, second: Condition) -> Condition:
    if isinstance(first, Among):
        return first.either(second)
    assert isinstance(second, Range)
    starts, stops = (first.start, second.start), (first.stop, second.stop)
    start = None if None in starts else min(filter(None, starts))
    stop = None if None in stops else max(filter(None, stops))
    return Range.between(first.column, start, stop)


def _bounds(terms: Sequence[Term]) -> dict[Column, Condition]:
    """What all of the alternatives allow, for each column that all of them name."""
    by_column = [{held.column: held for held in term} for term in terms]
    common = (column for column in by_column[0] if all(column in term for term in by_column))
    hulls = {column: reduce(_hull, (term[column] for term in by_column)) for column in common}
    return {column: hull for column, hull in hulls.items() if not hull.takes_all}


class Describer:
    """Words the traits of any group of a model's leaves."""

    def __init__(self, model: Model, longest: int = 40) -> None:
        """The words for a column or a value have at most `longest` letters."""
        self.model, self.longest = model, longest
        self.words = column_words(model, longest)
        self.whole = model.figures.nodes[ROOT]
        self.phrases = {
            column.name: Phrases.of(model, column, self.words[column.name])
            for column in averaged(model.space)
        }
        columns = [c for c in model.space.all_columns if isinstance(c, CategoryColumn | RankColumn)]
        uses = Counter(str(level).lower() for column in columns for level in column.levels)
        self.levels = {c.key: Levels(c, self.words[c.name], longest, uses) for c in columns}

    def of_clusters(self) -> dict[Label, Traits]:
        return {label: self.of_cluster(label) for label in self.model.names}

    def of_cluster(self, label: Label) -> Traits:
        tree, figure = self.model.tree, self.model.figures.clusters[label]
        return self.traits(figure, tree.terms[label], tree.clusters[label])

    def traits(self, figure: Figure, terms: Sequence[Term], leaves: Sequence[int]) -> Traits:
        bounds, found = _bounds(terms), []
        positions = [self.model.tree.spans[leaf].start for leaf in leaves]
        for column in self.model.space.all_columns:
            held = bounds.get(column)
            if isinstance(column, OrderedColumn):
                assert not isinstance(held, Among)
                gap = bounds.get(self.model.space.gaps.get(column.name, column))
                found.append(self._of_ordered(column, figure, held, gap, positions))
            elif isinstance(column, CategoryColumn) and not isinstance(column, GapColumn):
                assert not isinstance(held, Range)
                found.append(self._of_category(column, figure, held))
        ranked = sorted(filter(None, found), key=lambda trait: -trait.strength)
        return {trait.column.name: trait for trait in ranked}

    def _shares(self, column: CategoryColumn | None, figure: Figure) -> Floats | None:
        if column is None or column.key not in self.model.space.slices or not figure.weight:
            return None
        return column.shares(self.model.means(figure)[self.model.space.slices[column.key]])

    def _offset(self, column: OrderedColumn, figure: Figure) -> float:
        """From all rows, in standard deviations. 0 unless the plain mean and the centre agree."""
        plain = offset = self.model.mean(column, figure) - self.model.mean(column, self.whole)
        if place := self.model.space.slices.get(column.key):
            central = float((figure.center - self.whole.center)[place.start])
            offset = central if column.bend is not None or central * plain < 0 else plain
        return offset / (self.model.deviation(column) or np.inf) if offset * plain > 0 else 0.0

    def _of_ordered(
        self,
        column: OrderedColumn,
        figure: Figure,
        held: Range | None,
        gap: Condition | None,
        positions: Sequence[int],
    ) -> Trait | None:
        name, gaps = self.words[column.name], self.model.space.gaps.get(column.name)
        shares, overall = self._shares(gaps, figure), self._shares(gaps, self.whole)
        missing = 0.0 if shares is None else float(shares[-1])
        if isinstance(gap, Among) and (gap.takes_missing or held is None):
            missing = float(gap.takes_missing)
        elif held and (held.is_empty or not held.tests):
            missing = float(held.takes_missing)
        elif missing < _MOST:
            return self._of_values(column, figure, held, positions, missing)
        words = recorded(column, name, missing == 0, mostly=0 < missing < _ALL)
        strength = abs(_excess(missing, 0 if overall is None else overall[-1]))
        return Trait(column, words, words, strength, bool(gap or held))

    def _of_values(
        self,
        column: OrderedColumn,
        figure: Figure,
        held: Range | None,
        positions: Sequence[int],
        missing: float,
    ) -> Trait | None:
        name, offset = self.words[column.name], self._offset(column, figure)
        mean = self.model.mean(column, figure) / column.weight * column.spread + column.median
        or_missing = " (or missing)" * (missing > _HANDFUL)
        if meanings := answers(column):
            share = mean if held is None else np.mean([v for v in (0, 1) if held.holds(v)] or 0.5)
            if not max(share, 1 - share) >= _ALL or round(share) not in meanings:
                return None
            words = yes_or_no(name, meanings[round(share)]) + or_missing
            return Trait(column, words, words, abs(offset), held is not None)
        phrases, many_missing = self.phrases[column.name], or_missing * (missing >= _MANY)
        ends, beside_sibling = phrases.ends, ""
        level = ends[offset > 0] + many_missing if ends and abs(offset) > 1e-6 else None
        if held is None:
            if level is None or many_missing:
                return None
            return Trait(column, level, level, abs(offset), False)
        bounds, is_clearest = self._bounds_in_words(held, mean, positions)
        exact = bounds + or_missing
        if (held.low is None) == (held.high is None):
            is_middle = held.holds(column.median) and abs(offset) < STANDS_OUT and np.isfinite(mean)
            level = f"mid {name}" if is_middle and ends and ends[0] == f"low {name}" else None
        else:
            if not is_clearest:
                pair = phrases.comparatives
                beside_sibling = pair[held.high is None] + many_missing if pair else exact
            if (offset > 0) == (held.low is None):
                # Only beside its sibling is this cluster low or high.
                level = None
        words = exact if is_clearest or level is None else level
        return Trait(column, words, exact, abs(offset), True, beside_sibling)

    def _bounds_in_words(
        self, held: Range, mean: float, positions: Sequence[int]
    ) -> tuple[str, bool]:
        """With whether they are better than "low" or "high", as "no orders" and "agree" are."""
        column, phrases = held.column, self.phrases[held.column.name]
        if isinstance(column, RankColumn):
            levels = self.levels[column.key]
            ranks = list(filter(held.holds, range(len(column.levels))))
            others = [rank for rank in range(len(column.levels)) if rank not in ranks]
            # The two sides of one cut are worded alike.
            sides = [ranks, others] if (held.low is None) != (held.high is None) else [ranks]
            return levels.within(ranks), not any(map(levels.prefers_high_or_low, sides))
        span = plain_clause(self.model, held, (held,), positions)
        assert isinstance(span, Span)
        # A mean that is the least or the greatest value is the value of every row.
        observed = self.model.figures.observed.get(column.name)
        ends = (observed and observed.extremes) or ()
        only = next((end for end in ends if abs(mean - end) <= 1e-9 * column.spread), span.only)
        starts_at_zero = ends[:1] == (0,) and held.high is None and held.low == 0
        if starts_at_zero and only is None and not held.holds(0):
            return phrases.above_zero, True
        if only == 0 or phrases.things:
            # "No savings" and "visits over 5" have no use for a unit.
            span = replace(span, wording=NO_WORDING)
        bounds = replace(span, or_missing=False, only=only).words
        if only is None:
            bounds = re.sub(r"^(?:over|after) (.+) and up to ", r"\1 to ", bounds)
            colon = ":" * (is_question(column.name) or phrases.name[-1:].isdigit())
            bounds = re.sub(r" 00:00(?![:\d])", "", bounds)
            return f"{phrases.things or phrases.name}{colon} {bounds}", False
        return phrases.exactly(bounds), only == 0 or bool(phrases.things)

    def _of_category(
        self, column: CategoryColumn, figure: Figure, held: Among | None
    ) -> Trait | None:
        """A category is named by the values that it holds, as long as they are few."""
        shares, overall = self._shares(column, figure), self._shares(column, self.whole)
        is_measured = shares is not None and overall is not None
        if shares is None or overall is None:
            if held is None:
                return None
            # Only the rule tells what the rows hold, and all rows which of that is common.
            distributions = self.model.distributions
            counts = distributions[column.name].counts if distributions else column.trained_codes()
            overall = counts / max(1, counts.sum())
            shares = overall * held.taken_codes
            shares = shares / (shares.sum() or 1)
        if shares[-1] <= _HANDFUL:
            shares = np.append(shares[:-1], 0) / (1 - shares[-1])
        ranked = [int(code) for code in np.argsort(-shares, kind="stable") if shares[code] > 1e-9]
        listable = [code for code in ranked if code != column.other_code]
        other = f"other {self.words[column.name]}"
        if not listable:
            return Trait(column, other, other, 0, True) if held else None
        say = self.levels[column.key].listed
        first, few = listable[:1], listable[: 3 if held else 1]
        few = next((few[:n] for n in (1, 2, 3) if shares[few[:n]].sum() >= _ALL), [])
        left_out = np.flatnonzero(~held.taken_codes[:-2]).tolist() if held else []
        if held and not left_out and not held.takes_missing and len(ranked) > 1:
            exact, is_measured = recorded(column, self.words[column.name], True), False
        elif few and (len(few) == 1 or len(say(few)) <= self.longest + 6 or not left_out):
            # In the levels' order, so that clusters under one cut are worded alike.
            exact = say(sorted(few))
        elif len(left_out) == 1:
            exact = say(left_out, "not {}")
        else:
            exact = say(first, "{} and others") if first[0] < column.other_code else other
        is_most = is_measured and _MOST <= shares[first[0]] < _ALL
        if held is None and not (few or is_most):
            return None
        is_clearer = is_most and (len(few) != 2 or column.missing_code in few or "not " in exact)
        words = say(first, "mostly {}") if is_clearer else exact
        codes = first if is_clearer or held is None else ranked
        strength = _excess(shares[codes].sum(), overall[codes].sum())
        if held is None and strength <= 0:
            return None
        return Trait(column, words, exact if held else words, strength, held is not None)


def _excess(share: float, usual: float) -> float:
    """How far a share lies above the usual one, in standard deviations."""
    return float((share - usual) / np.sqrt(usual * (1 - usual))) if 0 < usual < 1 else 0.0
