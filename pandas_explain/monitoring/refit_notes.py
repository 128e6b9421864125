"""What a refit did, in words."""

from __future__ import annotations

from collections.abc import Iterator

from ..core.arrays import Ints
from ..messages import counted, in_words, warn
from ..model.model import Model
from ..model.notes import Note, Subject
from ..model.tree import Label
from ..summary import Summary
from ..summary.formats import count_text, share_text
from ..table.cells.quoting import name_text
from .request import Request
from .shifts import Shifts


def _note(text: str, *clusters: Label, action: bool = False) -> Note:
    return Note(f"Refit: {text}", Subject.REFIT, action, clusters)


def notes_to_act_on(new: Model, request: Request, rival: Model | None) -> Iterator[Note]:
    if request.lacks_weights:
        text = (
            "the fit had sample weights, and these rows came without, so they all count alike. "
            "Give refit sample_weight=..., or sample_weight=None if that is meant."
        )
        warn(f"Refit: {text}")
        yield _note(text, action=True)
    if empty := [label for label, figure in new.figures.clusters.items() if not figure.rows]:
        names = in_words(new.names[label] for label in empty)
        text = f"no row now meets the rule of {names}. Check its columns, or merge it away."
        yield _note(text, *empty, action=True)
    if rival is not None:
        figure = "agree on {} of rows" if new.explained else "account for {} of the variation"
        better, present = (
            share_text(f.agreement if new.explained else f.variation_accounted_for)
            for f in (rival.figures, new.figures)
        )
        yield _note(
            f"a fresh fit would now be much better: it would {figure.format(better)}, against "
            f"{present} for this tree, which keeps its shape. To start over, fit again.",
            action=True,
        )


def notes_on_changes(
    old: Model, new: Model, moves: Ints | None, found: Shifts | None
) -> Iterator[Note]:
    """`moves` counts the rows by old and new cluster. It is None if the tree is the same."""
    ended = [label for label in old.names if label not in new.names]
    begun = [label for label in new.names if label not in old.names]
    kept = [label for label in new.names if label in old.names]
    changed = [c for c in kept if c not in new.written and str(new.rules[c]) != str(old.rules[c])]
    was, now = list(old.names), list(new.names)
    staying = 0 if moves is None else sum(moves[was.index(c), now.index(c)] for c in kept)
    rows, moving = new.figures.rows, 0 if moves is None else int(moves.sum() - staying)
    yield _note(_overview(len(changed), len(ended), len(begun), moving, rows))
    before, after = Summary(old).rule_texts(), Summary(new).rule_texts()
    for label in ended:
        assert moves is not None
        text, counts = f"{old.names[label]} ended", moves[was.index(label)]
        if not counts.any():
            yield _note(f"{text}: no row meets its rule, {before[label]}.")
            continue
        heir, share = now[counts.argmax()], share_text(counts.max() / counts.sum())
        text += f": of the rows that meet its rule, {before[label]}, {share} are now in"
        yield _note(f"{text} {new.names[heir]}.", heir)
    for label in begun:
        yield _note(f"{new.names[label]} is new, with the rule {after[label]}.", label)
    for label in kept:
        if new.names[label] != old.names[label]:
            text = f"{old.names[label]} is now called {new.names[label]}, to suit its rows."
            yield _note(text, label)
    for label in changed:
        texts = before[label], after[label]
        # Plain rules do not show where values go that the table lacks.
        first, second = (old.rules[label], new.rules[label]) if texts[0] == texts[1] else texts
        yield _note(f"the rule of {new.names[label]} changed from {first} to {second}.", label)
    for label in kept:
        if old.figures.observed and label not in changed and before[label] != after[label]:
            text = f"the rows of {new.names[label]} hold other values, so its rule now reads"
            yield _note(f"{text} {after[label]}, and not {before[label]}.", label)
    if not (changed or ended or begun) and found and found.level:
        names = in_words(name_text(name) for name, c in found.columns.items() if c.level)
        yield _note(f"{names or 'the rows'} changed, so the scales and centres are new.")
    still_cut = new.tree.named_by(new.names).intersection(old.space.names) - set(new.space.names)
    if still_cut:
        names = in_words(sorted(map(name_text, still_cut)))
        yield _note(f"the rules still use {names}, though the clusters are not measured on it.")


def _overview(changed: int, ended: int, begun: int, moving: int, rows: int) -> str:
    counts = (ended, "cluster", "ended"), (begun, "cluster", "began"), (changed, "rule", "changed")
    events = [f"{counted(number, noun)} {verb}" for number, noun, verb in counts if number]
    # With the same rules, only learning a value can move a row.
    start = ", ".join(events) or ("the rules took in new values" if moving else "no rule changed")
    share = share_text(moving / rows, 1)
    moves = f"{count_text(moving, 'row')} of {count_text(rows)} ({share})" if moving else "no row"
    return f"{start}, and {moves} {'move' if moving > 1 else 'moves'} to another cluster."
