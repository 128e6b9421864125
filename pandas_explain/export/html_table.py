"""The table that a notebook shows for a tree. It needs no JavaScript and takes the page's theme."""

from html import escape

from ..model.model import Model
from ..summary import Cluster, Summary
from ..summary.formats import printable
from .text import closing_lines, figure_columns

_WORDS = "text-align:left;vertical-align:baseline;white-space:pre-wrap;overflow-wrap:anywhere"
_NUMBER = "text-align:right;vertical-align:baseline;white-space:nowrap"
# Headings wrap, or a few outcomes would push the rules out of view.
_HEADING = "text-align:right;vertical-align:baseline;white-space:normal"
# The name wraps at this width, and never narrows further to make room for a long rule.
_NAME = "width:max-content;max-width:16em;padding-left:1.1em;text-indent:-1.1em"
_DOT = "display:inline-block;width:1.1em;text-indent:0"
_MOST_ROWS_UNSCROLLED = 30


def as_text(text: object) -> str:
    # In a span of its own, a dollar sign cannot pair up with another to start a formula.
    return escape(str(text)).replace("$", "<span>$</span>")


def html_table(model: Model) -> str:
    summary = Summary(model)
    headings, *cells, whole = (
        list(map(as_text, row)) for row in zip(*figure_columns(summary), strict=True)
    )
    header = _row("th", "Cluster", headings, "Rule")
    rows = "".join(map(_cluster, summary.clusters, cells, summary.rule_texts().values()))
    rows += _row("td", "All rows", whole, "") if summary.outcomes else ""
    height = "max-height:40em;" if len(model.names) > _MOST_ROWS_UNSCROLLED else ""
    notes = "<br>".join(map(as_text, closing_lines(summary)))
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><div style="{height}overflow:auto">'
        f'<table style="margin:0;table-layout:auto"><thead>{header}</thead><tbody>{rows}</tbody>'
        f'</table></div><p style="margin:.6em 0 0;font-size:90%;opacity:.8">{notes}</p></div>'
    )


def _cluster(cluster: Cluster, figures: list[str], rule: str) -> str:
    dot = f'<span style="color:{cluster.color};{_DOT}" aria-hidden="true">●</span>'
    name = f'<div style="{_NAME}">{dot}{as_text(printable(cluster.name))}</div>'
    return _row("td", name, figures, as_text(rule))


def _row(tag: str, name: str, figures: list[str], rule: str) -> str:
    cells = [
        (_WORDS, name),
        *((_HEADING if tag == "th" else _NUMBER, figure) for figure in figures),
        (f"{_WORDS};min-width:14em", rule),
    ]
    shown = (f'<{tag} style="padding:.4em .6em;{style}">{html}</{tag}>' for style, html in cells)
    return f"<tr>{''.join(shown)}</tr>"
