"""The file of `widget(save_to=...)`: an ordinary saved tree that says which tree was edited."""

from __future__ import annotations

import json
from dataclasses import replace
from hashlib import sha256
from os import PathLike

from ..export.saved import read, save
from ..export.saved.fields import Field
from ..fitting.preparing import rows_for
from ..messages import file_path
from ..model.model import Model
from ..model.tree import ROOT
from . import Tree
from .history import Step


class SavedEdits:
    """It writes only where there is no file, or over the tree that it last read or wrote there."""

    def __init__(self, path: str | PathLike[str], given: Tree) -> None:
        self.name, self._given = str(path), given
        # Absolute, since the notebook may change its folder later.
        self._path = file_path("save_to", path, "segments.json").absolute()
        if not self._path.parent.is_dir():
            raise FileNotFoundError(
                f"save_to={self.name!r} is in a folder that does not exist. Create it first."
            )
        self._held = self._origin = _fingerprint(given._model)
        #: Why the last save failed, if it did.
        self.failure: str | None = None

    def resumed(self) -> Step | None:
        """The edits that the file holds, on the given tree's rows."""
        model = self._read()
        if model is None or _fingerprint(model) == self._origin:
            return None
        edits = Field(json.loads(self._path.read_bytes())).get("widget", {})
        if edits.get("origin").value != self._origin:
            raise ValueError(
                f"save_to={self.name!r} holds another tree, or edits of one with other rules, "
                "names, options or rows, so it is left as it is. Choose another file name, or go "
                f"on from that tree: pandas_explain.load({self.name!r}).with_data(df)"
                f".widget(save_to={self.name!r})."
            )
        self._held, given, rows = _fingerprint(model), self._given, self._given._rows
        if rows is not None:
            rows = rows_for(rows.source, model.space, model.settings)
            model = replace(model.on_rows(rows), reference=given._model.reference)
        step = Step(type(given)(model, rows), given, description="opening the saved edits")
        calls = edits.get("calls").optional(Field.items)
        if calls is None:
            return replace(step, kept_in=self.name)
        return replace(step, calls=tuple(call.text() for call in calls))

    def keep(self, step: Step) -> None:
        """A failure does not stop the edit: the page shows it."""
        try:
            self._write(step)
            self.failure = None
        except (OSError, TypeError, ValueError) as error:
            self.failure = str(error)

    def _write(self, step: Step) -> None:
        model, present = step.tree._model, self._read()
        # Edits hand on the fit's reference centres, so a tree with others is no edit of this one.
        if model.reference is not self._given._model.reference:
            raise ValueError("The tree that was set from Python is of another fit.")
        if present is not None and _fingerprint(present) != self._held:
            raise ValueError("Something else has since saved a tree there, which is left as it is.")
        repeatable = step.origin is self._given and not step.kept_in
        edits = {"origin": self._origin, "calls": step.calls if repeatable else None}
        save(model, self._path, {"widget": edits})
        self._held = _fingerprint(model)

    def _read(self) -> Model | None:
        if not self._path.exists():
            return None
        advice = f"save_to={self.name!r} is left as it is, so choose another file name."
        if not self._path.is_file():
            raise ValueError(f"{advice} It is not a file.")
        try:
            return read(self._path)
        except ValueError as error:
            raise ValueError(f"{advice} {error}") from None


def _fingerprint(model: Model) -> str:
    """Equal for the same tree on the same rows, after a restart and after saving and loading."""
    figures = model.figures.nodes
    facts = (
        [(name, str(model.rules[label])) for label, name in model.names.items()],
        sorted((at, figure.rows) for at, figure in figures.items()),
        [str(column.name) for column in (*model.space.all_columns, *dict(model.outcomes))],
        repr(model.wording),
        # Rounded, since the last digits of a sum depend on the machine.
        f"{figures[ROOT].cost:.6g}",
    )
    return sha256(json.dumps(facts).encode()).hexdigest()
