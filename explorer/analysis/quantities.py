"""The numbers of a problem that can be dragged, typed or swept, each addressed in one way."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.core import checks
from explorer.core.arrays import Floats
from explorer.core.errors import InputError, shown, unknown
from explorer.core.problem import Problem


@dataclass(frozen=True)
class _Kind:
    keyword: str  # the `Problem` keyword that holds it
    words: str
    indices: tuple[str, ...]
    low: float = -checks.LARGEST
    high: float = checks.LARGEST


_KINDS = {
    "mean": _Kind("means", "mean {1} of {0}", ("system", "output")),
    "sd": _Kind("sds", "standard deviation of {1} of {0}", ("system", "output"), 0.0),
    "variance": _Kind("sds", "variance of {1} of {0}", ("system", "output"), 0.0),
    "correlation": _Kind(
        "correlations", "correlation of {1} and {2} of {0}", ("system", "output", "output"), -1, 1
    ),
    "threshold": _Kind("thresholds", "threshold on {0}", ("output",)),
    "delta": _Kind("delta", "tolerance δ", (), 0.0),
}


def system_words(name: str) -> str:
    """A system's name as it reads in a sentence: a bare number needs the word."""
    return f"system {name}" if name.isdigit() else name


def position(value: Any, labels: tuple[str, ...], kind: str) -> int:
    """The position of a system or output, given its label (text) or its position (a number)."""
    if isinstance(value, str):
        if value not in labels:
            raise unknown(kind, value, labels)
        return labels.index(value)
    return checks.whole(value, f"The position of the {kind}", 0, len(labels) - 1)


@dataclass(frozen=True)
class Quantity:
    """A kind of number and the positions of its system and outputs. The objective is output 0."""

    kind: str
    where: tuple[int, ...] = ()

    @classmethod
    def read(cls, problem: Problem, given: Any) -> Quantity:
        """From ``"delta"`` or a tuple such as ``("mean", "B", "cost")``; outputs may be left out."""
        if isinstance(given, Quantity):
            given = [given.kind, *given.where]
        kind, *labels = given if isinstance(given, tuple | list) and given else [given]
        if not isinstance(kind, str) or kind not in _KINDS:
            raise unknown("quantity", kind, _KINDS)
        indices = _KINDS[kind].indices
        needs_constraint = kind in ("correlation", "threshold")
        if needs_constraint and len(problem.outputs) == 1:
            raise InputError(f"A problem with no constraint has no {kind}. Add a constraint first.")
        if len(labels) == indices.count("system"):
            labels += {"correlation": [0, 1], "threshold": [1], "delta": []}.get(kind, [0])
        if len(labels) != len(indices):
            form = ", ".join([repr(kind), *indices])
            raise InputError(f"The quantity is {shown(given)}. Give ({form}).")
        where = tuple(
            position(label, problem.names if index == "system" else problem.outputs, index)
            for label, index in zip(labels, indices, strict=True)
        )
        if needs_constraint and where[-1] == (where[1] if kind == "correlation" else 0):
            raise InputError(
                f"The quantity is {shown(given)}. A threshold belongs to a constraint, and a "
                "correlation to two different outputs: name those."
            )
        return cls(kind, where)

    @property
    def keyword(self) -> str:
        """The `Problem` keyword that holds it."""
        return _KINDS[self.kind].keyword

    @property
    def limits(self) -> tuple[float, float]:
        """The least and greatest value that it can ever take."""
        return _KINDS[self.kind].low, _KINDS[self.kind].high

    def label(self, problem: Problem) -> str:
        """It in words."""
        kind = _KINDS[self.kind]
        return kind.words.format(
            *(
                system_words(problem.names[at]) if index == "system" else problem.outputs[at]
                for at, index in zip(self.where, kind.indices, strict=True)
            )
        )

    def _entry(self) -> tuple[int, ...]:
        return (self.where[0] - 1,) if self.kind == "threshold" else self.where

    def value(self, problem: Problem) -> float:
        """Its present value."""
        value = float(np.asarray(getattr(problem, self.keyword))[self._entry()])
        return value**2 if self.kind == "variance" else value

    def write(self, stacked: Floats, values: Floats) -> None:
        """Set it to ``values`` along the leading axis of copies of its keyword's array."""
        stacked[:, *self._entry()] = np.sqrt(values) if self.kind == "variance" else values
        if self.kind == "correlation":
            stacked[:, self.where[0], self.where[2], self.where[1]] = values

    def set(self, problem: Problem, value: float) -> Problem:
        """The problem with it changed."""
        value = checks.number(value, f"The {self.label(problem)}", *self.limits)
        stacked = np.array(getattr(problem, self.keyword))[None]
        self.write(stacked, np.array([value]))
        return problem.replace(**{self.keyword: stacked[0]})

    def nudged(self, problem: Problem, by: float, span: float) -> Problem:
        """The problem with it moved within its limits, to a round number on a scale ``span`` long."""
        if by == 0:
            return problem
        low, high = self.limits
        value = round(self.value(problem) + by, -math.floor(math.log10(span / 250)))
        return self.set(problem, min(max(value, low), high) + 0.0)
