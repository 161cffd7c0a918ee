"""The explorer as an object to display, embed or serve."""

from __future__ import annotations

from typing import Any

from explorer.app.page import Page
from explorer.app.state import Screen
from explorer.core.problem import Problem, stack_of
from explorer.lessons.catalogue import opening_problem


def explore(problem: Problem | None = None) -> Any:
    """The draggable explorer, as a Panel object. With no problem, it opens on an example."""
    if problem is None:
        return Page(Screen(opening_problem(), selected=4)).shell
    return Page(Screen(problem, selected=max(int(stack_of(problem).bests[0]), 0))).shell
