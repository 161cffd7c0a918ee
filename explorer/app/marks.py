"""What a chart shows at one moment: plain columns of boxes, areas, lines, dots and texts.

A view describes its whole picture each time, and `Chart` sends the browser only what changed.
Arguments broadcast: a list or an array gives one mark per entry.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.app.axes import Axis, Span
from explorer.app.drag import Drag

# Each layer's columns with their defaults, from the back to the front. A ``grip`` names the handle
# that dragging the mark moves, and a ``tip`` is shown when the pointer rests on it.
LAYERS: dict[str, dict[str, Any]] = {
    "boxes": {"left": 0, "right": 0, "bottom": 0, "top": 0, "colour": "", "alpha": 1.0},
    "areas": {"xs": [], "ys": [], "colour": "", "alpha": 0.15},
    "lines": {"xs": [], "ys": [], "colour": "", "alpha": 1.0, "width": 2.0, "dash": (), "grip": ""},
    "dots": {
        "x": 0, "y": 0, "colour": "", "edge": "", "alpha": 1.0, "marker": "circle", "size": 10,
        "grip": "", "tip": "",
    },
    "texts": {
        "x": 0, "y": 0, "text": "", "colour": "", "size": "13px", "style": "normal",
        "align": "center", "baseline": "middle", "dx": 0, "dy": 0,
    },
    "arrows": {"x": 0, "y": 0, "to_x": 0, "to_y": 0, "colour": ""},
}  # fmt: skip

DASHED, DOTTED = (7, 5), (2, 4)


class Marks:
    """The marks of one picture."""

    def __init__(self) -> None:
        self.layers = {name: {column: list[Any]() for column in LAYERS[name]} for name in LAYERS}

    def _add(self, layer: str, **given: Any) -> None:
        given = {
            name: v.tolist() if isinstance(v, np.ndarray | np.generic) else v
            for name, v in given.items()
        }
        count = next((len(value) for value in given.values() if isinstance(value, list)), 1)
        for name, column in self.layers[layer].items():
            value = given.pop(name, LAYERS[layer][name])
            column += value if isinstance(value, list) else [value] * count
        if given:
            raise TypeError(f"{layer} have no {', '.join(given)}")

    def boxes(
        self, left: Any, right: Any, bottom: Any, top: Any, colour: Any, **style: Any
    ) -> None:
        """Filled rectangles."""
        self._add("boxes", left=left, right=right, bottom=bottom, top=top, colour=colour, **style)

    def area(self, xs: ArrayLike, ys: ArrayLike, colour: str, **style: Any) -> None:
        """One filled polygon."""
        self._add(
            "areas",
            xs=[np.asarray(xs, float).tolist()],
            ys=[np.asarray(ys, float).tolist()],
            colour=colour,
            **style,
        )

    def line(self, xs: ArrayLike, ys: ArrayLike, colour: str, **style: Any) -> None:
        """One line, broken wherever a value is not finite."""
        x, y = np.asarray(xs, float), np.asarray(ys, float)
        y = np.where(np.isfinite(y), y, np.nan)
        self._add("lines", xs=[x.tolist()], ys=[y.tolist()], colour=colour, **style)

    def dots(self, x: Any, y: Any, colour: Any, **style: Any) -> None:
        """Markers. Their edge has their own colour unless it is given."""
        self._add("dots", x=x, y=y, colour=colour, **({"edge": colour} | style))

    def texts(self, x: Any, y: Any, text: Any, colour: Any, **style: Any) -> None:
        """Plain texts, moved ``dx`` pixels right and ``dy`` down."""
        self._add("texts", x=x, y=y, text=text, colour=colour, **style)

    def arrow(self, start: ArrayLike, end: ArrayLike, colour: str) -> None:
        """One faint arrow."""
        (x, y), (to_x, to_y) = np.asarray(start), np.asarray(end)
        self._add("arrows", x=x, y=y, to_x=to_x, to_y=to_y, colour=colour)

    def legend(
        self, x: Span, y: Span, entries: Iterable[tuple[str, str, str]], ink: str, row: int = 0
    ) -> None:
        """A row of (sign, words, colour) along the top edge, so that an exported figure has it."""
        dx = 6.0
        for sign, words, colour in entries:
            place = {"align": "left", "baseline": "top", "dy": 3 + 16 * row}
            self.texts(x.low, y.high, sign, colour, dx=dx, **place)
            self.texts(x.low, y.high, words, ink, dx=dx + 15, **place)
            dx += 29 + sum(9.0 if letter.isupper() else 6.0 for letter in words)

    def notice(self, x: Span, y: Span, text: str, colour: str) -> None:
        """Words in the middle of a chart that has nothing else to show."""
        self.texts(x.at(0.5), y.at(0.5), text, colour, size="15px")


@dataclass(frozen=True)
class Picture:
    """Marks on two axes, and what to do when one with a grip is dragged."""

    marks: Marks
    x: Axis
    y: Axis
    title: str = ""
    on_drag: Callable[[Drag], None] | None = None
