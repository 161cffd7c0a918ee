"""The explorer as an object to display, embed or serve."""

from __future__ import annotations

from typing import Any

from explorer.app.page import Page
from explorer.app.sharing import lesson_screen, problem_screen
from explorer.core.problem import Problem, stack_of


def explore(problem: Problem | None = None) -> Any:
    """The draggable explorer, as a Panel object. With no problem, it opens on an example."""
    if problem is not None:
        stack_of(problem)
    return Page(lesson_screen("start") if problem is None else problem_screen(problem)).shell
