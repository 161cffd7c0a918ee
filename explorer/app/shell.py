"""The page's one Panel component: HTML regions and a few charts, laid out by ``assets/page.css``.

Every control is native HTML written by `Controls`. A page therefore makes a few dozen models
rather than a few hundred, which is what lets it open quickly and a server hold a class.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import Children, JSComponent

from explorer.app.theme import asset


class Shell(JSComponent):
    """``regions`` holds the HTML of whichever regions have been written; only changes are sent."""

    charts = Children()
    regions = param.Dict(default={}, doc="The regions as they were at the last pause.")
    changes = param.Dict(default={}, doc="Those that differ from that now.")
    arrangement = param.String(default="", doc="Classes of the page, which place the charts.")
    dark = param.Boolean(default=False)
    link = param.String(default="", doc="The fragment of the page's address.")
    answered = param.Integer(default=0, doc="Counts the controls' messages dealt with.")

    _esm: ClassVar[Any] = "\n".join(asset(name) for name in ("morph.js", "transfer.js", "shell.js"))
    _stylesheets: ClassVar[Any] = [asset("page.css")]

    def __init__(self, receive: Callable[[str, Any], None], **params: Any) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, **params)
        self._receive = receive

    def write(self, regions: dict[str, str], pause: bool) -> None:
        """Show some regions. Between pauses, as in a drag, the unchanged ones are not sent."""
        if pause:
            self.param.update(regions=self.regions | self.changes | regions, changes={})
        else:
            now = self.changes | regions
            self.changes = {
                name: html for name, html in now.items() if html != self.regions.get(name)
            }

    def order(self, action: str, **details: Any) -> None:
        """Have the browser do something, such as save a file."""
        self._send_msg({"action": action} | details)

    def _handle_msg(self, data: Any) -> None:
        with pn.io.hold():
            try:
                self._receive(str(data["key"]), data.get("value"))
            finally:
                self.answered += 1
