"""Notes on a table that ask the user to act. Under `clean`, each ends with code to paste."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence

from ..messages import in_words
from ..model.notes import Note, Subject
from ..table.cells.quoting import name_text
from ..table.columns import Column, NumberColumn
from ..table.survey.oddities import codes_for_no_answer, columns_with_a_total, plausible_range
from ..table.survey.statistics import Statistics
from ..table.survey.survey import Survey
from ..table.survey.ticked_boxes import separator_of_ticks

_MOST_RANGES = 3

Numbers = Mapping[NumberColumn, Statistics]


def with_verb(names: Sequence[Hashable], singular: str, plural: str) -> str:
    return f"{in_words(map(name_text, names))} {singular if len(names) == 1 else plural}"


def on_odd_numbers(survey: Survey, columns: Sequence[Column], clean: bool) -> Iterator[Note]:
    numbers = {
        column: stats
        for column in columns
        if isinstance(column, NumberColumn) and (stats := survey.columns[column.name].statistics)
    }
    totalled = columns_with_a_total({column.name: stats for column, stats in numbers.items()})
    codes = {c: found for c, stats in numbers.items() if (found := codes_for_no_answer(stats))}
    texts = [*_on_totals({c: numbers[c] for c in numbers if c.name in totalled}, clean)]
    texts += _on_codes(codes, clean)
    if clean and not totalled:
        others = {column: stats for column, stats in numbers.items() if column not in codes}
        texts += list(_on_impossible_values(others))[:_MOST_RANGES]
    return (Note(text, Subject.TABLE, action=True) for text in texts)


def _as_numbers(column: NumberColumn) -> str:
    """Code for the column's values, which may be held as text."""
    code = f"df[{column.name!r}]"
    if column.spelling and (steps := column.spelling.replacements):
        code += ".astype(str)" + "".join(f".str.replace({old!r}, {new!r})" for old, new in steps)
    return f'pd.to_numeric({code}, errors="coerce")' if column.from_text else code


def _blanking(column: NumberColumn, test: str) -> str:
    return f"df[{column.name!r}] = df[{column.name!r}].mask({test})"


def _on_totals(totalled: Numbers, clean: bool) -> Iterator[str]:
    if not totalled:
        return
    column, stats = next(iter(totalled.items()))
    code = f"df = df[~{_as_numbers(column)}.isin([{stats.high!r}])]"
    fix = (
        f"Drop it and fit again: {code}"
        if clean
        else "Drop it, as with df.iloc[:-1], and fit again."
    )
    names = in_words(name_text(column.name) for column in totalled)
    yield f"One row looks like a row of totals: in {names} it is the sum of the others. {fix}"


def _on_codes(codes: Mapping[NumberColumn, list[float]], clean: bool) -> Iterator[str]:
    """A note for each set of codes, since one column's code may be another's answer."""
    groups: dict[tuple[str, ...], list[NumberColumn]] = defaultdict(list)
    for column, found in codes.items():
        groups[tuple(f"{code:.10g}" for code in sorted(found))].append(column)
    for found_in_all, columns in groups.items():
        listing, names = f"[{', '.join(found_in_all)}]", [column.name for column in columns]
        statements = [
            _blanking(c, f"{_as_numbers(c)}.isin({listing})") for c in columns if c.from_text
        ]
        if stored := [column.name for column in columns if not column.from_text]:
            target = f"df[{stored[0]!r}]" if len(stored) == 1 else "df[coded]"
            statements += [f"coded = {stored!r}"] * (len(stored) > 1)
            statements.append(f"{target} = {target}.replace({listing}, np.nan)")
        fix = f"with replace({listing}, np.nan), and fit again."
        fix = f"and fit again: {'; '.join(statements)}" if clean else fix
        yield (
            f"{with_verb(names, 'holds', 'hold')} {in_words(found_in_all, 6)}, which may be a code "
            f"for no answer and counts here as a number. If it is one, make it missing {fix}"
        )


def _on_impossible_values(numbers: Numbers) -> Iterator[str]:
    for column, stats in numbers.items():
        if (bounds := plausible_range(column.name, stats)) is None:
            continue
        low, high = (column.text(column.parse(bound)) for bound in bounds)
        ends = (
            {f"down to {column.text(stats.low)}": f"below {low}"} if stats.low < bounds[0] else {}
        )
        if stats.high > bounds[1]:
            ends[f"up to {column.text(stats.high)}"] = f"above {high}"
        code = f"df[{column.name!r}] = df[{column.name!r}].where({_as_numbers(column)}"
        yield (
            f"{name_text(column.name)} goes {in_words(ends)}, though very few of its values are "
            f"{' or '.join(ends.values())}. If those are errors, make them missing and fit again: "
            f"{code}.between({low}, {high}))"
        )


def on_ticked_boxes(survey: Survey) -> Iterator[Note]:
    """For used and skipped columns alike."""
    groups: dict[str, list[Hashable]] = defaultdict(list)
    for name, column in survey.columns.items():
        if column.tally and not column.statistics and (mark := separator_of_ticks(column.tally)):
            groups[mark].append(name)
    for separator, names in groups.items():
        loop, popped, prefix = f"for name in {names!r}: ", "name", "f'{name}: '"
        if len(names) == 1:
            loop, popped, prefix = "", repr(names[0]), repr(f"{names[0]}: ")
        yield Note(
            f"{with_verb(names, 'holds', 'hold')} several answers in a cell, which are not taken "
            f"apart. Give each answer a column and fit again: {loop}df = df.assign("
            f"**df.pop({popped}).str.get_dummies({separator!r}).add_prefix({prefix}))",
            Subject.FIT,
            action=True,
        )
