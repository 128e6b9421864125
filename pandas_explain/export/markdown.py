"""The rules as a Markdown table, in which the user's text stays text."""

import re

from ..model.model import Model
from ..summary import Summary
from ..summary.formats import printable
from .text import closing_lines, display_width, figure_columns, padded

# Marks that start something anywhere; an underscore at a word's edge; and what starts a block.
_MARKUP = re.compile(r"[\\`*\[\]<>&|~$]|(?<![^\W_])_|_(?![^\W_])|^[#+\s-]|\s$|(?<=\d)[.)](?=\s)")
# Some renderers pair dollar signs in the source, and others within one element of the page.
_ESCAPES = {"<": "&lt;", ">": "&gt;", "&": "&amp;", "$": "<span>&#36;</span>"}
_ESCAPES |= {mark: f"\\{mark}" for mark in "`*_#+-.)"}


def to_markdown(model: Model, exact: bool | None = None) -> str:
    summary = Summary(model)
    names = ["Cluster", *map(printable, model.names.values()), "All rows"]
    table = padded(
        [list(map(_escaped, row)) for row in zip(names, *figure_columns(summary), strict=True)]
    )
    rules = ["Rule", *map(_code, summary.rule_texts(exact).values())]
    # The row of all rows is only there to hold the outcomes against.
    rules += [""] if summary.outcomes else []
    lines = [[*cells, rule] for cells, rule in zip(table, rules, strict=False)]
    dashes = ["-" * max(1, display_width(cell) - 1) for cell in table[0]]
    lines.insert(1, [f":{dashes[0]}", *(f"{line}:" for line in dashes[1:]), ":---"])
    rows = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
    return "\n\n".join([rows, *map(_escaped, closing_lines(summary, exact))])


def _escaped(text: str) -> str:
    """Entities where renderers disagree on the backslash: `\\[` starts a formula in some."""
    return _MARKUP.sub(_escape, text)


def _escape(found: re.Match[str]) -> str:
    mark = found[0]
    # Only after an opening number do these start a list.
    if mark in ".)" and not found.string[: found.start()].isdigit():
        return mark
    return _ESCAPES.get(mark, f"&#{ord(mark)};")


def _code(text: str) -> str:
    """A code span keeps a rule readable in the source too."""
    if "|" in text:
        # Renderers disagree on an escaped pipe inside a code span.
        return f"<code>{_escaped(text)}</code>"
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if len(fence) > 1 else f"`{text}`"
