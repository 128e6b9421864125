"""Tell identifiers and free text from measurements, by name and by content."""

import re
from collections.abc import Hashable
from fractions import Fraction

import numpy as np

from ..cells.spelling import Spellings
from .statistics import Statistics
from .tally import Tally

_THINGS = (
    "cust|customer|user|client|member|account|acct|order|invoice|product|item|employee|emp|patient"
    "|student|person|passenger|record|row|transaction|session|ticket|case|store|loan|policy|serial"
    "|object|feature|global|parcel|subject|respondent|household|contract|booking|claim|event|geo"
)
_ID_NAME = re.compile(rf"^(?:id|pk)\b|\b(?:id|uuid|guid)\d*$|^(?:{_THINGS})id$|^unnamed 0\b")
# Such names also fit measurements, so the values must also be mostly distinct.
_KEY_NAME = re.compile(
    rf"^(?:row ?names?|index|idx|level \d|unnamed \d+|key|no|nr|s ?no|sr no|sl no)$|\bkey$"
    rf"|^(?:{_THINGS}|phone|mobile|card|id) ?(?:no|nr|num|number|code)$|\bid (?:no|num|number)$"
    r"|^(?:customer|client|user|patient|phone|telephone|ssn|respondent|seqn?|seq no|recno|rownbr)$"
    r"|^(?:cust|member|buyer|shopper|subscriber|donor|guest|visitor)(?: ?(?:no|nr|num|number))?$"
    rf"|\b(?:pk|sk|fk)$|(?:{_THINGS}|part|supp|primary|unique) ?(?:key|nbr|ref)$"
)
# OBJECTID, ogc_fid, HHID and the like, but no word that merely ends in those letters.
_ENDS_IN_ID = re.compile(r"(\w*id) ?\d*$")
_WORD_IN_ID = re.compile(
    r"(?:aid|acid|lipid|fluid|liquid|solid|humid|grid|hybrid|valid|covid|bid|rapid|\w\woid|mid|kid"
    r"|arid|lucid|rigid|tepid|vivid|orchid|aphid|squid|chlorid|glycerid|peptid|oxid|^lid)$"
)
_CATEGORY_NAME = re.compile(
    r"\b(?:region|channel|type|category|country|state|city|zone|district|department|branch|code)$"
)
# What survey tools call the moment of an answer, in the commonest languages of their exports.
TIMESTAMP = re.compile(
    r"time ?stamp|submi(?:t|ssion)"
    r"|^(?:start|end|recorded|completion|response|interview) ?(?:date|time)"
    r"|^(?:started|completed|recorded)(?: at| on)?$|zeitstempel|horodat|marca temporal|carimbo de"
)
_MOST_CODES = 30
_POSTAL_NAME = re.compile(r"\b(?:zip|zip ?code|post(?:al)? ?code)$")


def name_words(name: Hashable) -> str:
    """A column's name as words in lower case, with one space between them."""
    text = str(name[-1] or name[0] if isinstance(name, tuple) and name else name)
    text = re.sub(r"(?<=[^\WA-Z_])(?=[A-Z])|(?<=ID)(?=[A-Z][a-z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def is_stored_index(name: Hashable) -> bool:
    """Whether it is the name under which pandas or Dask writes an unnamed index to Parquet."""
    return bool(re.fullmatch(r"__index_level_\d+__|__null_dask_index__", str(name)))


def _named_like_a_key(words: str) -> bool:
    ending = _ENDS_IN_ID.search(words)
    return bool(_KEY_NAME.search(words) or (ending and not _WORD_IN_ID.search(ending[1])))


def number_identifier(name: Hashable, stats: Statistics) -> str | None:
    """Why a column of numbers is an identifier, if it is."""
    # From 2**53 on every float is an integer, so such a column may be a long key read as floats.
    if not (stats.whole or stats.high >= 2**53) or (stats.low, stats.high) == (0, 1):
        return None
    words = name_words(name)
    if _ID_NAME.search(words):
        return "identifier, by its name"
    if _POSTAL_NAME.search(words):
        return "identifier: postal codes"
    if _named_like_a_key(words) and _mostly_distinct(stats):
        return "identifier, by its name"
    return "identifier: it numbers the rows" if _numbers_the_rows(stats) else None


def coded_values(name: Hashable, stats: Statistics) -> tuple[int, ...]:
    """The few values, commonest first, of an integer column with a name like `region`."""
    if not stats.whole or not _CATEGORY_NAME.search(name_words(name)):
        return ()
    values, counts = np.unique(stats.sketch.values.data, return_counts=True)
    ranked = values[np.argsort(-counts, kind="stable")]
    return tuple(map(int, ranked)) if 2 < len(ranked) <= _MOST_CODES else ()


def _mostly_distinct(stats: Statistics) -> bool:
    sketched = stats.sketch.values.data
    return len(set(sketched.tolist())) > 0.6 * len(sketched)


def _numbers_the_rows(stats: Statistics) -> bool:
    """Whether the values are 1, 2, 3, … or 1001, 1002, … in any order."""
    n = stats.count
    starts_a_count = re.fullmatch(r"0|1|10{2,}1?", str(int(stats.low)))
    if n < 20 or not starts_a_count or stats.high - stats.low + 1 != n:
        return False
    if stats.sketch.values.is_float:
        return False
    if stats.weight != n:
        return _mostly_distinct(stats)
    variance = stats.squares / n - (stats.total / n) ** 2
    return abs(variance / Fraction(n * n - 1, 12) - 1) < 1e-9


def named_as_identifier(name: Hashable, tally: Tally, present: int) -> bool:
    """Whether a text or category column has an identifier's name, and many distinct values."""
    words = name_words(name)
    varied = tally.distinct > 50 or tally.distinct / present > 0.5
    return varied and bool(_ID_NAME.search(words) or _named_like_a_key(words))


def text_identifier(tally: Tally, present: int, spellings: Spellings | None) -> str | None:
    """Why the values themselves are those of an identifier or of free text, if they are."""
    many, share = tally.distinct > 50, tally.distinct / present
    mostly_distinct = (many and share > 0.5) or (present >= 10 and share > 0.9)
    if spellings and spellings.share("email") > 0.8:
        return "identifier: e-mail addresses"
    if spellings and spellings.share("prose") > 0.5 and (many or mostly_distinct):
        return "free text"
    return "identifier or free text: most values differ" if mostly_distinct else None
