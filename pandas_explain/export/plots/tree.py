"""The splits as a diagram: each branch carries its own condition, and its width shows rows."""

from __future__ import annotations

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.patches import Circle

from ...messages import in_words
from ...model.model import Model
from ...model.tree import ROOT
from ...summary import Summary
from ...summary.colors import cluster_colors
from ...summary.formats import marked, size_text
from .lettering import Lettering, height, wrapped
from .sheet import Sheet, blend, ink, room_in
from .tree_layout import RADIUS, Layout, Size, outline, sideways

_TEXT, _SMALL = 9.5, 8.5
_STRIPE, _PADDING = 6, 6
_WIDEST = 13 * 72
_MOST_OUTCOMES = 3


def plot_tree(model: Model, ax: Axes | None) -> Axes:
    tree = model.tree
    summary = Summary(model, of_nodes=True)
    steps = {ROOT: f"all {model.wording.rows}"} | {at: summary.step_text(at) for at in tree.parents}
    names = {at: wrapped(model.names[leaf.cluster], 30, 3) for at, leaf in tree.leaves.items()}
    sizes = {at: _figures(summary, at) for at in tree.leaves}
    key = _key(summary)
    lettering = Lettering([*steps.values(), *names.values(), *sizes.values(), key])
    card_width = (_STRIPE + 2 * _PADDING) + max(
        *(lettering.width(name, _TEXT, bold=True) for name in names.values()),
        *(lettering.width(size, _SMALL) for size in sizes.values()),
    )
    cards = {
        at: Size(card_width, height(name, _TEXT) + height(sizes[at], _SMALL) + _PADDING)
        for at, name in names.items()
    }

    def shrinking(layout: Layout) -> float:
        width, tall = (_WIDEST, layout.height) if ax is None else room_in(ax)
        return max(1, (layout.width + card_width) / width, layout.height / tall)

    choices = []
    for arrange, line_length in ((sideways, 40), (sideways, 26), (outline, 64)):
        texts = {at: wrapped(step, line_length, 6) for at, step in steps.items()}
        labels = {at: Size(lettering.width(t, _TEXT), height(t, _TEXT)) for at, t in texts.items()}
        choices.append((arrange(tree, labels, cards), texts, labels))
        if shrinking(choices[-1][0]) == 1:
            break
    layout, texts, labels = min(choices, key=lambda choice: shrinking(choice[0]))

    width = max(layout.width + card_width, lettering.width(key, _SMALL))
    sheet = Sheet(ax, width, layout.height + height(key, _SMALL) + 8, lettering)
    sheet.text(0, layout.height + 8, key, _SMALL, va="top", color=ink(sheet.ax, 0.75))
    _draw_branches(sheet, model, layout, labels)
    for at, text in texts.items():
        sheet.text(*layout.labels[at], text, _TEXT)
        _draw_disc(sheet, at, *layout.discs[at])
    colors = cluster_colors(model)
    for at, leaf in tree.leaves.items():
        place = layout.width, layout.discs[at][1]
        _draw_card(sheet, *place, cards[at], colors[leaf.cluster], names[at], sizes[at])
    return sheet.ax


def _figures(summary: Summary, leaf: int) -> str:
    """A card's lines under its name: the size, and then the outcomes."""
    figures, place = summary.model.figures, summary.place_of_node[leaf]
    lines = [size_text(figures.nodes[leaf].rows, figures.rows, summary.wording)]
    for outcome in summary.outcomes[:_MOST_OUTCOMES]:
        figure = marked(outcome.text_at(place), outcome.sides[place])
        lines.append(f"{wrapped(outcome.label, 30, 2)}  {figure}")
    return "\n".join(lines)


def _key(summary: Summary) -> str:
    shown, hidden = summary.outcomes[:_MOST_OUTCOMES], summary.outcomes[_MOST_OUTCOMES:]
    ids = "Circles hold node ids, which are not cluster numbers."
    if not shown:
        return ids
    overall = in_words(f"{outcome.label} {outcome.overall_text}" for outcome in shown)
    sentences = [
        f"▲ ▼ Clearly higher or lower than all {summary.wording.rows}: {overall}.",
        *summary.omissions,
    ]
    if hidden:
        sentences.append(f"Not shown: {in_words(outcome.label for outcome in hidden)}.")
    return wrapped(" ".join(sentences), 90, 6) + f"\n{ids}"


def _draw_branches(sheet: Sheet, model: Model, layout: Layout, labels: Mapping[int, Size]) -> None:
    tree, discs, nodes = model.tree, layout.discs, model.figures.nodes
    paths = {ROOT: [(0.0, discs[ROOT][1]), discs[ROOT]]}
    for child, parent in tree.parents.items():
        paths[child] = [discs[parent], (discs[parent][0], discs[child][1]), discs[child]]
    widths = [0.8 + 6 * nodes[at].rows / nodes[ROOT].rows for at in paths]
    sheet.lines(list(paths.values()), widths, color=ink(sheet.ax, 0.3))
    # In an outline, a faint line leads the eye from a leaf's condition to its card.
    leaders = [
        [(x + labels[at].width + 2, y), (layout.width, y)]
        for at, (x, y) in layout.labels.items()
        if at in tree.leaves and x > discs[at][0]
    ]
    if leaders:
        sheet.lines(leaders, [0.6], color=ink(sheet.ax, 0.15))


def _draw_disc(sheet: Sheet, node: int, x: float, y: float) -> None:
    """The id, which the edits take."""
    sheet.ax.add_artist(Circle((x, y), RADIUS, facecolor=ink(sheet.ax, 0.12), linewidth=0))
    size = min(7.5, 20 / len(str(node)))
    sheet.text(x, y + 0.5, str(node), size, ha="center", color=ink(sheet.ax, 0.75))


def _draw_card(
    sheet: Sheet, x: float, y: float, card: Size, color: str, name: str, size: str
) -> None:
    sheet.box(x, y, *card, blend(sheet.ax, color, 0.16))
    sheet.box(x, y, _STRIPE, card.height, color)
    sheet.caption(x + _STRIPE + _PADDING, y, name, size, _TEXT)
