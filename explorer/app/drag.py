"""The Python end of dragging. ``assets/drag.js`` is the other.

The browser keeps one message in flight and, behind it, only the newest position. So a slow answer
lowers the update rate but never builds a backlog, and the last position always arrives.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import panel as pn
from bokeh import events, models

from explorer.app.theme import asset


@dataclass(frozen=True)
class Drag:
    """Where a gesture has got to, in data units from where it began."""

    grip: str  # "" for the background
    dx: float
    dy: float
    first: bool
    last: bool


def connect(plot: Any, dots: Any, lines: Any, on_drag: Callable[[Drag], None]) -> None:
    """Give a plot tips and, while it has the tag "draggable", grips."""
    outbox, receipt = (models.Selection(name=f"{plot.name}.{end}") for end in ("outbox", "receipt"))
    arguments = {"plot": plot, "dots": dots, "lines": lines, "outbox": outbox, "receipt": receipt}
    script = models.CustomJS(args=arguments, code=asset("drag.js"))
    plot.js_on_change("inner_width", script)
    plot.js_on_event(events.MouseEnter, script)
    receipt.js_on_change("tags", script)
    plot.js_on_change("tags", script)
    latest = None

    def receive(attr: str, old: Any, new: Any) -> None:
        nonlocal latest
        serial, gesture, grip, dx, dy, last = new
        with pn.io.hold():
            try:
                if math.isfinite(dx) and math.isfinite(dy):
                    first, latest = gesture != latest, gesture
                    on_drag(Drag(str(grip), dx, dy, first, bool(last)))
            finally:
                receipt.tags = [serial]

    outbox.on_change("tags", receive)
