"""What sets a cluster apart, in a few words each, from its rule and its centre."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..model.conditions import Among, Condition, Range
from ..model.figures import Figure, averaged
from ..model.model import Model
from ..model.tree import ROOT, Label
from ..summary.yes_no import answers
from ..table.columns import (
    CategoryColumn,
    Column,
    DateColumn,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)

# In standard deviations from all rows: what is worth a word, without the rule's backing and with.
_STANDS_OUT, _SHOWS = 0.7, 0.3
# A value is named bare if next to every row has it, and with "mostly" from the second share.
_ALL, _MOST = 0.995, 0.6
_LONGEST_WORDS = 32
# Values that say nothing without their column's name.
_VAGUE = re.compile(
    r"(?i)[\W\d_]*|\w{1,2}|[a-z]?\d\S*|yes|true|false|none|other|unknown|high|low|medium|mid|good|bad"
    r"|(?:no|not)\b.*|very .*|success|failure|normal|small|large"
)


class Trait(NamedTuple):
    column: Column
    words: str
    #: The same with the rule's own bounds, for when the words cannot tell two clusters apart.
    exact: str
    #: In standard deviations from all rows.
    strength: float
    in_rule: bool


def traits(model: Model) -> dict[Label, list[Trait]]:
    """For each cluster: those of its rule, then the others, each the strongest first."""
    space = model.space
    categories = (column for column in space.all_columns if isinstance(column, CategoryColumn))
    shared = Counter(str(level).lower() for column in categories for level in column.levels)
    whole = model.means(model.figures.nodes[ROOT])
    found = {}
    for label, figure in model.figures.clusters.items():
        means, bounds = model.means(figure), _bounds(model, label)
        sides = _sides_of_means(model, figure)
        cluster_traits: list[Trait] = []
        for column in space.all_columns:
            place = space.slices.get(column.key) if figure.weight else None
            pair = None if place is None else (means[place], whole[place])
            if isinstance(column, CategoryColumn):
                cluster_traits += _of_category(column, bounds.get(column), pair, shared)
            elif isinstance(column, OrderedColumn) and not _is_absent(model, column, means):
                side = sides.get(column)
                cluster_traits += _of_ordered(model, column, bounds.get(column), pair, side)
        found[label] = sorted(
            cluster_traits, key=lambda trait: (not trait.in_rule, -trait.strength)
        )
    return found


def _sides_of_means(model: Model, figure: Figure) -> dict[Column, float]:
    """Whether each plain mean is above (1) or below (−1) that of all rows; NaN if there is none.

    A median, or a centre on a bent scale, can lie on the other side.
    """
    columns, whole = averaged(model.space), model.figures.nodes[ROOT]
    if figure.means is None and whole.means is None:
        return {}
    here, overall = (
        each.center[: len(columns)] if each.means is None else each.means
        for each in (figure, whole)
    )
    return dict(zip(columns, np.sign(here - overall).tolist(), strict=True))


def _bounds(model: Model, label: Label) -> dict[Column, Condition]:
    """What all of the cluster's alternatives allow, for each column that all of them name."""
    terms = [{held.column: held for held in term} for term in model.tree.terms[label]]
    common = (column for column in terms[0] if all(column in term for term in terms))
    hulls = {column: reduce(_hull, (term[column] for term in terms)) for column in common}
    return {column: hull for column, hull in hulls.items() if not hull.takes_all}


def _hull(first: Condition, second: Condition) -> Condition:
    if isinstance(first, Among):
        return first.either(second)
    assert isinstance(second, Range)
    low = None if first.low is None or second.low is None else min(first.low, second.low)
    high = None if first.high is None or second.high is None else max(first.high, second.high)
    return Range(first.column, low, high)


def _is_absent(model: Model, column: OrderedColumn, means: Floats) -> bool:
    gaps = model.space.gaps.get(column.name)
    if gaps is None or gaps.key not in model.space.slices:
        return False
    return bool(gaps.shares(means[model.space.slices[gaps.key]])[-1] > 0.5)


def _short(text: object) -> str:
    words = " ".join(str(text).split())
    return words if len(words) <= _LONGEST_WORDS else words[: _LONGEST_WORDS - 1].rstrip() + "…"


def _of_ordered(
    model: Model,
    column: OrderedColumn,
    held: Condition | None,
    pair: tuple[Floats, Floats] | None,
    mean_side: float | None,
) -> Iterator[Trait]:
    assert not isinstance(held, Among)
    name, in_rule = _short(column.name), held is not None
    offset = (pair[0][0] - pair[1][0]) / (model.deviation(column) or np.inf) if pair else None
    if isinstance(column, NumberColumn) and column.flag:
        if held is not None:
            share = float(held.low is not None)
        elif pair and model.objective.degree == 2:
            share = float(column.center(pair[0][0]))
        else:
            return  # A median tells only what half of the rows have.
        strength = _SHOWS if offset is None else abs(offset)
        if max(share, 1 - share) >= _ALL and (in_rule or strength >= _STANDS_OUT):
            words = name if share > 0.5 else f"no {name}"
            yield Trait(column, words, words, strength, in_rule)
        return
    if offset is not None and mean_side not in (None, np.sign(offset)):
        offset = 0.0
    if held is None:
        # Two values, such as 1 and 2, are more often codes than a low and a high.
        two_values = model.distributions and len(model.distributions[column.name].edges) < 2
        if offset is not None and abs(offset) >= _STANDS_OUT and not two_values:
            words = _level_words(column, 1 if offset > 0 else -1)
            yield Trait(column, words, words, abs(offset), False)
        return
    low, high, median = held.low, held.high, column.median
    if offset is None:
        above, below = low is not None and low >= median, high is not None and high <= median
        offset = float(above) - float(below)
        offset *= mean_side in (None, offset)
    between = low is not None and high is not None
    side = 0 if abs(offset) < (1 if between else _SHOWS) else int(np.sign(offset))
    exact = _bounds_words(column, held)
    # A bound that leaves the cluster near the middle is better told as it is.
    vague = not between and (not side or (side > 0) == (low is None))
    words = exact if vague or isinstance(column, RankColumn) else _level_words(column, side)
    if pair and isinstance(column, NumberColumn) and model.objective.degree == 2:
        # A mean that lies on a bound of the rule is the value of every row.
        mean = column.center(pair[0][0])
        for end in (high, low + 1 if low is not None and column.whole else None):
            if end is not None and abs(mean - end) <= 1e-9 * column.spread:
                words = exact = f"{name} {column.text(end)}" if end else f"no {name}"
    yield Trait(column, words, exact, abs(offset), True)


def _level_words(column: OrderedColumn, side: int) -> str:
    words = ("early", "mid", "late") if isinstance(column, DateColumn) else ("low", "mid", "high")
    return f"{words[side + 1]} {_short(column.name)}"


def _bounds_words(column: OrderedColumn, held: Range) -> str:
    name, low, high = _short(column.name), held.low, held.high
    if isinstance(column, RankColumn):
        first = column.text(0 if low is None else low + 1)
        last = column.text(len(column.levels) if high is None else high)
        return f"{name} {first}" if first == last else f"{name} {first} to {last}"
    if low is not None and high is not None:
        return f"{name} {column.text(low)} to {column.text(high)}"
    if low is not None:
        return f"{name} {'after' if isinstance(column, DateColumn) else 'over'} {column.text(low)}"
    assert high is not None
    return f"{name} up to {column.text(high)}"


def _of_category(
    column: CategoryColumn,
    held: Condition | None,
    pair: tuple[Floats, Floats] | None,
    shared: Counter[str],
) -> Iterator[Trait]:
    """A category is named by the values that it holds, never by those that it lacks."""
    assert not isinstance(held, Range)
    if pair:
        shares, overall = map(column.shares, pair)
    elif held:
        allowed = column.trained_codes() & held.taken_codes
        shares, overall = allowed / max(1, allowed.sum()), np.zeros(column.size)
    else:
        return
    ranked = [code for code in np.argsort(-shares, kind="stable")[:2] if code != column.other_code]
    for codes, least in ((ranked[:1], _ALL), (ranked if held else [], _ALL), (ranked[:1], _MOST)):
        if codes and (share := shares[codes].sum()) >= least:
            usual = overall[codes].sum()
            strength = (share - usual) / np.sqrt(usual * (1 - usual)) if 0 < usual < 1 else _SHOWS
            # Two values that most rows have, such as Yes or No, tell nothing.
            if strength >= (0 if held else _STANDS_OUT) and (len(codes) == 1 or usual < _MOST):
                words = _values_words(column, codes, shared)
                words = words if least == _ALL else f"mostly {words}"
                yield Trait(column, words, words, float(strength), bool(held) and least == _ALL)
                return


def _values_words(column: CategoryColumn, codes: list[int], shared: Counter[str]) -> str:
    name = _short(column.name)
    if isinstance(column, GapColumn):
        return f"{name} missing" if codes == [column.missing_code] else f"{name} known"
    values = [
        _short(column.levels[code]) if code < column.other_code else "missing" for code in codes
    ]
    if len(codes) == 1 and (answer := answers(column).get(codes[0])) is not None:
        return name if answer else f"no {name}"
    clear = all(shared[value.lower()] == 1 and not _VAGUE.fullmatch(value) for value in values)
    return " or ".join(values) if clear else f"{name} {' or '.join(values)}"
