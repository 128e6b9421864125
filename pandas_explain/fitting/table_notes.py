"""Say what was chosen for the user's table, in a few sentences however wide it is."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ..messages import counted, in_words
from ..model.notes import Note, Subject
from ..table.cells.dtypes import Level
from ..table.cells.quoting import level_text, name_text, quoted
from ..table.cells.spelling import OPEN_END
from ..table.columns import (
    CategoryColumn,
    Column,
    DateColumn,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from ..table.survey.choosing import identifier_reason
from ..table.survey.survey import Survey
from .table_warnings import on_odd_numbers, on_ticked_boxes, with_verb

# A long tail reaches this many interquartile ranges from the median, and this many medians.
_QUARTILE_RANGES, _MEDIANS = 2, 1.5


def table_notes(
    survey: Survey, used: Sequence[Column], outcomes: Sequence[Column], *, clean: bool
) -> tuple[Note, ...]:
    every = list(dict.fromkeys([*used, *outcomes]))
    # Routine choices take three lines at most, of which one is about the rows.
    routine = [
        (_on_reading(survey, every), Subject.FIT),
        (_on_missing_cells(survey, every, clean), Subject.TABLE),
        (_on_scaling(survey, used), Subject.FIT),
    ]
    return (
        *_on_empty_rows(0 if clean else survey.empty_rows),
        *on_odd_numbers(survey, every, clean),
        *_on_identifiers(survey, used),
        *(on_ticked_boxes(survey) if clean else ()),
        *(Note(text, subject) for said, subject in routine if (text := " ".join(said))),
    )


def _on_empty_rows(count: int) -> Iterator[Note]:
    if count:
        yield Note(
            f"The table has {counted(count, 'empty row')}, clustered like any other. Drop empty "
            "rows, or pass clean=True.",
            Subject.TABLE,
            action=True,
        )


def _on_identifiers(survey: Survey, used: Sequence[Column]) -> Iterator[Note]:
    if keys := list(dict.fromkeys(c.name for c in used if identifier_reason(survey, c.name))):
        start = with_verb(keys, "looks like an identifier", "look like identifiers")
        text = f"{start} or free text, which says nothing of new rows. Leave such columns out."
        yield Note(text, Subject.FIT, action=True)


def _on_reading(survey: Survey, every: list[Column]) -> Iterator[str]:
    yield from _on_scales([c for c in every if isinstance(c, RankColumn) and c.from_text])
    spelt = {c.name: c.spelling for c in every if isinstance(c, NumberColumn) and c.spelling}
    if spelt:
        marks = (mark for spelling in spelt.values() for mark, _ in spelling.replacements)
        ends = ", and an open end as its number" * any(re.fullmatch(OPEN_END, m) for m in marks)
        yield f"{with_verb(list(spelt), 'holds', 'hold')} text, which is read as numbers{ends}."
    dates = {c.name: c.spelling.in_words for c in every if isinstance(c, DateColumn) and c.spelling}
    if dates:
        start = with_verb(list(dates), "holds", "hold")
        yield f"{start} text, which is read as dates ({in_words(dict.fromkeys(dates.values()))})."
    if integers := [c.name for c in every if isinstance(c, DateColumn) and c.digits]:
        yield f"{with_verb(integers, 'holds', 'hold')} integers, which are read as dates."
    coded = [
        c.name
        for c in every
        if type(c) is CategoryColumn and survey.columns[c.name].kind == "number"
    ]
    if coded:
        yield f"{with_verb(coded, 'holds', 'hold')} codes, which count as categories."
    if varied := {c.name: pair for c in every if (pair := _two_spellings(survey, c))}:
        example = " and ".join(map(level_text, next(iter(varied.values()))))
        yield (
            f"In {in_words(map(name_text, varied))}, values that differ only in case, "
            f"spaces or form, such as {example}, count as one."
        )


def _two_spellings(survey: Survey, column: Column) -> list[Level]:
    """Two that the table has for one value. A value's only spelling may just have been trimmed."""
    tally = survey.columns[column.name].tally
    if tally and isinstance(column, CategoryColumn | RankColumn):
        for _, level in column.variants:
            found = [text for text in column.spellings_of(level) if text in tally.counts]
            if len(found) > 1:
                return found[1::-1]
    return []


def _on_scales(scales: list[RankColumn]) -> Iterator[str]:
    if scales:
        start = with_verb([column.name for column in scales], "is", "are")
        # Anything but plain words would run into the sentence without quotes.
        first, *_, last = (
            level_text(level) if re.fullmatch(r"[\w' ]+", str(level)) else quoted(str(level))
            for level in scales[0].levels
        )
        ends_differ = len({(c.levels[0], c.levels[-1]) for c in scales}) > 1
        which = f". For example, {name_text(scales[0].name)} runs" if ends_differ else ","
        yield f"{start} read in order{which} from {first} to {last}."
    off_scale = {c.name: c.worded_off_scale for c in scales if c.worded_off_scale}
    if off_scale:
        texts = list(dict.fromkeys(text for texts in off_scale.values() for text in texts))
        verbs = "is off the scale and counts" if len(texts) == 1 else "are off the scale and count"
        values = in_words(map(level_text, texts))
        yield f"In {in_words(map(name_text, off_scale))}, {values} {verbs} as missing."


def _on_missing_cells(survey: Survey, every: list[Column], clean: bool) -> Iterator[str]:
    if clean and (count := survey.empty_rows):
        rows, they = counted(count, "empty row"), "It has" if count == 1 else "They have"
        yield f"The table has {rows}. {they} a label, and no say in the clusters."
    surveys = {column.name: survey.columns[column.name] for column in every}
    if strays := {name: s.strays for name, s in surveys.items() if s.strays and not s.infinities}:
        total = sum(strays.values())
        yield (
            f"{counted(total, 'stray cell')} in {in_words(map(name_text, strays))} "
            f"{'is' if total == 1 else 'are'} no number or date, and so missing."
        )
    if infinities := {name: s.infinities for name, s in surveys.items() if s.infinities}:
        total = sum(infinities.values())
        yield (
            f"{counted(total, 'infinite value')} in {in_words(map(name_text, infinities))} "
            f"{'counts' if total == 1 else 'count'} as missing."
        )


def _reaches_far(survey: Survey, column: Column) -> bool:
    """Whether a reader would see a long tail, and not just a mild skew or a few odd values."""
    stats = survey.columns[column.name].statistics
    if stats is None or not isinstance(column, NumberColumn):
        return True
    values = stats.sketch.values.data.astype(float)
    low, lower, median, upper, high = np.quantile(values, [0.01, 0.25, 0.5, 0.75, 0.99])
    far = max(_QUARTILE_RANGES * (upper - lower), _MEDIANS * abs(median))
    return bool(max(high - median, median - low) > far)


def _on_scaling(survey: Survey, used: Sequence[Column]) -> Iterator[str]:
    tailed = (c for c in used if isinstance(c, OrderedColumn) and c.long_tailed)
    if bent := [column.name for column in tailed if _reaches_far(survey, column)]:
        start = with_verb(bent, "has a long tail, so it is", "have long tails, so they are")
        yield f"{start} compared on a log-like scale."
    if gaps := [column.name for column in used if isinstance(column, GapColumn)]:
        yield f"{with_verb(gaps, 'is', 'are')} often missing, so being missing counts as a trait."
