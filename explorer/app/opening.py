"""The Open button."""

from __future__ import annotations

from concurrent.futures import Future
from functools import partial

from explorer.app.controls import Controls
from explorer.app.sharing import problem_screen
from explorer.app.state import State
from explorer.app.uploads import Files, Upload
from explorer.core.problem import Problem, from_bytes


class Opener:
    """Reads an uploaded file off the event loop. A bad one leaves the present problem as it was."""

    def __init__(self, state: State, controls: Controls) -> None:
        self._state, self._controls = state, controls
        self._upload = Upload(state.limits.upload_megabytes, self._arrived)
        self.busy = False

    def button(self) -> str:
        """The control."""
        sender = self._controls.listen("open", self._upload.receive)
        return f'<label class="button" title="Open a problem file">Open<input type="file" {sender} data-limit="{self._upload.limit}"></label>'

    def _arrived(self, files: Files) -> None:
        self.busy = True
        self._state.jobs.submit("open", partial(from_bytes, files[0][1], files[0][0]), self._read)
        self._state.announce()

    def _read(self, future: Future[Problem]) -> None:
        self.busy = False
        self._state.open(lambda: problem_screen(future.result()))
