"""The one definition of a yes/no column."""

from ..table.columns.yes_no import answers

__all__ = ["answers"]
