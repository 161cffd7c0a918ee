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
        self.closed = False

    def submit(
        self,
        key: str,
        work: Callable[[], Result],
        done: Callable[[Future[Result]], None],
        now: bool = False,
    ) -> None:
        """Run ``work`` off the event loop, then ``done`` on it. With ``now``, or no loop, run both here."""
        if self.closed:
            return
        hand_back = _way_back()
        if now or hand_back is None:
            self._waiting.pop(key, None)
            future: Future[Result] = Future()
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)
            done(future)
            return
        if key in self._running:
            self._waiting[key] = work, done
            return
        future = _POOL.submit(work)
        self._running.add(key)
        future.add_done_callback(
            lambda _: self.closed or hand_back(partial(self._finish, key, done, future))
        )

    def _finish(self, key: str, done: Callable[[Future[Any]], None], future: Future[Any]) -> None:
        self._running.discard(key)
        waiting = self._waiting.pop(key, None)
        if waiting is not None:
            self.submit(key, *waiting)
        if not self.closed:
            with pn.io.hold():
                done(future)

    def close(self) -> None:
        """Drop everything: the page has gone."""
        self.closed = True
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
