"""Wording and argument checks shared by errors and warnings."""

import difflib
import math
import numbers
import os
import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import FrameType
from typing import SupportsInt

_PACKAGE = os.path.dirname(__file__) + os.sep


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the package the cause was found."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def listed(values: Iterable[object], most: int = 12) -> str:
    shown = [repr(value) for value in values]
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def suggestion(wanted: object, known: Iterable[object], lead: str = "Choose from") -> str:
    """The nearest known name as a question, or else the list of them after `lead`."""
    by_text = {str(name).casefold(): name for name in known}
    nearest = difflib.get_close_matches(str(wanted).casefold(), by_text, n=1)
    if nearest:
        return f"Did you mean {by_text[nearest[0]]!r}?"
    return f"{lead} {listed(by_text.values())}."


def one_of(argument: str, value: object, choices: Sequence[str | None]) -> None:
    if not (value is None or isinstance(value, str)) or value not in choices:
        raise ValueError(f"{argument}={value!r} is unknown. Choose one of {listed(choices, 30)}.")


def whole_number(argument: str, value: object, least: int, most: float = math.inf) -> int:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if is_whole and isinstance(value, SupportsInt) and least <= int(value) <= most:
        return int(value)
    span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
    hint = " Give it as an int." if isinstance(value, float) and value.is_integer() else ""
    raise ValueError(f"{argument} must be a whole number {span}, but is {value!r}.{hint}")


def file_path(argument: str, value: object, example: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise TypeError(
            f"{argument} must be a file name such as {example!r}, but is a {type(value).__name__}."
        )
    return Path(value).expanduser()


def needs_rows(purpose: str) -> str:
    return (
        f"{purpose} needs the rows, and a loaded or unpickled tree holds none. "
        "Use tree.with_data(df) first."
    )


def in_words(texts: Iterable[str], most: int = 4, last: str = "and") -> str:
    """As in "a, b and c", or "a, b, c and 5 more"."""
    shown = list(texts)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)
