"""Notice a file that was read with the wrong separator or header line."""

import re
from collections.abc import Hashable

from ..cells.spelling import spelling_of
from .survey import Survey


def wrong_separator(survey: Survey, name: Hashable, *, named: bool) -> str | None:
    """Advice if the column seems to hold whole lines of a file read with the wrong separator."""
    if not isinstance(name, str):
        return None
    if name == "sep=" and not named:
        return "the file starts with a sep= line; read it again with skiprows=1"
    if len(survey.columns) > 1:
        return None
    tally = survey.columns[name].tally
    lines = [str(value) for value in tally.commonest(5)] if tally else []
    separator = _separator(name, lines, named)
    if separator is None:
        return None
    skip = ", skiprows=1" if name.startswith("sep=") else ""
    return (
        f"it holds whole lines of a file, parted by {separator!r}; read the file again with "
        f"pd.read_csv(path, sep={separator!r}{skip})"
    )


def _separator(header: str, lines: list[str], named: bool) -> str | None:
    for separator in ";\t|":
        in_lines = lines and all(separator in line for line in lines)
        # If the lines also hold commas, pandas moves their first fields into the index. Then
        # only the header may still show the separator.
        if separator in header and (in_lines or not named):
            return separator
    if not lines:
        return None
    # One comma and a space is how people write, as in "Austin, TX".
    if re.search(r",\S|,.*,", header) and all("," in line for line in lines):
        return ","
    fields = [line.split() for line in lines]
    numbers = [sum(spelling_of(field) == "number" for field in line) for line in fields]
    aligned = all(len(line) == len(header.split()) for line in fields)
    return r"\s+" if aligned and min(numbers) >= 2 else None


def wrong_header(survey: Survey) -> str | None:
    """Advice if the line taken for the header was a title above it."""
    unnamed = [
        column
        for name, column in survey.columns.items()
        if re.fullmatch(r"Unnamed: [1-9]\d*", str(name)) and column.present
    ]
    if len(unnamed) < max(2, len(survey.columns) / 2):
        return None
    # `clean` reads a column even so, and takes its true name for a stray cell.
    if any(c.statistics and not (c.strays or c.kind == "category") for c in unnamed):
        return None
    return (
        "Most columns have no name and hold text, so the file may have a title above its header. "
        "Read it again with pd.read_csv(path, skiprows=...)."
    )
