"""The page: it puts the parts together, and redraws them when the state changes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from explorer.app.canvas import Canvas
from explorer.app.chart import Chart
from explorer.app.controls import Controls, heading, refusal
from explorer.app.drawer import Drawer
from explorer.app.editor import editor
from explorer.app.scoreboard import scoreboard
from explorer.app.shell import Shell
from explorer.app.state import REFUSALS, Screen, State
from explorer.app.theme import Theme, asset
from explorer.app.views import VIEWS, View

TITLE = "Allocation Explorer"

_INTRODUCTION = (
    "<p>We must pick the best of these simulated systems from noisy runs. The bars show how each "
    "rule shares out the runs. <b>Try it:</b> drag any point, handle or line on the left.</p>"
)


class Page:
    """One user's page."""

    def __init__(self, screen: Screen) -> None:
        self.state = state = State(screen)
        self.controls = Controls(state)
        self._canvas, self._drawer = Canvas(state, self.controls), Drawer(state, self.controls)
        self._views: dict[str, View] = {}
        self._dialog: tuple[str, Callable[[], str]] | None = None
        self._charts = [Chart(name) for name in ("canvas", "first", "second", "third")]
        self.shell = Shell(self._receive, charts=[chart.pane for chart in self._charts])
        self.controls.listen("start", self._start)
        state.param.watch(self._refresh, "changed")
        self._refresh()

    def _receive(self, key: str, value: Any) -> None:
        try:
            self.controls.receive(key, value)
        except REFUSALS as error:
            self.state.refuse(error)

    def _start(self, browser: dict[str, Any]) -> None:
        if browser["dark"]:
            self._set_dark(True)

    def _set_dark(self, dark: bool) -> None:
        self.state.theme = Theme(dark)
        self.state.announce()

    def show_dialog(self, title: str | None, body: Callable[[], str] = str) -> None:
        """Open a dialog, or with no title close it."""
        self._dialog = None if title is None else (title, body)
        self.state.refuse("")

    def _dialog_html(self) -> str:
        if self._dialog is None:
            return ""
        title, body = self._dialog
        close = self.controls.button("close", "Close", partial(self.show_dialog, None))
        return f"<div>{heading(title, close)}{refusal(self.state.message)}{body()}</div>"

    def _header(self) -> str:
        state, button = self.state, self.controls.button
        return "".join(
            [
                f'<h1>{TITLE}</h1><span class="gap"></span>',
                button("undo", "Undo", state.undo, "Ctrl+Z", state.can_undo),
                button("redo", "Redo", state.redo, "Ctrl+Y", state.can_redo),
                button(
                    "help",
                    "Help",
                    partial(self.show_dialog, "How to read this page", partial(asset, "help.html")),
                    "What the marks mean, and the formula",
                ),
                button(
                    "theme",
                    "Light" if state.theme.dark else "Dark",
                    partial(self._set_dark, not state.theme.dark),
                    "Change the colours",
                ),
            ]
        )

    def _refresh(self, *_: object) -> None:
        state, controls = self.state, self.controls
        name = state.screen.view
        if name not in self._views:
            self._views[name] = VIEWS[name](state, controls)
        drawing = self._views[name].draw()
        tabs = [
            controls.button(
                f"view {each}",
                view.title,
                partial(state.choose, view=each),
                view.summary,
                pressed=each == name,
            )
            for each, view in VIEWS.items()
        ]
        busy = '<span class="busy">Solving…</span>' if state.solving else ""
        regions = {
            "header": self._header(),
            "strip": (refusal(f"Not changed. {state.message}") if state.message else _INTRODUCTION)
            + busy,
            "legend": self._canvas.legend(),
            "tabs": "".join(tabs),
            "settings": drawing.settings,
            "caption": drawing.caption,
            "editor": editor(state, controls, self._drawer.toggle),
            "scores": scoreboard(state, controls),
            "drawer": self._drawer.html(),
            "dialog": self._dialog_html(),
        }
        with pn.io.hold():
            for chart, picture in zip(
                self._charts, [self._canvas.draw(), *drawing.pictures], strict=False
            ):
                chart.show(picture, state.theme)
            self.shell.write(regions, pause=not state.dragging)
            arrangement = f"charts-{len(drawing.pictures)} {drawing.arrangement}"
            self.shell.param.update(arrangement=arrangement, dark=state.theme.dark)
