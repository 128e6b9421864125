"""The tree as plain text, and the table that Markdown and a notebook's HTML share with it."""

import unicodedata
from collections.abc import Hashable, Sequence

from ..analysis.notes import notes
from ..fitting.options import EXCLUDED
from ..fitting.outcome_copies import GIVES_AWAY
from ..messages import counted, in_words
from ..model.model import Model
from ..summary import Summary
from ..summary.formats import printable, share_text
from ..summary.sentences import new_values_sentence, quality_sentence
from ..table.cells.quoting import name_text

_MOST_SKIPPED, _MOST_NAMED = 20, 12


def display_width(text: str) -> int:
    """In a terminal's cells: two for a Chinese character, none for a combining accent."""
    return sum(
        1 + (unicodedata.east_asian_width(letter) in "WF")
        for letter in text
        if unicodedata.category(letter) not in ("Mn", "Me", "Cf")
    )


def skipped_groups(model: Model) -> list[tuple[list[Hashable], str]]:
    """Each reason with its columns. The text of `fit` keeps its line for each column."""
    if not model.settings.suggests_names:
        return [([name], reason) for name, reason in model.skipped.items()]
    groups: dict[str, list[Hashable]] = {}
    for name, reason in model.skipped.items():
        groups.setdefault(reason, []).append(name)
    return [(names, reason) for reason, names in groups.items()]


def closing_lines(summary: Summary, exact: bool | None = None) -> list[str]:
    """What the table leaves out, how good the tree is, its notes, and what was skipped unasked."""
    model = summary.model
    # A note has named the columns that give away an outcome.
    groups = [g for g in skipped_groups(model) if not g[1].startswith((EXCLUDED, GIVES_AWAY))]
    if (more := sum(len(names) for names, _ in groups[_MOST_SKIPPED:])) > 1:
        groups[_MOST_SKIPPED:] = [([f"{more} more columns"], "see tree.skipped")]
    skipped = [
        f"Skipped {in_words(map(name_text, names), _MOST_NAMED)}: {why}" for names, why in groups
    ]
    # A reason that ends with code asks for action, and so comes before the notes.
    to_mend = [line for line in skipped if model.settings.suggests_names and "df[" in line]
    lines = [
        *(f"{omission} See tree.compare()." for omission in summary.unworded.omissions),
        quality_sentence(model),
        *to_mend,
        *notes(model),
        *(line for line in skipped if line not in to_mend),
        None if summary.is_exact(exact) else new_values_sentence(model),
    ]
    return [printable(line) for line in lines if line]


def figure_columns(summary: Summary) -> list[list[str]]:
    """For the tables: each a heading, then a cell for each cluster and one for all rows."""
    figures, clusters = summary.model.figures, summary.clusters
    columns = [
        ["Rows", *(str(cluster.rows) for cluster in clusters), str(figures.rows)],
        ["Share", *(share_text(cluster.share) for cluster in clusters), share_text(1)],
    ]
    for at, heading in enumerate(("Precision", "Recall") if summary.model.explained else ()):
        shares = [figures.matches[cluster.label][at] for cluster in clusters]
        columns.append([heading, *map(share_text, shares), ""])
    return columns + _outcome_columns(summary)


def _outcome_columns(summary: Summary) -> list[list[str]]:
    return [
        [printable(outcome.text), *outcome.texts, outcome.overall_text]
        for outcome in summary.unworded.outcomes
    ]


def padded(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """A table's cells at one width in each column: the first to the left, the rest to the right."""
    widths = [max(map(display_width, cells)) for cells in zip(*rows, strict=True)]

    def pad(at: int, cell: str) -> str:
        gap = " " * (widths[at] - display_width(cell))
        return gap + cell if at else cell + gap

    return [[pad(at, cell) for at, cell in enumerate(row)] for row in rows]


def to_text(model: Model, exact: bool | None = None) -> str:
    summary = Summary(model)
    table = [
        (printable(cluster.name), counted(cluster.rows, "row"), f"({share_text(cluster.share)})")
        for cluster in summary.clusters
    ]
    rules = summary.rule_texts(exact).values()
    lines = [
        f"{name}  {size} {share}  {rule}"
        for (name, size, share), rule in zip(padded(table), rules, strict=True)
    ]
    if outcomes := _outcome_columns(summary):
        names = ["", *(row[0] for row in table), "All rows"]
        lines += ["", *map("  ".join, padded(list(zip(names, *outcomes, strict=True))))]
    return "\n".join([*lines, "", *closing_lines(summary, exact)])
