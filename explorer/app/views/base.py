"""What a view is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from explorer.app.controls import Controls
from explorer.app.marks import Picture
from explorer.app.state import State

VIEWS: dict[str, type[View]] = {}


@dataclass(frozen=True)
class Drawing:
    """Up to three pictures, with HTML above and below them."""

    pictures: Sequence[Picture]
    settings: str = ""
    caption: str = ""
    arrangement: str = ""  # "beside" puts the pictures side by side


class View(ABC):
    """A tab of the page. Only the chosen one is drawn, and so only it computes.

    ``class Mine(View, name="mine", title="Mine")`` registers it, with its docstring as its tooltip.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]

    def __init_subclass__(cls, name: str, title: str) -> None:
        cls.name, cls.title, cls.summary = name, title, " ".join((cls.__doc__ or "").split())
        VIEWS[name] = cls

    def __init__(self, state: State, controls: Controls) -> None:
        self.state, self.controls = state, controls

    @abstractmethod
    def draw(self) -> Drawing:
        """Describe the present state. This runs at every step of a drag."""
