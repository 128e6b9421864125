"""The sheet in which a reader types a row's values, and sees its segment."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd

from ...model.labelling import label_rows
from ...model.splits import ThresholdSplit
from ...model.wording import capitalised
from ...summary import Summary
from ...table.columns import Column
from ...table.sources import source_of
from .formulas import UNSEEN, WRONG, Question, Workings, cluster_number, question
from .sheet import GREY, HEADER, TEXT, Formula, Sheet, Style, filled, lines_of

_WIDTHS = (30, 44, 62)
# Lines are counted from 0, and the addresses in formulas from 1.
_FIRST_ANSWER = 4
_ANSWER: Style = TEXT | {"bg_color": "#fff9e5", "border": 1, "border_color": "#c9b977"}
_REMARK: Style = TEXT | {"font_color": GREY}
_UNSEEN_REMARK = "Not in the list, so it counts as a new value. Capitals matter."


def write_finder(sheet: Sheet, summary: Summary) -> None:
    tree = summary.model.tree.essential
    columns = {column.name: column.underlying for column in tree.columns}
    # Below the form, with its result.
    workings = Workings(_FIRST_ANSWER + len(columns) + 6)
    questions = {
        name: question(column, f"$B${row}", workings)
        for row, (name, column) in enumerate(columns.items(), _FIRST_ANSWER + 1)
    }
    sheet.set_widths(_WIDTHS)
    sheet.page.set_column("E:F", None, None, {"hidden": True})
    sheet.title("Find a segment", "Fill in the yellow cells. Leave one empty if you do not know.")
    sheet.line([(text, HEADER | TEXT) for text in ("Question", "Answer", "What to give")])
    sheet.page.set_selection(_FIRST_ANSWER, 1, _FIRST_ANSWER, 1)
    for name, asked in questions.items():
        hint = _hint(summary, columns[name], asked)
        _ask(sheet, summary.wording.name(name), asked, hint, workings)
    sheet.row += 1
    _write_result(sheet, summary, questions, workings)
    for row, line in enumerate(workings.lines, workings.first_row):
        for column, value in enumerate(line, 4):
            sheet.write(row, column, value)


def _hint(summary: Summary, column: Column, asked: Question) -> str:
    unit = summary.wording.units.get(column.name)
    hint = capitalised(asked.wanted) + (f", in {unit}." if unit else ".")
    splits = (branch.split for branch in summary.model.tree.essential.branches.values())
    on_column = [split for split in splits if split.column.name == column.name]
    if all(isinstance(split, ThresholdSplit) and split.missing_left is None for split in on_column):
        hint += " Left empty, it counts as the median."
    return hint


def _ask(sheet: Sheet, label: str, asked: Question, hint: str, workings: Workings) -> None:
    if asked.choices:
        # Only a warning, since the rules place new values too.
        check = {"validate": "list", "source": f"={asked.choices}", "error_type": "warning"}
        sheet.page.data_validation(
            sheet.row, 1, sheet.row, 1, check | {"error_message": _UNSEEN_REMARK}
        )
    hint_cell, _ = workings.add([(hint, None)])
    remark = Formula(f'IF({asked.reading}={UNSEEN},"{_UNSEEN_REMARK}",{hint_cell})', hint)
    answer = _ANSWER | {"num_format": asked.number_format}
    sheet.line([(label, TEXT | {"bold": True}), (None, answer), (remark, _REMARK)])


def _write_result(
    sheet: Sheet, summary: Summary, questions: dict[Hashable, Question], workings: Workings
) -> None:
    tree, clusters = summary.model.tree.essential, summary.clusters
    number = cluster_number(tree, questions, workings)
    words = [summary.rule_words(cluster.label) for cluster in clusters]
    names, rules = workings.add([(c.name, words[c.place]) for c in clusters])
    # The first answer that cannot be read, found by a chain of cells.
    problem = '""'
    for name, asked in reversed(questions.items()):
        message, _ = workings.add(
            [(f"No segment: {summary.wording.name(name)} needs {asked.wanted}.", None)]
        )
        problem = workings.cell("Problem", f"IF({asked.reading}={WRONG},{message},{problem})")
    columns = pd.Index(list(questions), tupleize_cols=False)
    blank = source_of(pd.DataFrame([[None] * len(questions)], columns=columns))
    [place] = label_rows(tree, blank, range(len(clusters)))
    segment = Formula(f'IF({problem}="",INDEX({names},{number}),{problem})', clusters[place].name)
    rule = Formula(f'IF({problem}="",INDEX({rules},{number}),"")', words[place])
    sheet.book.define_name("segment", f"='{sheet.name}'!$B${sheet.row + 1}")
    for cluster in clusters:
        is_found = f'=AND({problem}="",{number}={cluster.place + 1})'
        fill = {
            "type": "formula",
            "criteria": is_found,
            "format": sheet.format(filled(cluster.color)),
        }
        sheet.page.conditional_format(sheet.row, 1, sheet.row, 1, fill)
    heights = [lines_of(c.name, _WIDTHS[1] * 0.9) for c in clusters]
    heights += [lines_of(text, _WIDTHS[2]) for text in words]
    sheet.line(
        [
            ("These answers belong to", HEADER | TEXT),
            (segment, TEXT | {"bold": True}),
            (rule, _REMARK),
        ],
        least_lines=max(2, *heights),
    )
    sheet.page.print_area(0, 0, sheet.row - 1, len(_WIDTHS) - 1)
