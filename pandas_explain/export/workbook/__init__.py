"""The Excel workbook. XlsxWriter is an extra, so it is imported only when one is written."""

from __future__ import annotations

from io import BytesIO
from tempfile import TemporaryDirectory

import numpy as np

from ...messages import file_path, needs_rows, warn
from ...model.model import Model
from ...summary import Summary
from ...table.rows import Rows
from ..saved.files import write_whole
from .finder import write_finder
from .overview import write_profile, write_segments
from .rows import write_rows
from .sheet import Sheet


def to_excel(model: Model, rows: Rows | None, path: object, *, with_rows: bool) -> None:
    file = file_path("path", path, "segments.xlsx")
    write_whole(workbook_bytes(model, rows, with_rows=with_rows), file)
    if file.suffix.lower() != ".xlsx":
        warn(f"{file.name!r} now holds a workbook, which Excel opens only if it ends in .xlsx.")


def workbook_bytes(model: Model, rows: Rows | None, *, with_rows: bool = False) -> bytes:
    """The content of an .xlsx file. Raises ValueError for what Excel cannot hold."""
    if not isinstance(with_rows, bool | np.bool_):
        raise TypeError(
            f"rows must be True or False, but is of type {type(with_rows).__name__}. For the "
            "rows of another frame, use tree.with_data(df).to_excel(path, rows=True)."
        )
    if with_rows and rows is None:
        raise ValueError(needs_rows("to_excel(rows=True)"))
    try:
        from xlsxwriter import Workbook
    except ImportError as error:
        raise ImportError(
            "Workbooks need XlsxWriter, which comes with the excel extra. Install it with "
            "pip install 'pandas-explain[excel]'."
        ) from error
    summary, content = Summary(model, rows), BytesIO()
    with (
        TemporaryDirectory() as folder,
        # Each line goes to disk when the next one starts, so sheets are written from the top down.
        Workbook(content, {"constant_memory": True, "tmpdir": folder}) as book,
    ):
        write_segments(Sheet(book, "Segments"), summary)
        write_profile(Sheet(book, "Profile"), summary)
        write_finder(Sheet(book, "Find a segment"), summary)
        if with_rows and rows is not None:
            write_rows(Sheet(book, "Rows"), summary, rows.source)
    return content.getvalue()
