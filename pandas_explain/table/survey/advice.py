"""For numbers, dates and durations as text: how `clean` reads them, and pandas code that would.

The code removes only marks that were seen, so other text becomes missing, never a wrong number.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace
from string import ascii_letters
from typing import NamedTuple

from ...messages import listed
from ..cells.date_spelling import DateSpelling, spellings_of_dates
from ..cells.number_spelling import NumberSpelling
from ..cells.spelling import FULL_WIDTH, MONTH, OPEN_END, Spellings, spelling_of
from .number_marks import Marks, any_match, distinct_units, longest_first, normalized, units_of

_NUMBERS = ("number", "odd_number")
_DATES = ("date", "zoned_date", "odd_date")
# With no more distinct values than this, `1, 2, 3+` or `36 months` are fair categories.
_FEW = 20
# Under `clean`, values that share one unit count as numbers once there are more than this.
_FEW_WITH_A_UNIT = 5
# `clean` makes at most this share of the rows missing, apart from marks such as `?` and `n/a`.
MOST_STRAYS = 0.1
_FORMATS = {rf"{MONTH}-\d\d": "%b-%y", r"\d{4}年\d+月\d+日": "%Y年%m月%d日"}


class _Call(NamedTuple):
    #: The code of a pandas call, without its closing bracket, so that arguments can be added.
    start: str
    caveat: str = ""


class Advice(NamedTuple):
    #: Why the column is not plain, and the pandas call that converts it.
    text: str
    #: How `clean` reads it, if only one reading is possible.
    spelling: NumberSpelling | DateSpelling | None = None


def advice(
    name: Hashable, spellings: Spellings, distinct: int, *, clean: bool = False
) -> Advice | None:
    """How to convert a text column, or None if it is best left as categories."""
    if clean and (spellings.rows["open_ended"] or spellings.rows["no_answer"]):
        return _with_open_ends(name, spellings, distinct)
    selector, typed = f"df[{name!r}]", spellings
    source = f"{selector}.astype(str)" if spellings.mixed else selector
    if any(map(FULL_WIDTH.search, spellings.texts("odd_number", "odd_date"))):
        source += '.str.normalize("NFKC")'
        examples = {normalized(text): kind for text, kind in spellings.examples.items()}
        spellings = replace(spellings, examples=examples)
    many, units = distinct > _FEW, units_of(spellings.texts("quantity"))
    number_kinds: tuple[str, ...] = _NUMBERS
    if (many and len(units) <= 4) or (clean and len(units) == 1 and distinct > _FEW_WITH_A_UNIT):
        number_kinds += ("quantity",)
    if not _are_codes(spellings) and _mostly(spellings, number_kinds, many):
        if clean and spellings.share("quantity") < MOST_STRAYS and not units <= {"k", "m"}:
            number_kinds = _NUMBERS
        return _number_advice(selector, source, spellings, typed, number_kinds)
    if _mostly(spellings, _DATES, many):
        text = _advice_text("dates", typed, _DATES, selector, _to_dates(source, spellings))
        dates = typed.texts(*_DATES)
        layouts = list(spellings_of_dates(dates)) if _few_strays(typed, _DATES) else []
        readings = {tuple(map(spelling.moment, dates)) for spelling in layouts}
        return Advice(text, layouts[0] if len(readings) == 1 else None)
    if many and _mostly(spellings, ("duration",), many):
        return Advice(
            _advice_text("times", typed, ("duration",), selector, _to_durations(source, spellings))
        )
    return None


def _with_open_ends(name: Hashable, spellings: Spellings, distinct: int) -> Advice | None:
    """Read `35+` and `Less than 1 year` as 35 and 1, and "Don't know" as `n/a` is read."""
    ends = spellings.texts("open_ended")
    marks = {mark for text in ends for mark in re.findall(OPEN_END, text)}
    if not spellings.rows["quantity"]:
        # The other cells are bare numbers, so the unit of the ends is theirs too.
        units = {unit for text in ends for unit in re.findall(r"\b(?i:years?|months?)\b", text)}
        marks |= units if len(units_of(units)) == 1 else set()
    removals = NumberSpelling(tuple((mark, "") for mark in longest_first(marks)))
    bare = [removals.replaced(text).strip() for text in ends]
    examples = {
        text: "placeholder" if kind == "no_answer" else kind
        for text, kind in spellings.examples.items()
        if kind != "open_ended"
    }
    examples |= {text: spelling_of(text) for text in bare}
    rows = Counter(spellings.rows)
    rows += Counter(odd_number=rows.pop("open_ended", 0), placeholder=rows.pop("no_answer", 0))
    found = advice(name, replace(spellings, rows=rows, examples=examples), distinct, clean=True)
    if found is None or not isinstance(found.spelling, NumberSpelling):
        return found
    steps = (*removals.replacements, *found.spelling.replacements)
    return Advice(found.text, replace(found.spelling, replacements=steps))


def iso_spelling(spellings: Spellings) -> str | None:
    """The kind of ISO 8601 date that a column holds, if its other cells are few or say nothing."""
    kinds = (kind for kind in ("date", "zoned_date") if spellings.rows[kind])
    return next((kind for kind in kinds if _few_strays(spellings, (kind,))), None)


def lost_answers(name: Hashable, spellings: Spellings, suggested: Advice) -> str | None:
    """Other advice, if the suggested conversion would blank text that says something."""
    share = spellings.share("words", "prose", "open_ended")
    if "coerce" not in suggested.text or (
        share <= MOST_STRAYS and not spellings.rows["open_ended"]
    ):
        return None
    return (
        f"{suggested.text.partition('; convert')[0]}, in {share:.0%} of rows; give that text "
        f"values, after a look at df[{name!r}].value_counts()"
    )


def _number_advice(
    selector: str, source: str, spellings: Spellings, typed: Spellings, kinds: tuple[str, ...]
) -> Advice:
    odd = spellings.texts(*kinds[1:])
    if len(units := distinct_units(odd)) > 1:
        return Advice(
            f"numbers as text in several units ({listed(units)}); part them with "
            rf"{selector}.str.extract(r'(\D*?)([-.,\d]+)\s*(\D*)') and bring them to one unit"
        )
    marks = Marks.of(odd, spellings.texts("number"))
    argument = source + marks.pandas_steps() if odd else selector
    call = _Call(f"pd.to_numeric({argument}", marks.caveat)
    strays = [] if "quantity" in kinds else typed.texts("quantity")
    spelling = marks.spelling(typed.texts(*kinds), strays) if _few_strays(typed, kinds) else None
    return Advice(_advice_text("numbers", typed, kinds, selector, call), spelling)


def _are_codes(spellings: Spellings) -> bool:
    """Leading zeros, or numbers of one length of which some have a letter, as in 84123B."""
    lettered = spellings.texts("quantity")
    lengths = {len(text.rstrip(ascii_letters)) for text in (*lettered, *spellings.texts("number"))}
    suffixed = all(re.fullmatch(r"[0-9]{4,}[A-Za-z]{1,2}", text) for text in lettered)
    some = 0 < spellings.rows["quantity"] < spellings.rows["number"]
    return bool(spellings.rows["code"]) or (some and suffixed and len(lengths) <= 2)


def _few_strays(spellings: Spellings, kinds: tuple[str, ...]) -> bool:
    return spellings.share(*kinds, "placeholder") >= 1 - MOST_STRAYS


def folded(text: str) -> str:
    """Equal for texts that differ only in case, outer spaces or Unicode form."""
    return normalized(text).strip().casefold()


def lookalikes(name: Hashable, levels: Iterable[object]) -> str | None:
    """Advice if two categories differ only in case, outer spaces or Unicode form."""
    seen: dict[str, str] = {}
    # Single letters, such as the grades a and A, often differ on purpose.
    for level in (level for level in levels if isinstance(level, str) and len(level.strip()) > 1):
        other = seen.setdefault(folded(level), level)
        if other != level:
            selector = f"df[{name!r}]"
            return (
                f"Column {name!r} holds both {other!r} and {level!r}, which count as different "
                f"categories. If they are one, pass clean=True or merge them with {selector} = "
                f'{selector}.astype("string").str.normalize("NFKC").str.strip().str.casefold()'
            )
    return None


def _mostly(spellings: Spellings, kinds: tuple[str, ...], many: bool) -> bool:
    """Whether most rows have these spellings, or else most distinct values do.

    The second test is for a column in which one common remark fills half the rows.
    """
    share = spellings.share(*kinds)
    if share > 0 and share >= (0.7 if many else 0.95) * (1 - spellings.share("placeholder")):
        return True
    members = len(spellings.texts(*kinds))
    others = len(spellings.examples) - members - len(spellings.texts("blank", "placeholder"))
    return members >= 8 and members >= 4 * others


def _advice_text(
    what: str, spellings: Spellings, kinds: tuple[str, ...], selector: str, call: _Call
) -> str:
    odd = spellings.texts(*kinds[1:]) if len(kinds) > 1 else spellings.texts(*kinds)
    strays = [text for text, name in spellings.examples.items() if name not in (*kinds, "blank")]
    if not odd and strays:
        cause = f"{what} mixed with text such as {strays[0][:40]!r}"
    else:
        cause = f"{what} as text, spelt like {(odd or spellings.texts(*kinds))[0]!r}"
        cause += f", beside text such as {strays[0][:40]!r}" if strays else ""
    # In a mixed column, astype(str) turns missing cells into text such as "nan".
    lenient = strays or spellings.mixed or spellings.texts("blank")
    ending = ', errors="coerce")' if lenient else ")"
    return f"{cause}{call.caveat}; convert with {selector} = {call.start}{ending}"


def _to_dates(source: str, spellings: Spellings) -> _Call:
    texts = spellings.texts(*_DATES)
    for pattern, layout in _FORMATS.items():
        if all(re.fullmatch(pattern, text) for text in texts):
            return _Call(f'pd.to_datetime({source}, format="{layout}"')
    options, caveat = ', format="mixed"', ""
    if any_match(r":\d\d(?:\.\d+)? ?(?:Z|UTC|GMT|[+-]\d\d)|T\d{6}Z", texts):
        options += ", utc=True"
    day_first = any_match(r"^\s*(?:1[3-9]|[23]\d)[/.-] ?\d{1,2}[/.-]", texts)
    month_first = any_match(r"^\s*\d{1,2}[/.-] ?(?:1[3-9]|[23]\d)[/.-]", texts)
    if day_first and month_first:
        caveat = " (some have the day first and some the month, so check the result)"
    elif day_first or (not month_first and any_match(r"^\s*\d{1,2}\. ?\d{1,2}\.", texts)):
        if any_match(r"^\s*\d{4}[/.-]", texts):
            # With dayfirst=True, pandas would read 2021-03-04 as the third of April.
            source += r'.str.replace(r"^\s*(\d\d?)[/.-](\d\d?)[/.-]", r"\2/\1/", regex=True)'
        else:
            options += ", dayfirst=True"
    elif not month_first and any_match(r"^\s*\d{1,2}[/-]\d{1,2}[/-]", texts):
        caveat = " (add dayfirst=True if the day comes first)"
    return _Call(f"pd.to_datetime({source}{options}", caveat)


def _to_durations(source: str, spellings: Spellings) -> _Call:
    if not any_match(r"^\s*\d+:\d\d\s*$", spellings.texts("duration")):
        return _Call(f"pd.to_timedelta({source}")
    source += r'.str.replace(r"^\s*(\d+:\d\d)\s*$", r"\1:00", regex=True)'
    return _Call(f"pd.to_timedelta({source}", " (taken as hours and minutes)")
