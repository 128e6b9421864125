"""Say what was chosen for the user's table, in a few sentences however wide it is."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from ..messages import counted, in_words
from ..model.notes import Note, Subject
from ..table.cells.quoting import level_text, name_text
from ..table.columns import (
    CategoryColumn,
    Column,
    DateColumn,
    GapColumn,
    NumberColumn,
    OrderedColumn,
)
from ..table.survey.choosing import identifier_reason
from ..table.survey.oddities import codes_for_no_answer, columns_with_a_total
from ..table.survey.survey import Survey


def table_notes(
    survey: Survey, used: Sequence[Column], outcomes: Sequence[Column], *, clean: bool
) -> tuple[Note, ...]:
    every = list(dict.fromkeys([*used, *outcomes]))
    return (
        *_on_empty_rows(survey.empty_rows, clean),
        *_on_oddities(survey, used, every),
        *_on_cleaning(survey, every),
        *_on_scaling(used),
    )


def _with_verb(names: Sequence[Hashable], singular: str, plural: str) -> str:
    return f"{in_words(map(name_text, names))} {singular if len(names) == 1 else plural}"


def _on_empty_rows(count: int, clean: bool) -> Iterator[Note]:
    rows, they = counted(count, "empty row"), "It has" if count == 1 else "They have"
    if count and clean:
        text = f"The table has {rows}. {they} a label, and no say in the clusters."
        yield Note(text, Subject.TABLE)
    elif count:
        yield Note(
            f"The table has {rows}, clustered like any other. Drop empty rows, or pass clean=True.",
            Subject.TABLE,
            action=True,
        )


def _on_oddities(survey: Survey, used: Sequence[Column], every: list[Column]) -> Iterator[Note]:
    numbers = {
        column.name: found
        for column in every
        if isinstance(column, NumberColumn) and (found := survey.columns[column.name].statistics)
    }
    if totalled := columns_with_a_total(numbers):
        yield Note(
            f"One row looks like a row of totals: in {in_words(map(name_text, totalled))} it is "
            "the sum of the others. Drop it, as with df.iloc[:-1], and fit again.",
            Subject.TABLE,
            action=True,
        )
    suspects = {name: codes_for_no_answer(statistics) for name, statistics in numbers.items()}
    if coded := [name for name, found in suspects.items() if found]:
        codes = [f"{code:.10g}" for code in sorted({c for name in coded for c in suspects[name]})]
        yield Note(
            f"{_with_verb(coded, 'holds', 'hold')} {in_words(codes, 6)}, which may be a code "
            "for no answer and counts here as a number. If it is one, make it missing with "
            f"replace([{', '.join(codes)}], np.nan), and fit again.",
            Subject.TABLE,
            action=True,
        )
    if keys := list(dict.fromkeys(c.name for c in used if identifier_reason(survey, c.name))):
        start = _with_verb(keys, "looks like an identifier", "look like identifiers")
        text = f"{start} or free text, which says nothing of new rows. Leave such columns out."
        yield Note(text, Subject.FIT, action=True)


def _on_cleaning(survey: Survey, every: list[Column]) -> Iterator[Note]:
    if numbers := [c.name for c in every if isinstance(c, NumberColumn) and c.spelling]:
        text = f"{_with_verb(numbers, 'holds', 'hold')} text, which is read as numbers."
        yield Note(text, Subject.FIT)
    dates = {c.name: c.spelling.in_words for c in every if isinstance(c, DateColumn) and c.spelling}
    if dates:
        start = _with_verb(list(dates), "holds", "hold")
        layouts = in_words(dict.fromkeys(dates.values()))
        yield Note(f"{start} text, which is read as dates ({layouts}).", Subject.FIT)
    if strays := {c.name: n for c in every if (n := survey.columns[c.name].strays)}:
        total = sum(strays.values())
        yield Note(
            f"{counted(total, 'stray cell')} in {in_words(map(name_text, strays))} "
            f"{'is' if total == 1 else 'are'} no number or date, and so missing.",
            Subject.TABLE,
        )
    coded = [
        c.name
        for c in every
        if type(c) is CategoryColumn and survey.columns[c.name].kind == "number"
    ]
    if coded:
        text = f"{_with_verb(coded, 'holds', 'hold')} codes, which count as categories."
        yield Note(text, Subject.FIT)
    if varied := [c for c in every if isinstance(c, CategoryColumn) and c.variants]:
        example = " and ".join(map(level_text, varied[0].variants[0]))
        yield Note(
            f"In {in_words(name_text(c.name) for c in varied)}, values that differ only in case, "
            f"spaces or form, such as {example}, count as one.",
            Subject.FIT,
        )


def _on_scaling(used: Sequence[Column]) -> Iterator[Note]:
    if bent := [c.name for c in used if isinstance(c, OrderedColumn) and c.long_tailed]:
        start = _with_verb(bent, "has a long tail, so it is", "have long tails, so they are")
        yield Note(f"{start} compared on a log-like scale.", Subject.FIT)
    if gaps := [column.name for column in used if isinstance(column, GapColumn)]:
        text = f"{_with_verb(gaps, 'is', 'are')} often missing, so being missing counts as a trait."
        yield Note(text, Subject.FIT)
