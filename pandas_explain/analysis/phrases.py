"""How English says that a measure is low or high, an answer yes or no, or a value missing."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..model.model import Model
from ..summary.column_words import is_question
from ..table.columns import (
    Column,
    DateColumn,
    DurationColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)

_TIME_UNITS = "years|months|weeks|days|hours|minutes|seconds"
_PERSON = r"(?:(?:customer|client|user|respondent|current) )?"
_BIRTH = r"(?:year|date) (?:of )?(?:birth|born)|birth ?(?:year|date|day)|born|dob|yob"
# A pattern for a column's words, then how to say low and high. The first that matches is used.
_MEASURES = (
    (
        rf"{_PERSON}age(?: (?:in )?years| ?group| band| range)?|old|alter|edad|âge|idade|età",
        ("younger", "older"),
    ),
    (rf"{_PERSON}(?:{_BIRTH})", ("born earlier", "born later")),
    (r"recency|days since last(?: order| purchase)?", ("recent", "less recent")),
    (r"days since first(?: order| purchase)?", ("newer", "longer-standing")),
    (r"height", ("shorter", "taller")),
    (
        r"(?:\w+ )?(?:tenure|duration|length|distance|lead time|wait(?:ing)? time)",
        ("short {}", "long {}"),
    ),
    (r"(?:\w+ )?size", ("small {}", "large {}")),
    (
        r"(?:(?!per |last |this )\w+ )?year|date|month|week|hour|day of \w+",
        ("earlier {}", "later {}"),
    ),
    (r"(?:work )?experience|education|school(?:ing)?", ("less {}", "more {}")),
)
_COMPARATIVES = {
    "low": ("lower", "higher"),
    "short": ("shorter", "longer"),
    "small": ("smaller", "larger"),
}
_NUMBER_OF = re.compile(r"(?:total )?(?:number|count|no|nb|n) (?:of )?(?=.*(?:s|children)\b)")
_COUNTED = re.compile(rf"{_TIME_UNITS}|children|people|kids|orders|visits|purchases|transactions")
# Plurals that are sums of money, and so high rather than many.
_MONEY = re.compile(
    r"balance|debt|discount|income|profit|revenue|spend|assets|(?:charge|cost|earning|expense|fee"
    r"|payment|price|profit|revenue|sale|saving|wage)s"
)
_ADJECTIVE = re.compile(r"\w{2,}(?:[^e]ed|ive|ful|ous|less|[^ct]able)|(?:fe)?male|urban|single")
_EVENT = re.compile(r"(?:date )?((?:first |last )?(?:\w{2,}[^e]ed|seen)(?: up)?)(?: at| on| date)?")
_YEAR_OF_EVENT = re.compile(r"year (\w{2,}[^e]ed|built|sold)")
_NOUN = re.compile(
    r"(?:\w+ )?(?:\w+(?:ship|ance|ment|tion|ness)|service|support|partner|loan|mortgage|children)"
)


class Phrases(NamedTuple):
    """The words for an ordered column."""

    name: str
    #: What it counts, such as "web visits" for NumWebVisits. None if it is no count.
    things: str | None
    #: Low, then high. None for two values such as 1 and 2, which are more often codes.
    ends: tuple[str, str] | None

    @classmethod
    def of(cls, model: Model, column: OrderedColumn, name: str) -> Phrases:
        edges = model.distributions[column.name].edges if model.distributions else None
        is_whole = isinstance(column, NumberColumn) and column.whole
        outer = [0.0] if edges is None or not len(edges) else edges[[0, -1]]
        # Small numbers from 1 up are likely to be ratings, even of "Movies".
        is_rating = is_whole and all(1 < column.unscale(edge) < 10 for edge in outer)
        may_be_count = is_whole and (not is_rating or bool(_COUNTED.search(name)))
        things = _counted(name, may_be_count) if isinstance(column, NumberColumn) else None
        is_flag = isinstance(column, NumberColumn) and column.flag
        if is_flag or (is_rating and edges is not None and len(edges) < 2):
            return cls(name, things, None)
        return cls(name, things, _ends(column, name, things, is_rating))

    @property
    def comparatives(self) -> tuple[str, str] | None:
        """Such as "lower income" and "higher income". None for ends such as "older"."""
        for plain, (low, high) in _COMPARATIVES.items():
            if self.ends and self.ends[0] == f"{plain} {self.name}":
                return f"{low} {self.name}", f"{high} {self.name}"
        return None

    @property
    def _is_noun(self) -> bool:
        name = self.name
        return bool(self.things or _MONEY.search(name) or _NOUN.fullmatch(name) or _is_plural(name))

    @property
    def above_zero(self) -> str:
        """The opposite of "no discount". "High" would overstate the rows that have very little."""
        return f"with {self.things or self.name}" if self._is_noun else f"{self.name} over 0"

    def exactly(self, value: str) -> str:
        name, things = self.name, self.things
        if value == "0" and self.ends:
            return f"no {things or name}" if self._is_noun else f"zero {name}"
        if things and value != "1":
            return f"{value} {things}"
        if things and re.fullmatch(r"\w+[^e]s", things):
            return f"1 {things[:-1]}"
        return f"{name}: {value}" if " " in name or name[-1:].isdigit() else f"{name} {value}"


def _is_plural(words: str) -> bool:
    return bool(re.search(r"\b[a-z]{2,}[^isuao'](?<!ic)s$", words))


def _counted(name: str, may_be_count: bool) -> str | None:
    if number_of := _NUMBER_OF.match(name):
        return name[number_of.end() :]
    phrase = re.split(r" (?:of|per|since|in|on|to|with|at|last) ", name)[0].split() or [""]
    first, head = phrase[0], phrase[-1]
    if re.fullmatch(_TIME_UNITS, first) or re.fullmatch(_TIME_UNITS, head):
        return name
    is_plural = _COUNTED.fullmatch(head) or _is_plural(head)
    return name if may_be_count and is_plural and not _MONEY.fullmatch(head) else None


def _ends(column: OrderedColumn, name: str, things: str | None, is_rating: bool) -> tuple[str, str]:
    for pattern, (low, high) in _MEASURES:
        # A score for recency is high where the days are few.
        if re.fullmatch(pattern, name.lower()) and not (is_rating and name == "recency"):
            return low.format(name), high.format(name)
    if event := _YEAR_OF_EVENT.fullmatch(name):
        return f"{event[1]} earlier", f"{event[1]} later"
    if things:
        return f"fewer {things}", f"more {things}"
    if isinstance(column, DateColumn):
        if event := _EVENT.fullmatch(name):
            return f"{event[1]} earlier", f"{event[1]} later"
        return f"earlier {name}", f"later {name}"
    if isinstance(column, DurationColumn):
        return f"short {name}", f"long {name}"
    if is_question(column.name):
        return f"{name}: low", f"{name}: high"
    return f"low {name}", f"high {name}"


def recorded(column: Column, words: str, is_present: bool, mostly: bool = False) -> str:
    if is_question(column.name) or isinstance(column, RankColumn):
        return f"{words}: {'mostly ' * mostly}{'answered' if is_present else 'not answered'}"
    if mostly:
        return f"{words} mostly not recorded"
    return f"{words} recorded" if is_present else f"no {words} recorded"


def is_about_gaps(phrase: str) -> bool:
    return phrase.endswith((" recorded", " answered"))


def yes_or_no(words: str, yes: bool) -> str:
    """Grammatical for any column: where its part of speech is not plain, "housing: no"."""
    verb, _, rest = words.partition(" ")
    if verb == "is" and rest:
        return rest if yes else f"not {rest}"
    if verb == "has" and _NOUN.fullmatch(rest):
        return words if yes else f"no {rest}"
    if _ADJECTIVE.fullmatch(words):
        return words if yes else f"not {words}"
    if _NOUN.fullmatch(words) and not re.match(r"(?:not?|has|\w+ed|\w+s) ", words):
        return f"with {words}" if yes else f"no {words}"
    return f"{words}: {'yes' if yes else 'no'}"
