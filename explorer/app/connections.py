"""A served page's websocket. Bokeh has no public way to reach it, so a test checks that this does."""

from __future__ import annotations

from typing import Any

import panel as pn

from explorer.app.jobs import Jobs


def websockets() -> list[Any]:
    """Those of the page whose message is being handled. In a notebook there are none."""
    session = getattr(getattr(pn.state.curdoc, "session_context", None), "session", None)
    sockets: list[Any] = [
        getattr(each, "_socket", None) for each in getattr(session, "_subscribed_connections", ())
    ]
    return [each for each in sockets if getattr(each, "ws_connection", None)]


def attach(jobs: Jobs) -> None:
    """Turn off Nagle's algorithm, which delays a drag by 40 ms, and end the work when the tab closes."""
    if sockets := websockets():
        for each in sockets:
            each.set_nodelay(True)
        jobs.has_visitor = lambda: any(each.ws_connection is not None for each in sockets)
