"""The user's words for people: what the rows and columns are called, and the columns' units."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from ..table.cells.quoting import visible

# A currency's sign, such as $ or R$, goes before its number. A code, such as USD, goes after.
_CURRENCY_SIGN = re.compile(r"[A-Z]{0,3}[$€£¥￥₹₩₺₪₱₦฿]")
_IRREGULAR = {"people": "person", "children": "child", "wives": "wife", "leaves": "leaf"}
# The first that matches the end of a plural gives its singular.
_ENDINGS = (
    (r"(series|species|news|ss)", r"\1"),
    (r"(movie|cookie|calorie|rookie|newbie|\b[a-z]ie|niche|cache|tranche)s", r"\1"),
    (r"(ss|sh|ch|x|zz|[^aeo]us|\bbus|tomato|potato|hero)es", r"\1"),
    (r"([^aeiou])ies", r"\1y"),
    (r"(\b|wo|sales|business|fisher)men", r"\1man"),
    (r"([^\W\d])s", r"\1"),
)


def singular(plural: str) -> str:
    """Of an English noun or phrase, such as "points of sale". Unchanged if it has no plural."""
    head, *rest = re.split(
        r"(?= (?:of|per|in|with|at|on|from|for|who|that) |/)", plural, maxsplit=1
    )
    for irregular, one in _IRREGULAR.items():
        if head.lower().endswith(irregular):
            return "".join([head[: len(head) - len(irregular) + 1], one[1:], *rest])
    for ending, replacement in _ENDINGS:
        if re.search(f"(?i){ending}$", head) and not head.isupper():
            return "".join([re.sub(f"(?i){ending}$", replacement, head), *rest])
    return plural


def capitalised(text: str) -> str:
    """For the start of a sentence. A word such as iPhone stays as it is."""
    return text[0].upper() + text[1:] if text.split()[0].islower() else text


@dataclass(frozen=True)
class Wording:
    rows: str = "rows"
    columns: Mapping[Hashable, str] = field(default_factory=dict)
    units: Mapping[Hashable, str] = field(default_factory=dict)

    @property
    def row(self) -> str:
        return singular(self.rows)

    def count(self, rows: int) -> str:
        return f"{rows:,} {self.row if rows == 1 else self.rows}"

    def name(self, column: Hashable) -> str:
        return visible(self.columns.get(column, column))

    def opening(self, column: Hashable, text: str) -> str:
        """Text that starts with the column's name, to open a sentence. Real names stay as is."""
        return capitalised(text) if column in self.columns else text

    def axis_title(self, column: Hashable) -> str:
        unit = self.units.get(column)
        return f"{self.name(column)} ({unit})" if unit else self.name(column)

    def affixes(self, column: Hashable) -> tuple[str, str]:
        """What stands before and after a number of the column."""
        unit = self.units.get(column, "")
        if sign := _CURRENCY_SIGN.match(unit):
            # As in "$ a month" or "$k".
            return sign[0], unit[sign.end() :]
        return "", unit if unit[:1] in "%°/×" else f" {unit}"

    def lacks_a_cent(self, column: Hashable, number: str) -> bool:
        """Money has two decimals or none, unless it is in thousands or millions, as in "$1.5k"."""
        before, after = self.affixes(column)
        return bool(before and not after[:1].isalpha() and re.search(r"\.\d$", number))

    def amount(self, column: Hashable, number: str) -> str:
        """A number's text with its unit, as in "-$1,200" and "1 month"."""
        before, after = self.affixes(column)
        sign, digits = "-" * number.startswith("-"), number.removeprefix("-")
        if self.lacks_a_cent(column, digits):
            digits += "0"
        # Short units, such as ms and lbs, are abbreviations.
        after = singular(after) if digits == "1" and len(after.strip()) > 3 else after
        return sign + before + digits + after


NO_WORDING = Wording()
