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
from ..summary.column_words import column_words, is_question, shortened
from ..summary.conditions import Span, plain_clause
from ..summary.yes_no import answers
from ..table.columns import (
    CategoryColumn,
    Column,
    GapColumn,
    OrderedColumn,
    RankColumn,
)
from .measures import Measure, yes_or_no

# In standard deviations from all rows: what is worth a word without the backing of a rule.
STANDS_OUT = 0.7
# A value is named bare if next to every row has it, and with "mostly" from the second share.
_ALL, _MOST = 0.995, 0.6
# Up to this share of a cluster's rows, missing values go unsaid.
_HANDFUL = 0.05
# Values that say nothing without their column's name.
_VAGUE = re.compile(
    r"(?i)\W*|\w{1,2}|(?-i:[a-z]{3})|oui|non|nein|sim|não"
    r"|.*\d.*|(?:\S+ ){3}.*|.*\b(?:yes|no|not|none|true|false|maybe|others?|unknown"
    r"|all|both|some|high|low|medium|mid|average|moderate\w*|good|bad|fair|poor|excellent|normal"
    r"|small|large|success|failure|very|somewhat|neutral|neither|(?:dis)?agree|\w*satisfied|never"
    r"|\w*likely|\w*important|rarely|occasionally|sometimes|often|always|daily|weekly|monthly|once"
    r"|yearly|more|less|same|positive|negative|present|absent|i|don't)\b.*"
)
_RESIDUAL = re.compile(r"(?i)no|none|others?|unknown")
# Values that are surely no proper nouns, besides the vague ones.
_COMMON = re.compile(r"(?:Fem|M)ale|Single|Student|Urban|Rural|[\w-]{5,}ed")


class Trait(NamedTuple):
    column: Column
    words: str
    #: The same with the rule's bounds, for when the words cannot tell two clusters apart.
    exact: str
    #: In standard deviations from all rows.
    strength: float
    in_rule: bool


#: By the column's name, the strongest first.
Traits = dict[Hashable, Trait]


def traits(model: Model) -> dict[Label, list[Trait]]:
    """What stands out in each cluster, the strongest first."""
    return {
        label: [trait for trait in found.values() if trait.strength >= STANDS_OUT]
        for label, found in Describer(model).of_clusters().items()
    }


def _hull(first: Condition, second: Condition) -> Condition:
    if isinstance(first, Among):
        return first.either(second)
    assert isinstance(second, Range)
    low = None if first.low is None or second.low is None else min(first.low, second.low)
    high = None if first.high is None or second.high is None else max(first.high, second.high)
    return Range(first.column, low, high)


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
        self.ordered = {column.name: at for at, column in enumerate(averaged(model.space))}
        self.measures = {
            column.name: Measure.of(model, column, self.words[column.name])
            for column in averaged(model.space)
        }
        self.values = {
            column.key: _values(column, longest)
            for column in model.space.all_columns
            if isinstance(column, CategoryColumn | RankColumn)
        }
        self.uses = Counter(text.lower() for texts in self.values.values() for text in texts)

    def of_clusters(self) -> dict[Label, Traits]:
        tree, figures = self.model.tree, self.model.figures.clusters
        return {
            label: self.traits(figures[label], terms, tree.clusters[label])
            for label, terms in tree.terms.items()
        }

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

    def _mean(self, column: OrderedColumn, figure: Figure) -> float:
        """The plain mean, as a straight coordinate. NaN if it is not known."""
        means = figure.center[: len(self.model.space.ordered)] if figure.means is None else None
        means = figure.means if means is None else means
        at = self.ordered[column.name]
        return (
            float(means[at]) if figure.weight and means is not None and at < len(means) else np.nan
        )

    def _offset(self, column: OrderedColumn, figure: Figure) -> float:
        """From all rows, in standard deviations. 0 unless the plain mean and the centre agree."""
        plain = offset = self._mean(column, figure) - self._mean(column, self.whole)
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
        elif missing <= 0.5:
            return self._of_values(column, figure, held, positions, missing > _HANDFUL)
        if gaps is None or 0.5 < missing < _MOST:
            return None
        words = f"{'mostly ' * (0 < missing < _ALL)}{'no ' * (missing > 0)}{name} recorded"
        strength = abs(_excess(missing, 0 if overall is None else overall[-1]))
        return Trait(gaps, words, words, strength, bool(gap or held))

    def _of_values(
        self,
        column: OrderedColumn,
        figure: Figure,
        held: Range | None,
        positions: Sequence[int],
        has_gaps: bool,
    ) -> Trait | None:
        name, offset = self.words[column.name], self._offset(column, figure)
        scaled = self._mean(column, figure)
        mean = float(column.straight.unscale(scaled)) if np.isfinite(scaled) else np.nan
        if meanings := answers(column):
            share = mean if held is None else float(held.low is not None)
            if not max(share, 1 - share) >= _ALL or round(share) not in meanings:
                return None
            words = yes_or_no(name, meanings[round(share)])
            words += " (or missing)" * has_gaps
            return Trait(column, words, words, abs(offset), held is not None)
        measure = self.measures[column.name]
        level = measure.ends[offset > 0] if measure.ends and abs(offset) > 1e-6 else None
        if held is None:
            return Trait(column, level, level, abs(offset), False) if level else None
        if isinstance(column, RankColumn):
            exact = f"{name}: {self._ranks(column, held)}"
            level = level if _are_rising_bands(column) else None
        else:
            span = plain_clause(self.model, held, (held,), positions)
            assert isinstance(span, Span)
            # A mean that is the least or the greatest value is the value of every row.
            observed = self.model.figures.observed.get(column.name)
            ends = (observed and observed.extremes) or ()
            only = next((end for end in ends if abs(mean - end) <= 1e-9 * column.spread), span.only)
            bounds = replace(span, or_missing=False, only=only).words
            exact = f"{name} {bounds}" if only is None else measure.exactly(bounds)
            level = None if only == 0 or (only is not None and measure.things) else level
        exact += " (or missing)" * has_gaps
        if held.low is not None and held.high is not None:
            is_middle = held.low < column.median <= held.high and abs(offset) < STANDS_OUT
            is_plain = measure.ends == (f"low {name}", f"high {name}")
            level = f"mid {name}" if is_middle and is_plain and figure.weight else None
        elif (offset > 0) == (held.low is None):
            # Only beside its sibling is this cluster low or high, so its bound is what is true.
            level = None
        return Trait(column, level or exact, exact, abs(offset), True)

    def _ranks(self, column: RankColumn, held: Range) -> str:
        start, stop = (None if end is None else int(end) + 1 for end in (held.low, held.high))
        levels = self.values[column.key][start:stop] or ["none"]
        if len(levels) == 2:
            short, long = sorted(levels, key=len)
            if long.endswith(f" {short}") and long.startswith(("very ", "strongly ")):
                return f"({long.removesuffix(short).strip()}) {short}"
        if len(levels) == 1 or (len(levels) == 2 and len("".join(levels)) <= self.longest):
            return " or ".join(levels)
        if start is None or stop is None:
            return f"at most {levels[-1]}" if start is None else f"at least {levels[0]}"
        return f"{levels[0]} to {levels[-1]}"

    def _of_category(
        self, column: CategoryColumn, figure: Figure, held: Among | None
    ) -> Trait | None:
        """A category is named by the values that it holds, as long as they are few."""
        shares, overall = self._shares(column, figure), self._shares(column, self.whole)
        if shares is None or overall is None:
            if held is None:
                return None
            # Only the rule tells what the rows hold, and all rows which of that is common.
            distributions = self.model.distributions
            counts = distributions[column.name].counts if distributions else column.trained_codes()
            overall = counts / max(1, counts.sum())
            shares = overall * held.taken_codes
            shares, is_measured = shares / (shares.sum() or 1), False
        else:
            is_measured = True
        if shares[-1] <= _HANDFUL:
            shares = np.append(shares[:-1], 0) / (1 - shares[-1])
        ranked = [int(code) for code in np.argsort(-shares, kind="stable") if shares[code] > 1e-9]
        listable = [code for code in ranked if code != column.other_code]
        if not listable:
            words = f"other {self.words[column.name]}"
            return Trait(column, words, words, 0, True) if held else None

        def say(codes: list[int], form: str = "{}") -> str:
            return self._values_words(column, codes, form)

        first, few = listable[:1], listable[: 3 if held else 1]
        few = next((few[:n] for n in (1, 2, 3) if shares[few[:n]].sum() >= _ALL), [])
        left_out = np.flatnonzero(~held.taken_codes[:-2]).tolist() if held else []
        # In the levels' order, so that clusters under one cut are worded alike.
        if held and not left_out and not held.takes_missing and len(ranked) > 1:
            exact, is_measured = f"{self.words[column.name]} recorded", False
        elif few and (len(few) == 1 or len(say(few)) <= self.longest + 6 or not left_out):
            exact = say(sorted(few))
        elif len(left_out) == 1:
            exact = say(left_out, "not {}")
        else:
            exact = say(first, "{} and others")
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

    def _values_words(self, column: CategoryColumn, codes: list[int], form: str) -> str:
        name, texts = self.words[column.name], [*self.values[column.key], "other", "missing"]
        values = [texts[code] for code in codes]
        is_bare = form == "{}"
        if codes == [column.missing_code]:
            return form.format(f"no {name} recorded") if "and" not in form else f"other {name}"
        if len(codes) == 1 and is_bare and (yes := answers(column).get(codes[0])) is not None:
            return yes_or_no(name, yes)
        if values == ["no"] and is_bare:
            return yes_or_no(name, False)
        vague = [bool(_VAGUE.fullmatch(text)) for text in texts[:-2]]
        is_clear = all(
            code < len(vague) and not vague[code] and self.uses[texts[code].lower()] <= 1
            for code in codes
        )
        said = form.format(" or ".join(values))
        residual = sum(bool(_RESIDUAL.fullmatch(text)) for text in texts[:-2])
        is_answer = is_question(column.name) or 4 * (sum(vague) - residual) >= len(vague)
        return said if is_clear and not is_answer else f"{name}: {said}"


def _values(column: CategoryColumn | RankColumn, longest: int) -> list[str]:
    """A column's levels in words. Answers lose their capital, and proper nouns keep it."""
    texts = [str(level).replace("_", " ").strip() or "(blank)" for level in column.levels]
    lower = [text.lower() if _is_no_proper_noun(text) else text for text in texts]
    said = lower if len(set(lower)) == len(set(texts)) else texts
    return list(shortened(dict(enumerate(map(str.split, said))), longest).values())


def _is_no_proper_noun(text: str) -> bool:
    is_sentence_case = re.fullmatch(r"[A-Z][a-z' -]+|[A-Z][a-z]+ [A-Z][a-z]+", text)
    return bool(is_sentence_case and (_VAGUE.fullmatch(text) or _COMMON.fullmatch(text)))


def _excess(share: float, usual: float) -> float:
    """How far a share lies above the usual one, in standard deviations."""
    return float((share - usual) / np.sqrt(usual * (1 - usual))) if 0 < usual < 1 else 0.0


def _are_rising_bands(column: RankColumn) -> bool:
    """Whether the levels are like 18-24 and 25-34, of which "high" is plain to understand."""
    numbers = [re.search(r"\d+", str(level).replace(",", "")) for level in column.levels]
    starts = [int(number[0]) for number in numbers if number]
    return len(starts) == len(numbers) > 2 and starts == sorted(starts)
