"""A note is a fact with a subject, and is kept only until that subject changes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from .tree import Label


class Subject(Enum):
    #: The rows, such as a count of empty ones. It holds through edits, but not for other rows.
    TABLE = "table"
    #: How the columns are chosen, read and scaled. It holds until the next refit.
    FIT = "fit"
    #: The present clusters on the present rows. An edit ends it, and so do other rows.
    TREE = "tree"
    #: What a refit did to the tree. It ends as TREE does, and also with any further refit.
    REFIT = "refit"


@dataclass(frozen=True)
class Note:
    text: str
    subject: Subject
    #: It asks the user to do something, and so is shown before the others.
    action: bool = False
    #: The clusters whose names it uses. Renaming one of them ends it.
    clusters: tuple[Label, ...] = ()


def notes_about(notes: Iterable[Note], *subjects: Subject) -> tuple[Note, ...]:
    return tuple(note for note in notes if note.subject in subjects)
