"""The colours that clusters take by their numbers."""

from colorsys import hls_to_rgb

# Okabe and Ito's colour-blind-safe set, then Paul Tol's muted one, then twelve that lie far from
# those and show on white and on black. So many are hard to tell apart, so views also give names.
PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#999933", "#aa4499", "#44aa99", "#882255", "#ddcc77", "#888888"),
    *("#8888ff", "#ee5566", "#885522", "#117700", "#ffaa99", "#556633"),
    *("#ff99ff", "#77cc66", "#ccbbee", "#aa5555", "#117788", "#ee9955"),
)
_GOLDEN_ANGLE = 0.381966


def color_of(number: int) -> str:
    """Beyond the palette the hue keeps turning, so that no two clusters share a colour."""
    if number < len(PALETTE):
        return PALETTE[number]
    rgb = hls_to_rgb(number * _GOLDEN_ANGLE % 1, 0.38 + 0.13 * (number % 3), 0.55)
    return "#" + "".join(f"{round(255 * part):02x}" for part in rgb)
