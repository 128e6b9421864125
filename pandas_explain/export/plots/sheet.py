"""A drawing laid out in points, which shrinks as a whole to fit any Axes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.patches import Rectangle

from ...core.arrays import Floats
from .lettering import Lettering, height

_MARGIN = 5
#: What constrained layout keeps free around an Axes.
_LAYOUT_INCHES = 1 / 12
_MOST_INCHES = 150
_MOST_ENLARGED = 1.25


def blend(ax: Axes, color: Any, strength: float) -> Any:
    """An opaque tint of a colour on this Axes' background, light or dark."""
    # Nothing tells what lies behind a transparent figure but the colour of its text.
    unknown = "white" if sum(to_rgb(mpl.rcParams["text.color"])) < 1.5 else "black"
    layers = ax.get_facecolor(), ax.figure.patch.get_facecolor(), unknown
    background = np.array(to_rgb(next(layer for layer in layers if to_rgba(layer)[3])))
    return tuple(background + strength * (np.array(to_rgb(color)) - background))


def ink(ax: Axes, strength: float = 1.0) -> Any:
    return blend(ax, mpl.rcParams["text.color"], strength)


def room_in(ax: Axes) -> Floats:
    """The width and height in points."""
    return np.array(ax.bbox.size) * 72 / ax.figure.dpi


class Sheet(Artist):
    """x runs right and y down. Sizes are set at each draw, since layout may resize the Axes."""

    zorder = -1

    def __init__(self, ax: Axes | None, width: float, height: float, lettering: Lettering) -> None:
        super().__init__()
        size = np.array([width, height]) + 2 * _MARGIN
        if ax is None:
            inches = size / 72 + _LAYOUT_INCHES
            inches *= min(1, _MOST_INCHES / inches.max())
            _, ax = plt.subplots(figsize=tuple(inches), layout="constrained")
        self.ax, self._lettering = ax, lettering
        self._sized: list[tuple[Callable[[Any], None], Any]] = []
        # A small drawing in a large Axes gets wider margins, not huge letters.
        size *= max(1, (room_in(ax) / size).min() / _MOST_ENLARGED)
        side = (size[0] - width) / 2
        ax.set(xlim=(-side, width + side), ylim=(size[1] - _MARGIN, -_MARGIN))
        ax.set_aspect("equal", anchor="N")
        ax.set_axis_off()
        self.set_in_layout(False)
        ax.add_artist(self)

    def draw(self, renderer: object) -> None:
        # By the limits, so that zooming in enlarges the text too.
        scale = room_in(self.ax)[0] / abs(self.ax.viewLim.width)
        for set_size, size in self._sized:
            set_size(size * scale)

    def text(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        style = {"va": "center", "color": ink(self.ax), **self._lettering.style, **style}
        drawn = self.ax.text(x, y, text, fontsize=size, in_layout=False, clip_on=True, **style)
        self._sized.append((drawn.set_fontsize, size))

    def caption(self, x: float, y: float, name: str, size: str, font: float) -> None:
        """A cluster's name over its size and any further lines, together centred on `y`."""
        between = y + (height(name, font) - height(size, font - 1)) / 2
        self.text(x, between - 0.5, name, font, va="bottom", fontweight="bold")
        self.text(x, between + 1, size, font - 1, va="top", color=ink(self.ax, 0.75))

    def box(self, x: float, y: float, width: float, height: float, color: Any) -> None:
        """`y` is the middle."""
        corner = x, y - height / 2
        self.ax.add_artist(Rectangle(corner, width, height, facecolor=color, linewidth=0))

    def lines(
        self, paths: Sequence[Sequence[tuple[float, float]]], widths: Sequence[float], **style: Any
    ) -> None:
        style = {"joinstyle": "round", "zorder": 0.5, **style}
        drawn = LineCollection(paths, linewidths=widths, **style)
        self.ax.add_collection(drawn, autolim=False)
        self._sized.append((drawn.set_linewidth, np.array(widths)))
