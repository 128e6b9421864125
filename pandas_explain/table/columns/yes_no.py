"""The one definition of a yes/no column."""

from __future__ import annotations

import re

from .base import Column
from .categories import CategoryColumn, RankColumn
from .gaps import GapColumn
from .numbers import NumberColumn

_WORDS = (("yes", "no"), ("true", "false"))
# Alone, N may be north and F female. These are answers only beside their opposite.
_ABBREVIATIONS = (("y", "n"), ("t", "f"), ("1", "0"), ("1.0", "0.0"))
# Under such a name, 0 and 1 are codes for two kinds, and "sex: no" would be nonsense.
_TWO_KINDS = re.compile(r"(?i)(?:.*[\W_])?(?:sex[eo]?|gender|geschlecht|type|marital(?:.?status)?)")


def answers(column: Column) -> dict[int, bool]:
    """For a yes/no column, whether each code (or the number 0 or 1) means yes. Else empty."""
    if isinstance(column, NumberColumn):
        is_answer = column.flag and not _TWO_KINDS.fullmatch(str(column.name))
        return {0: False, 1: True} if is_answer else {}
    if not isinstance(column, CategoryColumn | RankColumn) or isinstance(column, GapColumn):
        return {}
    texts = [str(level).strip().lower() for level in column.levels]
    for yes, no in (*_WORDS, *_ABBREVIATIONS):
        if sorted(texts) == sorted((yes, no)) or ((yes, no) in _WORDS and texts in ([yes], [no])):
            return {code: text == yes for code, text in enumerate(texts)}
    return {}
