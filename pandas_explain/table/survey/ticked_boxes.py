"""Notice several answers in one cell, as in `Books;Film`."""

from __future__ import annotations

from collections import Counter

from .tally import Tally

# An option that fewer rows tick is a write-in.
_RARE = 0.01
# At least this share of the rows tick another number of boxes than most do.
_VARIED = 0.1


def separator_of_ticks(tally: Tally) -> str | None:
    """What parts the options, if the values are more combinations than there are options."""
    counts = {text: rows for text, rows in tally.counts.items() if isinstance(text, str)}
    total, joined = sum(counts.values()), "\n".join(counts)
    for mark in (mark for mark in ";|," if mark in joined):
        separator = f"{mark} " if joined.count(f"{mark} ") > 0.9 * joined.count(mark) else mark
        ticks = {text: frozenset(filter(None, text.split(separator))) for text in counts}
        rows: Counter[str] = Counter()
        for text, ticked in ticks.items():
            rows.update(dict.fromkeys(ticked, counts[text]))
        options = {option for option, count in rows.items() if count >= _RARE * total}
        usual = [text for text, ticked in ticks.items() if ticked and ticked <= options]
        by_size: Counter[int] = Counter()
        for text in usual:
            by_size[len(ticks[text])] += counts[text]
        # "Austin, TX" and "Smith, Jo" always have two parts, and a write-in seldom has several.
        varied = by_size.total() - max(by_size.values(), default=0) > _VARIED * total
        if varied and len(usual) > len(options) > 2:
            return separator
    return None
