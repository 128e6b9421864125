"""Read a date in any spelling on SQLite, which has neither strptime nor regular expressions.

The text is padded until every field has a fixed place, and its fields are then put in ISO order:

    4/9/2012 8:45  →  04/09/2012 08:45  →  2012-09-04 08:45:00
"""

from __future__ import annotations

from ...table.cells.date_spelling import CENTURY_PIVOT, MONTHS, DateSpelling

_DIGIT = "[0-9]"
#: The GLOB for each character of a field, once it is padded and in upper case.
_SHAPES = {
    **{field: [_DIGIT] * 2 for field in ("%y", "%m", "%d", "%H", "%I", "%M", "%S")},
    **{field: ["?"] * 3 for field in ("%b", "%B")},
    "%Y": [_DIGIT] * 4,
    "%p": ["[AP]", "M"],
}
_MAY_BE_ONE_DIGIT = ("%m", "%d", "%H", "%I")


def steps(spelling: DateSpelling, name: str) -> list[list[str]]:
    """As `spellings.steps`. The last gives ISO 8601 text."""
    has_words = {"%b", "%B", "%p"} & set(spelling.fields)
    text = f"upper(trim({name}))" if has_words else f"trim({name})"
    if "%B" in spelling.fields:
        for month in (month.upper() for month in MONTHS if len(month) > 3):
            text = f"replace({text}, '{month}', '{month[:3]}')"
    if has_words and "T" in spelling.parts:
        # Only the words may be in any case.
        text = f"CASE WHEN {name} GLOB '*[0-9]T*' THEN {text} END"
    padding: list[list[str]] = []
    shape: list[str] = []
    fields: dict[str, str] = {}
    for part in spelling.parts:
        globs = _SHAPES.get(part, list(part))
        fields[part] = f"substr({name}, {len(shape) + 1}, {len(globs)})"
        if part in _MAY_BE_ONE_DIGIT:
            padding.append(_padded(name, len(shape)))
        shape += globs
    iso = [f"CASE WHEN {name} GLOB '{''.join(shape)}' THEN", *_iso(fields), "END"]
    # The modifier carries 30 February over into March, so that it differs.
    real = f"CASE WHEN datetime({name}, '+0 days') = {name} AND {name} >= '0001' THEN {name} END"
    return [[text], *padding, iso, [real]]


def _padded(name: str, start: int) -> list[str]:
    """With a zero before the field that follows `start` characters, if it has one digit."""
    within = f"substr({name}, 1, {start}) || '0' || substr({name}, {start + 1})"
    padded = within if start else f"'0' || {name}"
    return [
        f"CASE WHEN substr({name}, {start + 2}, 1) GLOB '{_DIGIT}' THEN {name}",
        f"  ELSE {padded} END",
    ]


def _iso(fields: dict[str, str]) -> list[str]:
    """Lines that join the fields as ISO 8601 text."""
    year, month, day = fields.get("%Y"), fields.get("%m"), fields.get("%d", "'01'")
    if year is None:
        year = fields["%y"]
        year = f"CASE WHEN {year} < '{CENTURY_PIVOT}' THEN '20' ELSE '19' END || {year}"
    if month is None:
        # An unknown name is found at 0, and gives the month 00.
        names = "".join(f" {month[:3].upper()}" for month in MONTHS)
        found = f"instr('{names}', ' ' || {fields.get('%b') or fields['%B']})"
        month = f"printf('%02d', ({found} + 3) / 4)"
    lines = [f"  {year}", f"  || '-' || {month}", f"  || '-' || {day}"]
    if "%M" not in fields:
        return [*lines, "  || ' 00:00:00'"]
    if hour := fields.get("%I"):
        lines += [
            f"  || ' ' || CASE WHEN {hour} BETWEEN '01' AND '12'",
            f"    THEN printf('%02d', {hour} % 12 + 12 * ({fields['%p']} = 'PM')) END",
        ]
    else:
        lines.append(f"  || ' ' || {fields['%H']}")
    second = fields.get("%S", "'00'")
    return [*lines, f"  || ':' || {fields['%M']} || ':' || {second}"]
