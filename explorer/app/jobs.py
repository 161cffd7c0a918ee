"""Work that must not hold up the page: it runs in a thread, and only the newest request counts."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

import panel as pn

Result = TypeVar("Result")

_POOL = ThreadPoolExecutor(max(2, os.cpu_count() or 1), thread_name_prefix="explorer-page")


class Jobs:
    """One page's background work. Under each key one job runs and at most one waits."""

    def __init__(self) -> None:
        self._running: set[str] = set()
        self._waiting: dict[str, tuple[Callable[[], Any], Callable[[Future[Any]], None]]] = {}
        self._closed = False

    def submit(
        self, key: str, work: Callable[[], Result], done: Callable[[Future[Result]], None]
    ) -> None:
        """Run ``work`` off the event loop, then ``done`` on it. With no loop, run both now."""
        if self._closed:
            return
        if key in self._running:
            self._waiting[key] = work, done
            return
        hand_back = _way_back()
        future = _POOL.submit(work)
        if hand_back is None:
            future.exception()  # waits
            done(future)
            return
        self._running.add(key)
        future.add_done_callback(
            lambda _: self._closed or hand_back(partial(self._finish, key, done, future))
        )

    def _finish(self, key: str, done: Callable[[Future[Any]], None], future: Future[Any]) -> None:
        self._running.discard(key)
        waiting = self._waiting.pop(key, None)
        if waiting is not None:
            self.submit(key, *waiting)
        if not self._closed:
            with pn.io.hold():
                done(future)

    def close(self) -> None:
        """Drop everything: the page has gone."""
        self._closed = True
        self._waiting.clear()


def _way_back() -> Callable[[Callable[[], None]], object] | None:
    """How a thread schedules a callback where the page may be changed."""
    document = pn.state.curdoc
    if document is not None and document.session_context is not None:
        return lambda callback: document.add_next_tick_callback(callback)
    try:
        return asyncio.get_running_loop().call_soon_threadsafe
    except RuntimeError:
        return None
