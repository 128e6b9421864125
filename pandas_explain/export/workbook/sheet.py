"""A worksheet that keeps text as text, and refuses what Excel would cut short."""

from __future__ import annotations

import datetime
import math
import textwrap
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ...summary.formats import printable

#: XlsxWriter's format properties.
Style: TypeAlias = dict[str, Any]

#: Excel has no earlier years, and counts the days before this one wrongly.
FIRST_DAY = datetime.datetime(1900, 3, 1)
# It keeps 15 digits of a number.
_LARGEST_INTEGER = 10**15 - 1
_NUMPY_NUMBERS = np.bool_, np.integer, np.floating
_LONGEST_TEXT, _LONGEST_FORMULA = 32_767, 8_192
# In points.
_LINE_HEIGHT, _PADDING, _TALLEST_ROW = 15, 7, 409

GREY = "#666666"
BODY: Style = {"valign": "vcenter", "text_wrap": True, "bottom": 1, "bottom_color": "#dddddd"}
TEXT: Style = BODY | {"align": "left", "indent": 1}
FIGURE: Style = BODY | {"align": "center"}
HEADER: Style = {"bold": True, "bg_color": "#26323f", "font_color": "#ffffff"}
NOTE: Style = {"font_color": GREY, "valign": "vcenter", "text_wrap": True}


class Formula(NamedTuple):
    text: str
    #: What a viewer shows if it does not calculate. Given none, LibreOffice calculates on opening.
    result: str = ""


def filled(color: str) -> Style:
    """A segment's colour, under whichever of black and white reads better on it."""
    red, green, blue = bytes.fromhex(color[1:])
    is_light = 0.299 * red + 0.587 * green + 0.114 * blue > 130
    return {"bold": True, "bg_color": color, "font_color": "#000000" if is_light else "#ffffff"}


def date_format(has_clock: bool) -> str:
    return "yyyy-mm-dd hh:mm:ss" if has_clock else "yyyy-mm-dd"


class Sheet:
    def __init__(self, book: Any, name: str) -> None:
        self.book, self.name, self.page = book, name, book.add_worksheet(name)
        #: The line that is written next, from 0.
        self.row = 0
        self._widths: Sequence[float] = ()
        self._formats: dict[tuple[Any, ...], Any] = {}
        self.page.set_landscape()
        self.page.set_margins(left=0.4, right=0.4)
        self.page.fit_to_pages(1, 0)
        self.page.set_footer("&L&A&RPage &P of &N")
        self.page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def format(self, style: Style) -> Any:
        if (key := tuple(style.items())) not in self._formats:
            self._formats[key] = self.book.add_format(style)
        return self._formats[key]

    def set_widths(self, widths: Sequence[float]) -> None:
        self._widths = widths
        for column, width in enumerate(widths):
            self.page.set_column(column, column, width)

    def title(self, title: str, subtitle: str) -> None:
        self.page.hide_gridlines(2)
        self.page.set_row(0, 30)
        self.write(0, 0, title, self.format({"bold": True, "font_size": 16, "valign": "vcenter"}))
        self.write(1, 0, subtitle, self.format({"font_color": GREY}))
        self.row = 3

    def header(self, cells: Sequence[tuple[object, Style]]) -> None:
        """A line that stays in view with the first column, and tops each printed page."""
        self.page.repeat_rows(self.row)
        self.line([(value, HEADER | style) for value, style in cells])
        self.page.freeze_panes(self.row, 1)

    def line(self, cells: Sequence[tuple[object, Style]], least_lines: int = 1) -> None:
        """The next line, as tall as its text needs."""
        pairs = zip(cells, self._widths, strict=False)
        self._set_height(max(least_lines, *(lines_of(value, width) for (value, _), width in pairs)))
        for column, (value, style) in enumerate(cells):
            self.write(self.row, column, value, self.format(style))
        self.row += 1

    def note(self, text: str) -> None:
        """A paragraph across the first columns, as many as a screen shows."""
        last = max(at for at in range(len(self._widths)) if sum(self._widths[:at]) < 120)
        self._set_height(lines_of(text, sum(self._widths[: last + 1]) * 1.1), padding=2)
        self.page.merge_range(self.row, 0, self.row, last, "", self.format(NOTE))
        self.write(self.row, 0, text, self.format(NOTE))
        self.row += 1

    def _set_height(self, lines: int, padding: int = _PADDING) -> None:
        self.page.set_row(self.row, min(lines * _LINE_HEIGHT + padding, _TALLEST_ROW))

    def write(self, row: int, column: int, value: object, cell_format: Any = None) -> None:
        page, value = self.page, _as_cell(value)
        if type(value) is float:
            page.write_number(row, column, value, cell_format)
        elif isinstance(value, Formula):
            self._check_length(value.text, _LONGEST_FORMULA, "Cut on fewer values of a category")
            # XlsxWriter does not escape control characters in a result.
            page.write_formula(row, column, f"={value.text}", cell_format, printable(value.result))
        elif not isinstance(value, str):
            page.write(row, column, value, cell_format)
        else:
            self._check_length(value, _LONGEST_TEXT, "Shorten it, or leave its column out")
            if value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter would take the whole for its own markup.
                page.write_rich_string(
                    row, column, *value.partition("r"), cell_format or self.format({})
                )
            else:
                page.write_string(row, column, value, cell_format)

    def _check_length(self, text: str, most: int, fix: str) -> None:
        # Excel counts in UTF-16, where an emoji takes two.
        if len(text) > most // 2 and (length := len(text.encode("utf-16-le")) // 2) > most:
            raise ValueError(
                f"A cell of the sheet {self.name!r} would need {length:,} characters, and Excel "
                f"allows {most:,}. It starts with {text[:40]!r}. {fix}."
            )


def lines_of(value: object, width: float) -> int:
    text = value.result if isinstance(value, Formula) else value
    return len(textwrap.wrap(text, int(width) - 2)) if isinstance(text, str) else 1


def _as_cell(value: Any) -> object:
    """A value of a type that Excel has. What it would round or misdate becomes text."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if isinstance(value, _NUMPY_NUMBERS):
        return _as_cell(float(value) if value.dtype.kind == "f" else value.item())
    if (
        value is None
        or value is pd.NA
        or value is pd.NaT
        or (type(value) is Decimal and value.is_nan())
    ):
        return None
    if isinstance(value, (Formula, datetime.timedelta)):
        return value
    if isinstance(value, (int, Decimal)) and -_LARGEST_INTEGER <= value <= _LARGEST_INTEGER:
        return value
    if isinstance(value, datetime.date) and (1900, 3) <= (value.year, value.month) <= (9999, 12):
        return value.replace(tzinfo=None) if isinstance(value, datetime.datetime) else value
    # UTF-8 cannot hold a lone surrogate.
    return str(value).encode("utf-8", "backslashreplace").decode("utf-8")
