"""The report: one page for people who do not write code, with no script and nothing to fetch."""

from __future__ import annotations

import re
from functools import cache
from html import escape

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ...model.model import Model
from ...summary.formats import count_text, share_text
from ...table.rows import Rows
from .content import content


class Report(str):
    """The whole page as text. A notebook shows it as a page."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"<report of {len(self):,} characters: report('segments.html') writes it to a file>"

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and the notebook's apart. Without a base of its own, a
        # link within the page would load the notebook into it.
        page = escape(self.replace("<head>", '<head><base href="about:srcdoc">', 1))
        return (
            '<div style="height:760px;resize:vertical;overflow:hidden;padding-bottom:12px">'
            f'<iframe title="Report" sandbox srcdoc="{page}" '
            'style="width:100%;height:100%;border:0"></iframe></div>'
        )


def report(
    model: Model, rows: Rows | None, *, title: str | None = None, intro: str | None = None
) -> Report:
    for argument, text in (("title", title), ("intro", intro)):
        if not isinstance(text, str | None):
            raise TypeError(
                f"{argument} must be text, but is of type {type(text).__name__}. Give a str, or "
                "leave it out."
            )
    paragraphs = [text for text in re.split(r"\n\s*\n", intro or "") if text.strip()]
    template = _environment().get_template("page.html")
    return Report(template.render(title=title, intro=paragraphs, **content(model, rows)))


def _breakable(text: str) -> Markup:
    """In a narrow place, a name such as NumWebVisits or web_visits may part between its words."""
    return Markup("<wbr>").join(re.split(r"(?<=[a-z]{2})(?=[A-Z])|(?<=_)", text))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        share=share_text,
        breakable=_breakable,
        percent=lambda share: f"{share:.1%}",
        counted=count_text,
    )
    return environment
