"""What a lesson is. A new one is one `lesson` definition."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from explorer.core.problem import Problem

Build = Callable[[], Problem]

HUNTER_PASUPATHY = "Hunter and Pasupathy (2013)"
KIM_ECKMAN = "Kim and Eckman (2024)"
SCORE = "Pasupathy et al. (2014)"
OURS = "this project"


@dataclass(frozen=True)
class Lesson:
    """A problem, the screen to show it on, a few sentences, something to try, and the source."""

    title: str
    problem: Build
    text: str
    exercise: str
    source: str
    view: str = "allocations"
    rules: tuple[str, ...] = ("optimal", "pgs", "ocba-co", "score")
    selected: int = 0
    seed: int = 1
    options: Mapping[str, Any] = field(default_factory=dict)  # the view's


LESSONS: dict[str, Lesson] = {}


def lesson(name: str, title: str, **details: Any) -> Callable[[Build], Build]:
    """Register the problem that a function builds as a lesson."""

    def register(build: Build) -> Build:
        LESSONS[name] = Lesson(title, build, **details)
        return build

    return register
