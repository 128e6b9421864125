"""What the files and pickles of earlier releases do not record, inferred from what they do."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping

from ..table.space import Space
from .notes import Note, Subject
from .tree import Label

# The wording of the releases that saved notes as bare sentences, with each one's subject and
# whether it asks for action. Their other sentences say how a column is read or scaled.
_SENTENCES = (
    (r"Refit: .*", Subject.REFIT, False),
    (r"The rows fall into \d+ clearly separate groups\.", Subject.TREE, False),
    (r"The groups overlap, so .*", Subject.TREE, False),
    (r'k="auto" tries up to .*', Subject.TREE, True),
    (r"The table has .* no say in the clusters\.", Subject.TABLE, False),
    (r"The table has .* pass clean=True\.", Subject.TABLE, True),
    (r".* no number or date, and so missing\.", Subject.TABLE, False),
    (r".*, and fit again\.", Subject.TABLE, True),
    (r".* Leave such columns out\.", Subject.FIT, True),
)


def note_from_sentence(text: str, names: Mapping[Label, str]) -> Note:
    for pattern, subject, action in _SENTENCES:
        if re.fullmatch(pattern, text, re.DOTALL):
            named = tuple(label for label, name in names.items() if name in text)
            return Note(text, subject, action, named if subject is Subject.REFIT else ())
    return Note(text, Subject.FIT)


def column_weights_of(
    space: Space, scale: str | None, skipped: Mapping[Hashable, str]
) -> tuple[tuple[Hashable, float], ...]:
    """The user's `column_weights`. Under scale="auto" only the zeros can be told from its own."""
    weighted = {} if scale == "auto" else {column.name: column.weight for column in space.columns}
    zeros = {name: 0.0 for name, reason in skipped.items() if "column_weights is 0" in reason}
    return tuple((name, weight) for name, weight in (weighted | zeros).items() if weight != 1)
