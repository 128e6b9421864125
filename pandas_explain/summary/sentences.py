"""Sentences on a whole tree that several views share."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from ..messages import counted, in_words
from ..model.model import Model
from ..model.splits import SetSplit, ThresholdSplit
from ..table.cells.quoting import level_text, name_text
from ..table.columns import CategoryColumn, GapColumn, OrderedColumn
from .formats import share_text

_MOST_CATEGORIES_PLACED, _MOST_COLUMNS_NAMED = 2, 4


def reworded(sentence: str, model: Model) -> str:
    """A note in the user's words, where there can be no doubt what is meant.

    Quoted text, code and clusters' names stay, and so does a column's name that is a plain word.
    """
    wording = model.wording
    columns = {
        name: wording.name(name)
        for name in wording.columns
        if isinstance(name, str) and re.search(r"[A-Z_].|.[A-Z_]", name)
    }
    words = {"row": wording.row, "rows": wording.rows, **columns}
    words |= {name: name for name in model.names.values()}
    known = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    pattern = rf"""(?<!\w)'[^']*'|"[^"]*"|(?<![\w.])(?:{known})(?![\w=(\[])"""

    def replaced(found: re.Match[str]) -> str:
        text = words.get(found[0], found[0])
        return text if found.start() else wording.opening(found[0], text)

    return re.sub(pattern, replaced, sentence)


def price_sentence(model: Model) -> str:
    figures, k = model.figures, len(model.reference)
    if model.explained:
        # Rows without labels are costed at the nearest of the saved centres.
        labelled = not math.isnan(figures.agreement)
        reference = "the given clusters" if labelled else "the explained clustering's centres"
    else:
        reference = f"unconstrained {model.objective.title}"
        reference += "" if k == len(model.names) else f" with {counted(k, 'cluster')}"
    if math.isfinite(figures.price):
        sentence = f"Price of explainability: {figures.price:.3f} times the cost of {reference}"
    else:
        sentence = f"Price of explainability: infinite, as the cost of {reference} is 0"
    if math.isnan(figures.agreement):
        return f"{sentence}."
    return f"{sentence}; {share_text(figures.agreement)} of rows agree."


def quality_sentence(model: Model) -> str:
    """The price, but for segments and for rules on other columns what they account for."""
    if model.explained or not (model.settings.suggests_names or model.space.rule_columns):
        return price_sentence(model)
    subject = "segments" if model.settings.suggests_names else "clusters"
    names = model.space.names
    where = in_words(map(name_text, names)) if len(names) < 4 else counted(len(names), "column")
    share = share_text(model.figures.variation_accounted_for)
    return f"The {subject} account for {share} of the variation in {where}."


def new_values_sentence(model: Model) -> str | None:
    """Where the values go that plain rules do not mention. None if there are no splits."""
    tree = model.tree.essential
    columns = tree.columns
    cuts = [b.split for b in tree.branches.values() if isinstance(b.split, ThresholdSplit)]
    written = {cut.column.name for cut in cuts if cut.missing_left is not None}
    tested = written | {column.name for column in columns if isinstance(column, GapColumn)}
    by_median = [
        name_text(column.name)
        for column in columns
        if isinstance(column, OrderedColumn) and column.name not in tested
    ]
    categories = [c for c in columns if isinstance(c, CategoryColumn) and c.name not in tested]
    placed = list(_places_of_new_categories(model))[:_MOST_CATEGORIES_PLACED]
    places = [f"{in_words(by_median, _MOST_COLUMNS_NAMED)} with the median"] if by_median else []
    places += placed
    if written:
        places.append("a missing value meets no written comparison")
    if not places:
        return "tree.rules says where new and missing values go." if columns else None
    rest = " See tree.rules for the rest." * (len(placed) < len(categories))
    return f"Where new and missing values go: {'; '.join(places)}.{rest}"


def _places_of_new_categories(model: Model) -> Iterator[str]:
    """A value that no split lists goes the same way as every new or missing one."""
    tree = model.tree.essential
    splits = [b.split for b in tree.branches.values() if isinstance(b.split, SetSplit)]
    for column in tree.columns:
        if isinstance(column, CategoryColumn) and not isinstance(column, GapColumn):
            listed = {code for split in splits if split.column is column for code in split.codes}
            unlisted = [level for code, level in enumerate(column.levels) if code not in listed]
            if unlisted and column.missing_code not in listed:
                yield f"{name_text(column.name)} with {level_text(unlisted[0])}"
