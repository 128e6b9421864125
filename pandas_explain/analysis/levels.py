"""How a name says the values of a category, or the answers on a scale."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from ..summary.column_words import is_question, shortened
from ..table.columns import CategoryColumn, RankColumn
from ..table.columns.yes_no import answers
from .phrases import recorded, yes_or_no

# Values that say nothing without their column's name.
_VAGUE = re.compile(
    r"(?i)\W*|\w{1,2}|(?-i:[a-z]{3})|oui|non|nein|sim|não"
    r"|.*\d.*|(?:\S+ ){3}.*|.*\b(?:yes|no|not|none|true|false|maybe|others?|unknown"
    r"|all|both|some|high|low|medium|mid|average|moderate\w*|good|bad|fair|poor|excellent|normal"
    r"|small|large|success|failure|very|somewhat|neutral|neither|(?:dis)?agree|\w*satisfied|never"
    r"|\w*likely|\w*important|rarely|occasionally|sometimes|often|always|daily|weekly|monthly|once"
    r"|yearly|more|less|same|positive|negative|present|absent|i|don't)\b.*"
)
_RESIDUAL = re.compile(r"(?i)no|none|others?|unknown")
# Values that are surely no proper nouns, besides the vague ones.
_COMMON = re.compile(r"(?:Fem|M)ale|Single|Student|Urban|Rural|[\w-]{5,}ed")
_LONGEST_ANSWERS = 24


class Levels:
    """The words for a column's levels, each of at most `longest` letters."""

    def __init__(
        self, column: CategoryColumn | RankColumn, name: str, longest: int, uses: Counter[str]
    ) -> None:
        """`uses` counts the columns that have each value, in lower case."""
        self.column, self.name, self.longest = column, name, longest
        texts = [str(level).replace("_", " ").strip() or "(blank)" for level in column.levels]
        lower = [text.lower() if _is_no_proper_noun(text) else text for text in texts]
        said = lower if len(set(lower)) == len(set(texts)) else texts
        self.texts = list(shortened(dict(enumerate(map(str.split, said))), longest).values())
        vague = [text for text in texts if _VAGUE.fullmatch(text)]
        answer_count = sum(not _RESIDUAL.fullmatch(text) for text in vague)
        are_answers = is_question(column.name) or 4 * answer_count >= len(texts)
        #: The codes of the values that are understood without the column's name, as DSL is.
        self.clear = {
            code
            for code, level in enumerate(column.levels)
            if not are_answers and texts[code] not in vague and uses[str(level).lower()] == 1
        }

    def listed(self, codes: Sequence[int], form: str = "{}") -> str:
        """`form` puts words around the values, such as "mostly {}"."""
        values = [[*self.texts, "other", "missing"][code] for code in codes]
        if min(codes) > len(self.texts):
            return recorded(self.column, self.name, False, mostly=form != "{}")
        yes = answers(self.column).get(codes[0], False if values == ["no"] else None)
        if len(codes) == 1 and form == "{}" and yes is not None:
            return yes_or_no(self.name, yes)
        said = form.format(" or ".join(values))
        is_clear = self.clear.issuperset(codes) and not form.startswith("not ")
        return said if is_clear else f"{self.name}: {said}"

    def within(self, ranks: Sequence[int]) -> str:
        """Some of a scale's levels, in rising order."""
        texts = [self.texts[rank] for rank in ranks] or ["none"]
        short, long = min(texts, key=len), max(texts, key=len)
        is_brief = len(texts) == 1 or (len(texts) == 2 and len(short + long) <= self.longest)
        if len(texts) == 2 and long in (f"very {short}", f"strongly {short}"):
            said = f"({long.split()[0]}) {short}"
        elif is_brief or ranks[-1] - ranks[0] >= len(ranks):
            said = " or ".join(texts)
        elif ranks[0] == 0:
            said = f"at most {texts[-1]}"
        elif ranks[-1] == len(self.texts) - 1:
            said = f"at least {texts[0]}"
        else:
            said = f"{texts[0]} to {texts[-1]}"
        return f"{self.name}: {said}"

    def prefers_high_or_low(self, ranks: Sequence[int]) -> bool:
        """For bands such as 18-24, and answers that take long to list.

        A user's ordered category may run from Excellent to Poor, and so is always listed.
        """
        numbers = [re.search(r"\d+", text.replace(",", "")) for text in self.texts]
        starts = [int(number[0]) for number in numbers if number]
        # One end may be a word, such as "None".
        if len(starts) >= max(3, len(numbers) - 1) and starts == sorted(starts):
            return True
        is_long = len(self.within(ranks)) - len(self.name) > _LONGEST_ANSWERS
        return is_long and isinstance(self.column, RankColumn) and self.column.from_text


def _is_no_proper_noun(text: str) -> bool:
    is_sentence_case = re.fullmatch(r"[A-Z][a-z' -]+|[A-Z][a-z]+ [A-Z][a-z]+", text)
    return bool(is_sentence_case and (_VAGUE.fullmatch(text) or _COMMON.fullmatch(text)))
