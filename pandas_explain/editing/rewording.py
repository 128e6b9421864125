"""Check the user's words for the rows, the columns and their units, and add them to a model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

from ..messages import listed, suggestion
from ..model.distributions import watched
from ..model.model import Model
from ..model.wording import Wording
from ..table.column_names import as_column_name


def reworded(
    model: Model, frame_names: Sequence[Hashable], rows: object, columns: object, units: object
) -> Model:
    old = model.wording
    used = {c.name: c for c in (*(column for column, _ in model.outcomes), *watched(model.space))}
    known = dict.fromkeys([*used, *model.skipped, *frame_names, *old.columns, *old.units])
    wording = Wording(
        old.rows if rows is None else _words("rows", rows, "a plural such as 'customers'"),
        _updated(old.columns, "columns", columns, known, "wine spend"),
        _updated(old.units, "units", units, known, "$"),
    )
    for name in wording.units.keys() & used.keys():
        if used[name].holds != "numbers":
            raise ValueError(
                f"units names {name!r}, which holds {used[name].holds}, and only numbers take a "
                "unit. Leave it out."
            )
    uses = Counter(map(wording.name, dict.fromkeys([*used, *wording.columns])))
    for text in wording.columns.values():
        if uses[text] > 1:
            raise ValueError(
                f"columns would call {listed(n for n in known if wording.name(n) == text)} all "
                f"{text!r}, so readers could not tell them apart. Give each its own words."
            )
    return replace(model, wording=wording)


def _updated(
    old: Mapping[Hashable, str], argument: str, new: object, known: Iterable[Hashable], example: str
) -> dict[Hashable, str]:
    """None in place of the words takes them back."""
    if not isinstance(new, Mapping | None):
        raise TypeError(
            f"{argument} must be a mapping such as {{'MntWines': {example!r}}}, but is of type "
            f"{type(new).__name__}."
        )
    updated = dict(old)
    for key, words in (new or {}).items():
        if (name := as_column_name(key)) not in known:
            raise ValueError(
                f"{argument} names {key!r}, which is no column of this tree. "
                + suggestion(key, known)
            )
        if words is None:
            updated.pop(name, None)
        else:
            updated[name] = _words(f"{argument}[{key!r}]", words, f"text such as {example!r}")
    return updated


def _words(argument: str, words: object, wanted: str) -> str:
    if not isinstance(words, str) or not words.strip():
        error = ValueError if isinstance(words, str) else TypeError
        raise error(f"{argument} must be {wanted}, but is {words!r}.")
    return " ".join(words.split())
