"""A progress bar that appears only when it is wanted."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

#: Is called with the share of the work that is done.
Report: TypeAlias = Callable[[float], None]

_PATIENCE_SECONDS = 2.0


def within(report: Report, start: float, stop: float) -> Report:
    """A report for a stage that covers this part of the work."""
    return lambda share: report(start + share * (stop - start))


@contextmanager
def progress_bar(progress: bool | None) -> Iterator[Report]:
    bar: Any = None
    wanted = _is_interactive() if progress is None else progress
    due = time.monotonic() + (0 if progress else _PATIENCE_SECONDS)

    def report(share: float) -> None:
        nonlocal bar
        if bar is None and wanted and time.monotonic() >= due:
            # Plain text in notebooks too: a widget's state is lost when the notebook is reopened.
            from tqdm import tqdm

            layout = "{l_bar}{bar}| {elapsed}"
            # A notebook would keep an empty red stripe for what went to stderr.
            file = sys.stdout if _in_notebook() else sys.stderr
            bar = tqdm(
                total=100, desc="Finding rules", bar_format=layout, leave=bool(progress), file=file
            )
        if bar is not None:
            bar.update(max(0, int(100 * share) - bar.n))

    try:
        report(0)
        yield report
        report(1)
    finally:
        if bar is not None:
            bar.close()


def _in_notebook() -> bool:
    return "ipykernel" in sys.modules and hasattr(sys.stderr, "pub_thread")


def _is_interactive() -> bool:
    return _in_notebook() or bool(sys.stderr and sys.stderr.isatty())
