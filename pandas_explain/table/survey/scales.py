"""Find the order of answers held as text, such as "Disagree", "Neutral" and "Agree"."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Sequence

from ..cells.spelling import spelling_of
from ..columns import RankColumn
from .advice import folded
from .bands import band_places, rating_places
from .tally import Tally

_FEWEST_LEVELS, _MOST_SPELLINGS = 3, 60
# Typing errors and write-ins are off the scale, while they fill no more than this share of rows.
_MOST_UNPLACED = 0.02


def _scores(listing: dict[float, str]) -> dict[str, float]:
    return {word: score for score, words in listing.items() for word in words.split("|")}


# An answer is a degree and a quality, as in "very | likely". The opposite quality negates it.
_DEGREES = _scores(
    {
        -8: "not at all|no",
        -4: "not|do not|don't",
        -2: "not very|not so|not too|not that|not really|not particularly|not much",
        0.5: "very little|hardly|barely",
        1: "slightly|a little|a bit|little|mildly|low|lean",
        2: "somewhat|partly|partially|tend to|some|probably",
        3: "moderately|moderate|medium|average|fairly|rather",
        3.5: "mostly",
        4: "",
        5: "quite|quite a bit|quite a lot|pretty",
        6: "very|very much|much|a lot|really|high",
        7: "strongly|highly|a great deal",
        8: "extremely|completely|totally|entirely|absolutely|definitely|fully|very strongly",
    }
)
_DEGREE = "|".join(sorted(filter(None, _DEGREES), key=len, reverse=True)).replace(" ", " ?")
_DEGREES = {degree.replace(" ", ""): score for degree, score in _DEGREES.items()}
# Where "neutral" lies on a scale that has no opposite quality.
_ABOVE_SLIGHTLY = 1.5
_OPPOSITES = dict(
    pair.split("/")
    for pair in (
        *("poor/good", "bad/good", "worse/better", "low/high", "lower/higher", "less/more"),
        *("difficult/easy", "hard/easy", "weak/strong", "light/strong", "small/large"),
        *("negative/positive", "oppose/support", "false/true", "slow/fast", "sad/happy"),
    )
)
_SYNONYMS = {
    **dict.fromkeys(("excellent", "outstanding"), "extremely good"),
    **dict.fromkeys(("terrible", "awful"), "extremely bad"),
    **dict.fromkeys(("essential", "absolutely essential", "critical"), "extremely important"),
    **{"great": "quite good", "above average": "slightly good", "below average": "slightly bad"},
    **{"fair": "hardly bad", "not a priority": "not at all important"},
}
_MIDDLE = re.compile(
    r"neutral|neither(?: .*)?|undecided|indifferent|average|medium|mid|moderate|ok|okay|so so"
    r"|acceptable|satisfactory|(?:about )?the same|mixed"
)
_FREQUENCIES = (
    "never|none of the time|almost never|hardly ever|very rarely|rarely|seldom|not often"
    "|less often|infrequently|once or twice|a little of the time|once in a while"
    "|occasionally|some of the time|sometimes|about half the time|fairly often"
    "|regularly|often|frequently|quite often|usually|very often|very frequently|most of the time"
    "|almost always|always|all the time|all of the time"
)
_LIKELIHOODS = (
    "definitely not|probably not|might or might not|maybe|possibly|probably"
    "|very probably|definitely"
)
_PER_YEAR = _scores(
    {
        1: "year|yearly|annually",
        4: "quarter|quarterly",
        12: "month|monthly",
        26: "fortnight|fortnightly",
        52: "week|weekly",
        365: "day|daily|everyday",
    }
)
_COUNTS = _scores({2: "twice|two|couple|other", 3: "three|few", 4: "four|several", 6: "six|many"})
_COUNTS["multiple"] = _COUNTS["several"]


def scale_of(name: Hashable, tally: Tally) -> RankColumn | None:
    """The column that reads these values in their order, if they are answers on a scale."""
    if tally.distinct > _MOST_SPELLINGS or not all(isinstance(v, str) for v in tally.counts):
        return None
    # Each spelling counts as the commonest of those that differ from it only in case or spacing.
    chosen: dict[str, str] = {}
    level_of: dict[str, str] = {}
    rows: Counter[str] = Counter()
    for text in map(str, tally.commonest(_MOST_SPELLINGS)):
        level_of[text] = chosen.setdefault(_tidy(text).replace(" ", ""), text.strip())
        rows[level_of[text]] += tally.counts[text]
    texts = {_tidy(level): level for level in rows}
    unanswered = {text for text in texts if _is_no_answer(text)}
    answers = [text for text in texts if text not in unanswered or text == "none"]
    for places_of in (band_places, rating_places, _word_places):
        places = places_of(answers)
        unplaced = sum(rows[texts[text]] for text in texts.keys() - places.keys() - unanswered)
        if (
            len(set(places.values())) >= _FEWEST_LEVELS
            and unplaced <= _MOST_UNPLACED * rows.total()
        ):
            levels = tuple(texts[text] for text in sorted(places, key=lambda t: (places[t], t)))
            variants = (
                (t, level) for t, level in level_of.items() if t != level and level in levels
            )
            return RankColumn(
                name=name,
                median=0,
                levels=levels,
                from_text=True,
                variants=tuple(sorted(variants)),
                off_scale=tuple(sorted(t for t, level in level_of.items() if level not in levels)),
            )
    return None


def _tidy(text: str) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    return " ".join(folded(text).replace("_", " ").replace("’", "'").split())


def _is_no_answer(text: str) -> bool:
    return spelling_of(text) in ("blank", "placeholder", "no_answer")


def _word_places(texts: Sequence[str]) -> dict[str, float]:
    """By the vocabulary that places the most texts. Numbers may stand between its two ends."""
    # An answer may carry its number, as "1 - Poor" and "Agree (4)" do.
    words = {text: re.sub(r"^\d+ ?[-–.:=)] ?(?=[a-z])| ?\(\d+\)$", "", text) for text in texts}
    words = {text: " ".join(re.findall(r"[\w']+", said)) for text, said in words.items()}
    numbers = {text: float(text) for text in texts if text.isdecimal()}
    said = [words[text] for text in texts if text not in numbers]
    scores = max(_degrees(said), _rates(said), *_listed(said), key=len)
    places = {text: scores[words[text]] for text in texts if words[text] in scores}
    if not numbers or len(set(places.values())) != 2:
        return places
    least, most = sorted(places, key=places.__getitem__)[:: len(places) - 1]
    return numbers | {least: min(numbers.values()) - 1, most: max(numbers.values()) + 1}


def _listed(texts: Sequence[str]) -> list[dict[str, float]]:
    plain = {text: re.sub(r" (?:will|would|yes|buy)\b", "", text) for text in texts}
    orders = (_FREQUENCIES.split("|"), _LIKELIHOODS.split("|"))
    return [{t: order.index(plain[t]) for t in texts if plain[t] in order} for order in orders]


def _degrees(texts: Sequence[str]) -> dict[str, float]:
    """For the texts that grade the commonest quality, or lie midway."""
    middle, midpoint = [text for text in texts if _MIDDLE.fullmatch(text)], _ABOVE_SLIGHTLY
    graded = {text: _graded(text) for text in texts if text not in middle}
    qualities = {quality for quality, _ in graded.values()}
    for text, (quality, score) in graded.items():
        unprefixed = re.sub(r"^(?:dis|un|in|im|ir) ?", "", quality)
        if quality in _OPPOSITES or (unprefixed != quality and unprefixed in qualities):
            graded[text] = _OPPOSITES.get(quality, unprefixed), -score
            midpoint = 0
    counts = Counter(quality for quality, _ in graded.values() if quality)
    # A word that only one answer has may be anything, as "Other" is.
    shared = [quality for quality in sorted(counts) if counts[quality] > 1]
    commonest = max(shared, key=counts.__getitem__, default="")
    scores = {t: score for t, (quality, score) in graded.items() if quality in (commonest, "")}
    return scores | dict.fromkeys(middle, midpoint)


def _graded(text: str) -> tuple[str, float]:
    """The quality, and its degree."""
    text = re.sub(r"^(?:i|of) ", "", _SYNONYMS.get(text, text))
    text = re.sub(r"importance|priority", "important", text)
    if re.fullmatch(r"not .+ at all", text):
        text = f"not at all {text[4:-7]}"
    quality, degree = text, ""
    if text not in _OPPOSITES and text not in _OPPOSITES.values():
        if before := re.fullmatch(rf"({_DEGREE})(?: (.+))?", text):
            degree, quality = before.groups("")
        elif after := re.fullmatch(rf"(.+?) ({_DEGREE})", text):
            quality, degree = after.groups()
    return quality, _DEGREES[degree.replace(" ", "")]


def _rates(texts: Sequence[str]) -> dict[str, float]:
    """Times a year, from "daily", "2-3 times a week", "every three months" and the like."""
    seldom = _FREQUENCIES.partition("|some of the time")[0].split("|")
    rates = {text: seldom.index(text) / 100 for text in texts if text in seldom}
    for text in texts:
        words = re.sub(r"days (?=a |per )", "times ", text).split()
        periods = {_PER_YEAR.get(word.removesuffix("s"), 0) for word in words} - {0}
        if len(periods) != 1 or not re.search(r"ly$|\b(?:once|twice|times?|every|days [ap])", text):
            continue
        counts = [float(w) if w.isdecimal() else _COUNTS[w] for w in words if _is_count(w)] or [1]
        count = sum(counts) / len(counts) or 1
        rates[text] = periods.pop() * (1 / count if "every" in words else count)
        rates[text] *= 0.9 if {"less", "almost"} & set(words) else 1.1 if "more" in words else 1
    return rates


def _is_count(word: str) -> bool:
    return word.isdecimal() or word in _COUNTS
