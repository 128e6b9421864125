"""A column's name as people say it: `Total_Trans_Amt ($)` is "total transaction amount"."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

from ..model.model import Model

Key = TypeVar("Key")

_ABBREVIATIONS: dict[str, str] = dict(
    re.findall(
        r"(\w+)=(\w+)",
        """acct=account amt=amount avg=average bal=balance chg=change chng=change cnt=count ct=count
        cust=customer dt=date educ=education exper=experience freq=frequency hrs=hours mnt=amount
        mths=months nbr=number num=number pct=percent perc=percent pmt=payment prc=percent
        prods=products qty=quantity tot=total trx=transactions txn=transaction txns=transactions
        wks=weeks yr=year yrs=years""",
    )
)
# In capitals, three letters are an acronym unless they are one of these words.
_SHORT_WORDS = "age and buy by day fee for has in is job max min net new of on pay per sex tax to"
_ACRONYM = re.compile(r".{1,3}|[^AEIOUY]+|ARPU|EBIT|EBITDA")
_OPENERS = """i my we our you your how what which who when where why do does did are is was were
    have would will can could please"""
_FILLERS = frozenset(
    f"""{_OPENERS} a about an and any as at be been by following for from had has in it its likely
    many me much of often on or overall per rate that the these this to us usually very with am
    best describes extent
    """.split()
)
_NEGATION = re.compile(r"(?i)not?|never|without|cannot|\w+n['’]t")
_CAMEL_HUMP = re.compile(
    r"(?<=[a-zà-ÿ]{2})(?=[A-Z])|(?<=[A-Z][a-z])(?=[A-Z]\w)|(?<=[A-Z\d])(?=[A-Z][a-z]{2})"
)
_FIRST_CJK_LETTER = "\u3040"
_UNIT = re.compile(r"\s*[(\[][^()\[\]]{0,16}[)\]]|(?:(?<=mass)|(?<=weight))_k?g$|(?<=th)_[cm]m$")


def column_words(model: Model, longest: int = 40) -> dict[Hashable, str]:
    """For each column's name, words of at most `longest` letters for the middle of a sentence.

    The user's words are taken as they are, however long.
    """
    names = [column.name for column in model.space.all_columns]
    texts = {name: _as_text(name) for name in names}
    bare = {name: _UNIT.sub("", text) or text for name, text in texts.items()}
    # Brackets hold a unit, unless they are all that tells the questions of a grid apart.
    uses = Counter(bare.values())
    texts = {name: bare[name] if uses[bare[name]] == 1 else texts[name] for name in texts}
    items = {name: re.sub(r"^.{20,} \[(.+)\]$", r"\1", text) for name, text in texts.items()}
    uses = Counter(items.values())
    texts = {name: item if uses[item] == 1 else texts[name] for name, item in items.items()}
    all_capitals = 2 * sum(map(str.isupper, texts.values())) > len(texts)
    words = {
        name: _words(text, all_capitals or (text.isupper() and "_" in text))
        for name, text in texts.items()
    }
    questions = {name: _trimmed(words[name]) for name in texts if is_question(name)}
    said = shortened(words | questions, longest)
    uses = Counter(said.values())
    said = {
        name: texts[name] if uses[text] > 1 and len(texts[name]) <= longest else text
        for name, text in said.items()
    }
    return {name: model.wording.columns.get(name, text) for name, text in said.items()}


def is_question(name: Hashable) -> bool:
    """Whether a name is a question or a statement, before which no "high" can stand."""
    words = re.sub(r"^\W*q?\d+\W+", "", str(name).lower()).split()
    is_long = len(words) > 6 or (len(str(name)) > 20 and str(name)[0] >= _FIRST_CJK_LETTER)
    return is_long or "?" in str(name) or (len(words) > 2 and _is_sentence(words))


def _is_sentence(words: Sequence[str]) -> bool:
    return words[0] in _OPENERS.split() or not {"is", "are", "was", "were"}.isdisjoint(words)


def _as_text(name: Hashable) -> str:
    text = " ".join(map(str, name)) if isinstance(name, tuple) else str(name)
    return " ".join(text.split()) if re.search(r"[^\W\d_]", text) else f"column {text}".strip()


def _words(text: str, all_capitals: bool) -> list[str]:
    text = re.sub(r", (?=\w+$)", "/", text)
    parts = re.sub(r"[_?¿!:;\"()\[\]…]|\.(?!\d)|,(?!\d)", " ", text).split() or [text]
    # Among words in lower case, a capital marks a proper noun.
    has_proper_nouns = any(part.islower() and len(part) > 3 for part in parts)
    words: list[str] = []
    for part in parts:
        pieces = _CAMEL_HUMP.split(part)
        is_proper = has_proper_nouns and bool(words) and len(pieces) == 1
        words += [_word(piece, is_proper, all_capitals) for piece in pieces]
    if text.startswith("share_") and words[1:2] not in (["of"], ["price"], ["count"]):
        return ["share", "of", *text.split("_")[1:]]
    if words[0] == "amount" and words[-1].endswith("s") and words[1] not in _FILLERS:
        return ["amount", "of", *words[1:]]
    # A single letter is a label, as in coffee_d_bitterness.
    return [
        word.upper() if at and re.fullmatch("[b-z]", word) else word
        for at, word in enumerate(words)
    ]


def _word(piece: str, is_proper: bool, all_capitals: bool) -> str:
    lower = piece.lower()
    if piece.isupper() and piece.replace("-", "").isalpha():
        is_known = lower in _SHORT_WORDS.split() or (lower in _ABBREVIATIONS and len(piece) > 2)
        is_word = not _ACRONYM.fullmatch(piece) and (all_capitals or len(piece) > 4)
        keeps_case = not (is_word or (is_known and (all_capitals or len(piece) > 2)))
    else:
        # Codes and symbols, such as Q4, C6H6 and pH.
        keeps_case = is_proper or piece[1:] != lower[1:] or not piece[:2].isalpha()
    return piece if keeps_case else _ABBREVIATIONS.get(lower, lower)


def _trimmed(words: list[str]) -> list[str]:
    """A question without its number, its articles, and the small words at either end."""
    unsaid = r"(?i)\b(?:an?(?= )|the|q\d+|^\d+|(?:are|do|did|would|were|have) you)\b(?![-'’])"
    words = re.sub(unsaid, "", " ".join(words)).split() or words
    kept = [at for at, word in enumerate(words) if word.lower() not in _FILLERS]
    return words[kept[0] : kept[-1] + 1] if kept else words


def shortened(texts: Mapping[Key, Sequence[str]], longest: int) -> dict[Key, str]:
    """Each list of words as text. A long one is reduced to what tells it from the others."""
    uses = Counter(word for words in texts.values() for word in set(words))
    said = {key: _best_run(words, uses, longest) for key, words in texts.items()}
    alike = Counter({tuple(texts[key]): text for key, text in said.items()}.values())
    for key in [key for key, text in said.items() if alike[text] > 1]:
        # No run of words tells it apart, as in a grid of questions, so the rarest are picked.
        kept: set[str] = set()
        for word in sorted(
            texts[key], key=lambda word: (not _NEGATION.fullmatch(word), uses[word])
        ):
            if word.lower() not in _FILLERS and len(" ".join({*kept, word})) <= longest:
                kept.add(word)
        said[key] = " ".join(dict.fromkeys(filter(kept.__contains__, texts[key]))) or said[key]
    return said


def _best_run(words: Sequence[str], uses: Counter[str], longest: int) -> str:
    """The adjacent words that are rarest in the other texts. A negation is never lost."""
    if len(" ".join(words)) <= longest:
        return " ".join(words)
    # In any language, short words say least.
    worth = [
        min(len(word), 9) / 9 / uses[word] ** 3 * (word.lower() not in _FILLERS) for word in words
    ]
    # The last of a few words is often what is measured, as in "customer purchase frequency".
    worth[-1] += 0.6 * bool(worth[-1]) * (len(words) <= 4)
    worth = [
        3 if _NEGATION.fullmatch(word) else value for word, value in zip(words, worth, strict=True)
    ]
    negated = any(map(_NEGATION.fullmatch, words))
    runs = []
    for start in range(len(words)):
        for stop in range(start + 1, min(start + longest // 2, len(words)) + 1):
            run = words[start:stop]
            text = "not " * (negated and not any(map(_NEGATION.fullmatch, run))) + " ".join(run)
            if worth[start] and worth[stop - 1] and len(text) <= longest:
                runs.append((round(sum(worth[start:stop]), 9), -start, text))
    # Chinese and Japanese have no spaces, and end on what a question is about.
    return max(runs)[-1] if runs else " ".join(words)[-longest:].strip()
