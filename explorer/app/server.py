"""Serve the page."""

from __future__ import annotations

import errno
import socket
import webbrowser
from typing import Any

import panel as pn
from panel.io.server import get_server

from explorer.app.embed import explore
from explorer.app.page import TITLE
from explorer.core.errors import InputError, shown
from explorer.core.problem import Problem

_PORTS = range(5006, 5026)


def send_at_once(document: Any) -> list[Any]:
    """Turn off Nagle's algorithm on a page's websockets, which would delay every drag by 40 ms.

    Bokeh has no public way to reach them, so a test checks that this still does.
    """
    session = getattr(document.session_context, "session", None)
    sockets = [
        getattr(each, "_socket", None) for each in getattr(session, "_subscribed_connections", ())
    ]
    reached: list[Any] = [each for each in sockets if getattr(each, "ws_connection", None)]
    for each in reached:
        each.set_nodelay(True)
    return reached


def _free_port(address: str, port: int | None) -> int:
    for candidate in _PORTS if port is None else [port]:
        try:
            family = socket.getaddrinfo(address, candidate)[0][0]
            with socket.create_server((address, candidate), family=family) as probe:
                return int(probe.getsockname()[1])
        except (OSError, UnicodeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise InputError(
                    f"Cannot listen on {shown(address)}, port {candidate}: {error}. Give an "
                    "address of this machine with --address, and a port above 1023 with --port."
                ) from None
    raise InputError(
        f"Port {candidate} is in use. Stop what is using it, or choose another with --port."
    )


def serve(problem: Problem | None, address: str, port: int | None, show: bool) -> None:
    """Serve until interrupted. Each visitor gets a page of their own."""
    port = _free_port(address, port)

    def page() -> Any:
        document = pn.state.curdoc
        document.on_event("document_ready", lambda _: send_at_once(document))
        return explore(problem)

    origins = [f"{host}:{port}" for host in {"localhost", "127.0.0.1", address}]
    server = get_server(page, address=address, port=port, title=TITLE, websocket_origin=origins)
    server.start()
    url = f"http://{address}:{port}/"
    print(f"{TITLE} is at {url} (Ctrl-C stops it)", flush=True)
    if show:
        server.io_loop.add_callback(webbrowser.open, url)
    server.io_loop.start()
