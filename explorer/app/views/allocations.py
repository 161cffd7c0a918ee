"""The rules' shares side by side, above the rate of each way to fail."""

from __future__ import annotations

import math

import numpy as np

from explorer.app import axes
from explorer.app.axes import Span, short
from explorer.app.controls import Controls
from explorer.app.marks import DASHED, Marks, Picture
from explorer.app.state import State
from explorer.app.views.base import Drawing, View
from explorer.core.arrays import Floats
from explorer.core.rules import RULES
from explorer.core.tables import number_text

_MOST_COLUMNS = 12
_LARGEST = 7  # systems shown when there are more than fit
_DECADES = 8  # ways to fail that are rarer than this above the likeliest are drawn at the top


class Allocations(View, name="allocations", title="Allocations"):
    """How each rule shares out the budget, and the ways in which its selection can fail."""

    def __init__(self, state: State, controls: Controls) -> None:
        super().__init__(state, controls)
        self._systems: list[int] = []
        self._top, self._rates = 0.0, Span(0, 1)

    def _choose_systems(self) -> list[int]:
        outcome, selected = self.state.outcome, self.state.screen.selected
        k = len(outcome.problem.names)
        if k <= _MOST_COLUMNS:
            return list(range(k))
        # Each rule in turn names its largest share not yet shown.
        ranked = np.array(
            [
                np.argsort(-each.shares, kind="stable")[:_LARGEST]
                for each in outcome.allocations.values()
            ]
        )
        largest = list(dict.fromkeys(ranked.T.ravel().tolist()))[:_LARGEST]
        return largest if selected in largest or selected >= k else [*largest[:-1], selected]

    def draw(self) -> Drawing:
        state, problem = self.state, self.state.outcome.problem
        k = len(problem.names)
        keep = state.dragging and state.screen.selected in self._systems and max(self._systems) < k
        self._systems = self._systems if keep else self._choose_systems()
        rest = np.ones(k, bool)
        rest[self._systems] = False
        columns = len(self._systems) + rest.any() + (len(problem.outputs) > 1)
        names = [short(problem.names[i], 76 // columns) for i in self._systems]
        names += [f"other {rest.sum():,}"] if rest.any() else []

        outcome = state.outcome
        shares, rates = {}, {}
        for name, found in outcome.allocations.items():
            each = outcome.ways[name].rates
            shares[name] = np.append(
                found.shares[self._systems], [found.shares[rest].sum()] if rest.any() else []
            )
            rates[name] = np.append(
                each[self._systems], [each[:-1][rest].min()] if rest.any() else []
            )
            rates[name] = np.append(rates[name], each[-1:] if len(problem.outputs) > 1 else [])
        ways = [*names, "none looks\nfeasible" if columns < 9 else "none"][:columns]
        return Drawing(
            [self._draw_shares(shares, names, columns), self._draw_failures(rates, ways)]
        )

    def _slots(self, count: int) -> tuple[dict[str, Floats], float]:
        """Where each rule stands within each column, and how wide a place it has."""
        rules = list(self.state.outcome.allocations)
        width = 0.86 / len(rules)
        return {
            name: np.arange(count) + (at + 0.5) * width - 0.43 for at, name in enumerate(rules)
        }, width

    def _highlight(self, marks: Marks, y: Span) -> None:
        if self.state.screen.selected in self._systems:
            column = self._systems.index(self.state.screen.selected)
            marks.boxes(column - 0.5, column + 0.5, y.low, y.high, self.state.theme.ink, alpha=0.06)

    def _draw_shares(self, shares: dict[str, Floats], names: list[str], columns: int) -> Picture:
        theme, marks = self.state.theme, Marks()
        tallest = max(values.max() for values in shares.values())
        if not self.state.dragging or 1.12 * tallest > self._top:
            self._top = 1.35 * math.ceil(10 * tallest) / 10
        x = axes.Axis("System", Span(-0.55, columns - 0.45), tuple(enumerate(names)))
        y = axes.shares_axis("Share of budget", self._top)
        self._highlight(marks, Span(0, self._top / 1.16))
        slots, width = self._slots(len(names))
        roomy = columns * len(shares) <= 34
        for name, values in shares.items():
            at = slots[name]
            marks.boxes(at - 0.46 * width, at + 0.46 * width, 0, values, theme.rule(name))
            marks.dots(
                at,
                values,
                None,
                tip=[
                    f"{RULES[name].label} gives {system} {100 * value:.4g}%"
                    for system, value in zip(names, values, strict=True)
                ],
            )
            labels = [
                "0"
                if value == 0
                else ""
                if not roomy
                else "<1"
                if value < 0.005
                else f"{100 * value:.0f}"
                for value in values.tolist()
            ]
            zero = (values == 0).tolist()
            marks.texts(
                at, values, labels, [theme.rule(name) if none else theme.ink for none in zero],
                size=["17px" if none else "12px" for none in zero],
                style=["bold" if none else "normal" for none in zero], baseline="bottom", dy=-1,
            )  # fmt: skip
        marks.legend(
            x.span,
            y.span,
            [("■", RULES[name].label, theme.rule(name)) for name in shares],
            theme.ink,
        )
        return Picture(marks, x, y, "How each rule shares out the replications (%)")

    def _draw_failures(self, rates: dict[str, Floats], names: list[str]) -> Picture:
        state, theme, marks = self.state, self.state.theme, Marks()
        outcome = state.outcome
        every = np.concatenate(list(rates.values()))
        logs = np.log10(every[(every > 0) & (every < np.inf)])
        if len(logs):
            low, high = logs.min(), min(logs.max(), logs.min() + _DECADES)
            width = max(high - low, 0.7)
            if not state.dragging or not self._rates.low < low < self._rates.at(0.7):
                self._rates = Span(low - 0.2 * width, low + 1.35 * width)
        y = (
            axes.logarithmic("Rate (log scale)", self._rates, 4)
            if len(logs)
            else axes.Axis("Rate", self._rates, ())
        )
        x = axes.categories("System selected by mistake", names)
        self._highlight(marks, Span(y.span.low, y.span.at(0.85)))
        for name, at in self._slots(len(names))[0].items():
            possible = rates[name] < np.inf
            values, colour = rates[name][possible], theme.rule(name)
            heights = np.clip(np.log10(np.maximum(values, 1e-300)), y.span.at(0.04), y.span.at(0.8))
            binding = (values <= outcome.allocations[name].rate * (1 + 1e-6)).tolist()
            if any(binding):
                marks.line(
                    [x.span.low, x.span.high],
                    [heights.min()] * 2,
                    colour,
                    width=1.2,
                    alpha=0.7,
                    dash=DASHED,
                )
            marks.dots(
                at[possible], heights, [colour if binds else theme.paper for binds in binding], edge=colour,
                marker=["triangle" if high else "circle" for high in heights >= y.span.at(0.8)],
                size=11 if len(names) * len(rates) <= 50 else 8,
                tip=[f"{RULES[name].label}: rate {number_text(v)}{', binding' if b else ''}" for v, b in zip(values.tolist(), binding, strict=True)],
            )  # fmt: skip
        good = [column for column, i in enumerate(self._systems) if outcome.problem.good[i]]
        if not (every < np.inf).any():
            marks.notice(x.span, y.span, "There is no way to fail.", theme.faint)
        else:
            marks.texts(good, y.span.at(0.7), "good", theme.faint, style="italic")
            entries = [("●", "binding: sets the rule's rate", theme.ink), ("○", "rarer", theme.ink)]
            entries += (
                [("△", "off the scale", theme.ink)]
                if "triangle" in marks.layers["dots"]["marker"]
                else []
            )
            entries += [("", "at the bottom: rate 0", theme.ink)] if (every == 0).any() else []
            marks.legend(x.span, y.span, entries, theme.ink)
        return Picture(marks, x, y, "The rate of each way to fail (higher is safer)")
