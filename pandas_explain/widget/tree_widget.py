"""The anywidget class: it keeps the traits, the page and the editor in step."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable
from os import PathLike
from typing import Any
from uuid import uuid4

import anywidget
import traitlets
from IPython import display

from ..editing.edits import node_id
from ..export.assign import rows_under
from ..export.workbook import workbook_bytes
from ..model.model import Model
from ..model.tree import ROOT
from . import Json, Tree
from .editor import Editor
from .page import BUNDLE, snapshot
from .sample import Sampler
from .saving import SavedEdits
from .view import build_view, refusal, sql_texts

_display: Callable[..., object] = display.display


class TreeWidget(anywidget.AnyWidget):
    """An interactive tree for Jupyter and marimo. Get one from ``tree.widget()``.

    Edits never change the tree that it was given: read the result from `tree`.

    Attributes
    ----------
    tree : ClusterTree
        The current tree. It can be set, and observed like any trait.
    selected_node : int or None
        The selected node, as in ``tree.nodes``. It can be set and observed too.
    selected_rows : DataFrame
        The rows under the selected node; all of them if none is selected.

    Examples
    --------
    >>> import pandas as pd, pandas_explain
    >>> df = pd.DataFrame({"age": [21, 23, 25, 58, 61]})
    >>> w = df.explain_cluster.fit(k=2).widget()
    >>> w.selected_node = 2
    >>> w.selected_rows["age"].tolist()
    [58, 61]
    """

    _esm = BUNDLE

    tree: Any = traitlets.Any()
    selected_node = traitlets.Any(None, allow_none=True).tag(sync=True)
    _view = traitlets.Dict().tag(sync=True)
    # The page echoes each revision here, which is what makes marimo rerun dependent cells.
    _shown = traitlets.Int(0).tag(sync=True)
    # The display id and the CSS class of the static table that a saved notebook shows instead.
    _snapshot = traitlets.Unicode().tag(sync=True)

    def __init__(self, tree: Tree, *, save_to: str | PathLike[str] | None = None) -> None:
        self._editor = Editor(_checked(tree))
        self._file = None if save_to is None else SavedEdits(save_to, tree)
        self._resumed = self._file.resumed() if self._file else None
        if self._resumed:
            self._editor.history.push(self._resumed)
        self._sampler = Sampler()
        self._query = "ansi", False
        self._has_snapshot = False
        key = f"cluster-tree-{uuid4().hex}"
        super().__init__(tree=self._editor.tree, _view=self._built_view(), _snapshot=key)
        self.on_msg(self._answer)

    @property
    def selected_rows(self) -> Any:
        """The rows under the selected node, with all of the frame's columns."""
        node = ROOT if self.selected_node is None else self.selected_node
        return rows_under(self.tree._model, self.tree._data("selected_rows").source, [node])

    @traitlets.validate("tree")
    def _validate_tree(self, proposal: Json) -> Tree:
        return _checked(proposal["value"])

    @traitlets.validate("selected_node")
    def _validate_selection(self, proposal: Json) -> int | None:
        node, model = proposal["value"], self._editor.tree._model
        # A click can arrive after an edit has removed its node, which is not an error.
        from_page = "selected_node" in self._property_lock
        if node is None or (from_page and node not in model.tree.nodes):
            return None
        return node_id(model, node)

    def notify_change(self, change: Json) -> None:
        # Not an observer, so that the view and selection are updated before users' observers run.
        if change["name"] == "tree" and change["new"] is not self._editor.tree:
            self._editor.history.restart(change["new"])
            self._publish()
        super().notify_change(change)

    def _built_view(self) -> Json:
        history, file = self._editor.history, self._file
        resumed = history.current is self._resumed
        saving = file and {"path": file.name, "failure": file.failure, "resumed": resumed}
        return build_view(history, self._sampler, [self._query]) | {"saving": saving}

    def _publish(self) -> None:
        """Bring the file, the page and the traits up to the editor's tree."""
        if self._file:
            self._file.keep(self._editor.history.current)
        tree, view = self._editor.tree, self._built_view()
        selected = self.selected_node
        while selected is not None and selected not in tree._model.tree.nodes:
            selected = next(n["parent"] for n in self._view["nodes"] if n["id"] == selected)
        if self._has_snapshot:
            self._display_snapshot(update=True)
        with self.hold_trait_notifications():
            self._view, self.selected_node, self.tree = view, selected, tree

    def _ipython_display_(self) -> None:
        """The static table is a second output, as updating the widget's would redraw the widget."""
        data, metadata = self._repr_mimebundle_() or ({}, {})
        _display({**data, "text/plain": ""}, raw=True, metadata=metadata)
        self._display_snapshot(update=False)
        self._has_snapshot = True

    def _display_snapshot(self, update: bool) -> None:
        key = self._snapshot
        _display(snapshot(self._editor.tree, key), raw=True, display_id=key, update=update)

    def _show_sql(self, dialect: str, names: bool = False) -> None:
        self._view = {**self._view, "sql": sql_texts(self.tree, [(dialect, names)])}
        self._query = dialect, names

    def _workbook(self) -> str:
        """In Base64. It has no sheet of rows."""
        try:
            return b64encode(workbook_bytes(self.tree._model, self.tree._rows)).decode()
        except ImportError as error:
            raise ValueError(str(error)) from None

    def _actions(self) -> dict[str, Callable[..., object]]:
        editor = self._editor
        return {
            "ping": lambda: None,
            "report": self.tree.report,
            "workbook": self._workbook,
            "dialect": self._show_sql,
            "prune": editor.prune,
            "preview_prune": editor.preview_prune,
            "merge": editor.merge,
            "resize": editor.resize,
            "set_threshold": editor.set_threshold,
            "move_category": editor.move_category,
            "suggest": editor.suggest,
            "split": editor.split,
            "refine": editor.refine,
            "sides": editor.sides,
            "typical_rows": editor.typical_rows,
            "save": self._publish,
            "rename": editor.rename,
            "undo": editor.history.undo,
            "redo": editor.history.redo,
            "reset": editor.history.reset,
        }

    def _answer(self, _widget: object, request: Json, _buffers: object) -> None:
        """Always reply, or the page would wait for ever."""
        arguments = dict(request)
        request_id, action = arguments.pop("id"), arguments.pop("action")
        self.send({"id": request_id, "status": "working"})
        reply: Json = {"status": "refused", "reason": "It was interrupted."}
        try:
            reply = {"status": "done", "result": self._actions()[action](**arguments)}
        except ValueError as error:
            reply |= refusal(self.tree._model, str(error))
        except Exception as error:
            reply["reason"] = f"{type(error).__name__}: {error}"
            raise
        finally:
            try:
                if self._editor.history.revision != self._view["revision"]:
                    self._publish()
            finally:
                self.send({"id": request_id, **reply})

    def __repr__(self) -> str:
        return str(self._editor.tree.to_text())


def _checked(tree: Any) -> Tree:
    if not isinstance(getattr(tree, "_model", None), Model):
        raise TypeError(
            f"tree must be a ClusterTree, but is a {type(tree).__name__}. "
            "Get one from df.explain_cluster.fit()."
        )
    checked: Tree = tree
    return checked
