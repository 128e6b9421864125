"""Users' text for readers. In a rule it is in double quotes where it would be ambiguous bare."""

import json
import re
import unicodedata
from functools import lru_cache
from itertools import accumulate

_SYNTAX = r'^$|^\s|\s$|^"|[≤<>={}]|\s(?:and|or|in|not|is)(?:\s|$)'
_AMBIGUOUS_NAME = re.compile(rf"{_SYNTAX}|^\(")
_AMBIGUOUS_VALUE = re.compile(rf"{_SYNTAX}|,")


def name_text(name: object) -> str:
    text = str(name)
    return quoted(text) if isinstance(name, str) and _unclear(text, _AMBIGUOUS_NAME) else text


def level_text(level: object) -> str:
    text = str(level)
    return quoted(text) if _unclear(text, _AMBIGUOUS_VALUE) else text


def printable(text: str) -> str:
    """Text with line breaks or control characters is shown as Python would write it."""
    spaced = "".join(" " if unicodedata.category(letter) == "Zs" else letter for letter in text)
    # Emoji and Persian words hold joiners, which Python does not count as printable.
    return text if spaced.replace("\u200c", "").replace("\u200d", "").isprintable() else repr(text)


def visible(value: object) -> str:
    """A column's name or a value, for a place where no quotes could show that it is blank."""
    return printable(str(value)) if str(value).strip() else "(blank)"


# A deep tree prints the same few names many thousands of times.
@lru_cache(maxsize=4096)
def _unclear(text: str, ambiguous: re.Pattern[str]) -> bool:
    depths = list(accumulate((letter == "(") - (letter == ")") for letter in text)) or [0]
    unbalanced = min(depths) < 0 or depths[-1] > 0
    return unbalanced or not text.isprintable() or bool(ambiguous.search(text))


def quoted(text: str) -> str:
    escaped = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in escaped)
