"""Undo, redo and reset, and the Python calls that lead to each tree."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from zlib import crc32

from ..model.tree import Label
from . import Tree

# A tree keeps its frame alive, so an endless history would be a leak.
MAX_STEPS = 100

_SCRIPT = """\
from zlib import crc32

# {comment}
_start = {variable}.rules, {variable}.names, sorted({variable}.nodes.index)
if crc32(str(_start).encode()) != {checksum}:
    raise ValueError("These edits were made on another tree.")

edited = (
    {variable}
{chain})"""

_LOADING_SCRIPT = """\
import pandas_explain

# Some of these edits were made in Python, so only the file has them all.
edited = pandas_explain.load({path!r})"""


@dataclass(frozen=True)
class Step:
    """A tree, and how it came from the one that the widget was given."""

    tree: Tree
    origin: Tree
    calls: tuple[str, ...] = ()
    description: str = ""
    # Where the slider started, so that sliding back restores the same splits.
    before_resize: Step | None = None
    #: A sentence for each cluster that the user named and whose rows an edit has since changed.
    cautions: Mapping[Label, str] = field(default_factory=dict)
    #: The file that this tree is saved in, if `calls` do not lead all the way from `origin`.
    kept_in: str | None = None

    def then(self, tree: Tree, call: str, description: str) -> Step:
        """The next step. A caution stays until its cluster is renamed or changes again."""
        old, new = self.tree._model, tree._model
        cautions = {
            label: text
            for label, text in self.cautions.items()
            if label in old.names
            and (new.names.get(label), new.rules.get(label)) == (old.names[label], old.rules[label])
        }
        calls = (*self.calls, call)
        return Step(tree, self.origin, calls, description, cautions=cautions, kept_in=self.kept_in)

    @property
    def edited(self) -> bool:
        return self.tree is not self.origin

    def script(self) -> str:
        """The calls go by name and node id, so the script refuses to start from another tree."""
        if self.kept_in:
            return _LOADING_SCRIPT.format(path=self.kept_in)
        if not self.calls:
            return "# No edits yet. The calls that repeat them will appear here."
        model, variable = self.origin._model, _variable_holding(self.origin)
        return _SCRIPT.format(
            comment="These edits suit only the tree that the widget was given."
            if variable
            else "First set `tree` to the fit that the widget was given.",
            variable=variable or "tree",
            checksum=crc32(
                str((model.rules, dict(model.names), sorted(model.tree.nodes))).encode()
            ),
            chain="".join(f"    .{call}\n" for call in self.calls),
        )


def _variable_holding(tree: Tree) -> str | None:
    """Jupyter and marimo both keep the notebook's variables in `__main__`."""
    variables = list(vars(sys.modules["__main__"]).items())
    return next((name for name, value in variables if value is tree and name[0] != "_"), None)


class History:
    """The current step, with those that undo and redo lead to."""

    def __init__(self, tree: Tree) -> None:
        self._past: list[Step] = []
        self._future: list[Step] = []
        self.current = Step(tree, tree)
        #: Counts the changes of `current`.
        self.revision = 0

    @property
    def undoes(self) -> str | None:
        return self.current.description if self._past else None

    @property
    def redoes(self) -> str | None:
        return self._future[-1].description if self._future else None

    def push(self, step: Step) -> None:
        self._past = [*self._past, self.current][-MAX_STEPS:]
        self._future = []
        self._move_to(step)

    def restart(self, tree: Tree) -> None:
        """Take a tree from Python as the new origin. Undo still leads back past it."""
        self.push(Step(tree, tree, description="setting the tree from Python"))

    def undo(self) -> None:
        if self._past:
            self._future.append(self.current)
            self._move_to(self._past.pop())

    def redo(self) -> None:
        if self._future:
            self._past.append(self.current)
            self._move_to(self._future.pop())

    def reset(self) -> None:
        """Go back to the origin, as a step that can itself be undone."""
        if self.current.edited:
            origin = self.current.origin
            self.push(Step(origin, origin, description="the reset"))

    def _move_to(self, step: Step) -> None:
        self.current = step
        self.revision += 1
