"""Order labels by the numbers in them: bands such as `18-24`, and ratings with labelled ends.

Texts come in lower case with single spaces. Each function places those that it understands.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from ..cells.spelling import AT_LEAST, AT_MOST, spelling_of

_AMOUNT = re.compile(
    r"(?P<digits>\d{1,3}(?:[,.' ]\d{3})+(?!\d)(?:\.\d+)?|\d+(?:[.,]\d+)?)"
    r"(?=\+? ?(?:(?P<size>k|m|mn|million|bn?|billion)\b|(?P<unit>[a-z]*)))"
)
_SIZES = {"k": 1e3, "m": 1e6, "b": 1e9}
_MINUTES = {"sec": 1 / 60, "min": 1, "hour": 60, "hr": 60, "day": 1440, "week": 10_080}
_MINUTES |= {"month": 43_800, "year": 525_600, "yr": 525_600}
_JOINER = re.compile(r"[-–—~,]|\b(?:to|and|but|through)\b")
_NOTHING = ("none", "zero", "nothing", "never", "nil")
# Beyond so many, plain numbers with an open end such as `35+` are better read as numbers.
_MOST_POINTS = 12


def band_places(texts: Sequence[str]) -> dict[str, float]:
    """Nothing unless some text is a range or has an open end, and no two overlap."""
    # A form may number its options, as in "1. Under 18".
    unnumbered = {text: re.sub(r"^\d{1,2}[.):] ", "", text) for text in texts}
    timed = len({unit for text in texts for unit in _MINUTES if unit in text}) > 1
    bands = {text: band for text in texts if (band := _band(unnumbered[text], timed))}
    ordered = sorted(bands, key=bands.__getitem__)
    points = [text for text, (low, high) in bands.items() if low == high and text not in _NOTHING]
    # Points with words of their own, as in "iPhone 7" and "Pixel 8", are names.
    wordings = {re.sub(r"[^a-z]|s\b", "", text) for text in points} - {""}
    if len(points) > _MOST_POINTS or len(wordings) > 1 + 2 * timed:
        return {}
    if all(low == high for low, high in bands.values()):
        return {}
    ends = [bands[text] for text in ordered]
    if any(first[1] > second[0] or first == second for first, second in pairwise(ends)):
        return {}
    return {text: place for place, text in enumerate(ordered)}


def _band(text: str, timed: bool) -> tuple[float, float] | None:
    """The least and the greatest amount. If `timed`, times in any unit are in minutes."""
    if text in _NOTHING:
        return -math.inf, -math.inf
    text = re.sub(r"\b(?:an?|one) (?=hour|day|week|month|year)", "1 ", text)
    found = list(_AMOUNT.finditer(text))
    if not 1 <= len(found) <= 2:
        return None
    numbers, factors = zip(*(_amount(match, timed) for match in found), strict=True)
    first, last = numbers[0] * (factors[0] or 1), numbers[-1] * (factors[-1] or 1)
    first *= -1 if re.search(r"(?<![a-z])[-−][$€£]?$", text[: found[0].start()]) else 1
    if len(found) == 1:
        if re.search(AT_MOST, text):
            return -math.inf, first
        return first, math.inf if re.search(AT_LEAST, text) else first
    joiners = _JOINER.findall(between := text[found[0].end() : found[1].start()])
    if not joiners:
        return None
    last *= -1 if len(joiners) > 1 and between.endswith("-") and first < 0 else 1
    if factors[0] is None and first * (factors[1] or 1) < last:
        # In "40-60k" and "1-2 years" the one unit serves both numbers.
        first *= factors[1] or 1
    return (first, last) if first < last else None


def _amount(match: re.Match[str], timed: bool) -> tuple[float, float | None]:
    """The number, and what its magnitude or unit of time multiplies it by."""
    digits, unit = match["digits"], match["unit"] or ""
    number = float(re.sub(r"(?<!^0)[,.' ](?=\d{3}(?!\d))", "", digits).replace(",", "."))
    minutes = (length for name, length in _MINUTES.items() if timed and unit.startswith(name))
    return number, _SIZES[match["size"][0]] if match["size"] else next(minutes, None)


def rating_places(texts: Sequence[str]) -> dict[str, float]:
    """For whole numbers of which some have words, as `0 - not at all likely` or `I love it!+5`."""
    found = {text: re.findall(r"(?<![a-z\d])-?\d+|\d+", text) for text in texts}
    places = {text: float(numbers[0]) for text, numbers in found.items() if len(numbers) == 1}
    labelled = {place for text, place in places.items() if re.search(r"[^\W\d]{2}", text)}
    steps = set(places.values())
    # If all have words they may be codes, as "1 - North" is.
    may_be_codes = labelled == steps and not all("star" in text for text in places)
    if not labelled or may_be_codes or len(steps) < len(places):
        return {}
    if any(spelling_of(text) == "open_ended" for text in places):
        return {}
    is_a_run = max(steps) - min(steps) < 1.5 * len(steps)
    return places if is_a_run and labelled & {min(steps), max(steps)} else {}
