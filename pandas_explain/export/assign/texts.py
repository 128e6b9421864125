"""Expressions that read numbers and dates held as text, as `predict` reads them."""

from __future__ import annotations

from typing import Any

import pyarrow as pa

from ...table.cells.date_spelling import CENTURY_PIVOT, ISO_DATE, MONTHS, DateSpelling
from ...table.cells.number_spelling import PLAIN_NUMBER
from ...table.columns import DateColumn, NumberColumn
from .functions import Functions

TEXT = pa.large_string()


def plain_text(column: NumberColumn | DateColumn, text: Any, do: Functions) -> Any:
    """Each cell as a plain number or in ISO 8601, and null where it is missing."""
    if isinstance(column, NumberColumn) and column.spelling is not None:
        for old, new in column.spelling.replacements:
            text = do.replace(text, old, new)
        text = _only(PLAIN_NUMBER, text, do)
    elif isinstance(column, DateColumn) and column.spelling is not None:
        text = _only(ISO_DATE, _in_iso(column.spelling, text, do), do)
    elif isinstance(column, DateColumn) and column.lenient:
        text = _only(ISO_DATE, text, do)
    else:
        text = do.rewrite(text, "^ +| +$", "")
    return do.if_else(text == do.literal("", TEXT), do.literal(None, TEXT), text)


def _only(pattern: str, text: Any, do: Functions) -> Any:
    """The text less its outer spaces if that matches, and else nothing."""
    return do.rewrite(text, f"(?s)^(?: *({pattern}) *|.+)$", r"\1")


def _in_iso(spelling: DateSpelling, text: Any, do: Functions) -> Any:
    """Rewrite dates as ISO 8601. Text in another format comes out as no valid date."""
    groups = {field: rf"\{number}" for number, field in enumerate(spelling.fields, 1)}

    def group(*fields: str, default: str = "") -> str:
        return next((groups[field] for field in fields if field in groups), default)

    day = f"{group('%Y', '%y')}-{group('%m', '%b', '%B')}-{group('%d', default='01')}"
    clock = ":".join(group(*codes, default="00") for codes in (("%H", "%I"), ("%M",), ("%S",)))
    pattern = f"(?s)^(?: *{spelling.pattern} *|.+)$"
    text = do.lower(do.rewrite(text, pattern, f"{day} {clock}{group('%p')}"))
    if "%m" not in groups:
        for number, name in enumerate(MONTHS, 1):
            spelt = name if "%B" in groups else name[:3]
            text = do.replace(text, f"-{spelt.lower()}-", f"-{number:02d}-")
    for before, after in ("--", "- ", " :"):
        text = do.rewrite(text, f"{before}([0-9]){after}", rf"{before}0\1{after}")
    if "%y" in groups:
        late = "|".join(map(str, range(CENTURY_PIVOT, 100)))
        text = do.rewrite(do.rewrite(text, f"^({late})-", r"19\1-"), "^([0-9]{2})-", r"20\1-")
    if "%p" in groups:
        for hour in range(24):
            half = "pm" if hour >= 12 else "am"
            text = do.rewrite(text, f" {hour % 12 or 12:02d}(:.*){half}$", rf" {hour:02d}\1")
    return text
