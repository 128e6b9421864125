"""Write each cut's threshold just outside the frame, where it can hide no point."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from .cuts import DrawnCut
from .lettering import LINE, Lettering
from .scales import Scale
from .sheet import room_in

_SIZE, _TICK, _GAP = 8, 4, 3
# The legend and the axes' labels may yet take some of the room.
_ROOM_LEFT = 0.85


def label_cuts(
    ax: Axes, scales: Sequence[Scale], cuts: Sequence[DrawnCut], lettering: Lettering
) -> float:
    """As minor ticks at the top and the right. Returns the points that those at the right take.

    Of two labels that would meet, the one nearer the root stays.
    """
    for along, (scale, axis) in enumerate(zip(scales, (ax.xaxis, ax.yaxis), strict=True)):
        wanted = [(scale.lane[0], "missing")] if scale.lane else []
        wanted += [(cut.at, cut.text) for cut in cuts if cut.axis == along and cut.text]
        labels: dict[float, str] = {}
        taken: list[tuple[float, float]] = []
        for at, text in wanted:
            first, last, cut_at = axis.get_transform().transform(np.array([*scale.limits, at]))
            start = (cut_at - first) / (last - first) * room_in(ax)[along] * _ROOM_LEFT
            stop = start + (_SIZE * LINE if along else lettering.width(text, _SIZE) + _GAP)
            if all(stop <= low or high <= start for low, high in taken):
                labels[at] = text
                taken.append((start, stop))
        # Each label lies on the side of its cut that it describes.
        side = {"va": "bottom"} if along else {"ha": "left"}
        axis.remove_overlapping_locs = False
        axis.set_tick_params(
            "minor", tick1On=False, label1On=False, tick2On=True, label2On=True, length=_TICK, pad=1
        )
        axis.set_ticks(
            list(labels), labels.values(), minor=True, fontsize=_SIZE, **side, **lettering.style
        )
    return max((lettering.width(text, _SIZE) + _TICK for text in labels.values()), default=0)
