"""The picture on the canvas: systems, the threshold, the δ band, and the selected one's handles."""

from __future__ import annotations

import numpy as np

from explorer.analysis.failures import misleading_look
from explorer.analysis.quantities import Quantity, system_words
from explorer.app.axes import Span, compact, short
from explorer.app.marks import DASHED, DOTTED, Marks
from explorer.app.state import State
from explorer.app.theme import LOOKS
from explorer.app.viewport import FEW, good_band, positions
from explorer.core.arrays import Ints
from explorer.core.kernels import canonical
from explorer.core.problem import stack_of

MOST_POINTS = 2500

_ANGLES = np.linspace(0, 2 * np.pi, 41)
_COS, _SIN = np.cos(_ANGLES), np.sin(_ANGLES)
_PIXELS = 460  # about the width and the height of the canvas
_Room = tuple[float, float, float]  # the left, right and level of a name or a point, in pixels
_CLEARANCE = (0.045, 0.07)  # of each range: how far handles keep from their system


def handle_reach(state: State, x: Span, y: Span) -> tuple[float, float]:
    """How far the selected system's handles sit from it: one standard deviation, if that is clear."""
    sds = state.problem.sds[state.screen.selected]
    return (
        max(float(sds[0]), _CLEARANCE[0] * x.width),
        max(float(sds[state.screen.constraint]), _CLEARANCE[1] * y.width),
    )


def drawn_systems(state: State) -> Ints:
    """The systems to draw, the least important first. Of very many, the most important."""
    k = len(state.problem.names)
    if k <= FEW:
        return np.arange(k)
    weight = state.problem.good.astype(float)
    if len(state.outcome.optimum.shares) == k:
        weight += state.outcome.optimum.shares
    return np.argsort(weight, kind="stable")[-MOST_POINTS:]


def draw_guides(marks: Marks, state: State, x: Span, y: Span) -> None:
    """The infeasible side with its threshold, and the band of good objectives with its edge."""
    problem, c, theme = state.problem, state.screen.constraint, state.theme
    bottom, top, inward = y.low, y.high, 1
    knob = {"marker": "square", "size": 13}
    if c:
        threshold, above = float(problem.thresholds[c - 1]), problem.senses[c - 1] == "<="
        colour, edge = theme.role(canonical.INFEASIBLE_BETTER), min(max(threshold, y.low), y.high)
        marks.boxes(
            x.low, x.high, *((edge, y.high) if above else (y.low, edge)), colour, alpha=0.09
        )
        marks.line([x.low, x.high], [threshold] * 2, colour, grip="threshold")
        marks.dots(
            x.at(0.98),
            threshold,
            theme.paper,
            edge=colour,
            grip="threshold",
            tip="Drag to move the threshold",
            **knob,
        )
        words = (
            f"infeasible: {short(problem.outputs[c], 20)} {'>' if above else '<'} {threshold:.6g}"
        )
        # The words go to whichever end of the line has fewer systems near it.
        near = problem.means[np.abs(problem.means[:, c] - threshold) < 0.15 * y.width, 0]
        left = (near < x.at(0.4)).sum() < (near > x.at(0.6)).sum()
        side = {"align": "left" if left else "right", "dy": -16 if above else 17, "size": "14px"}
        marks.texts(x.at(0.01 if left else 0.99), threshold, words, colour, **side)
        bottom, top, inward = (y.low, edge, 1) if above else (edge, y.high, -1)
    if (band := good_band(problem)) is not None:
        colour, level = theme.role(canonical.GOOD), y.at(0.5 - 0.465 * inward)
        marks.boxes(min(band), max(band), bottom, top, colour, alpha=0.13)
        marks.line([band[1]] * 2, [bottom, top], colour, dash=DASHED, grip="delta")
        marks.dots(
            band[1],
            level,
            theme.paper,
            edge=colour,
            grip="delta",
            tip="Drag to change the tolerance δ",
            **knob,
        )
        side = {"align": "left", "dx": 12} if band[1] < x.at(0.8) else {"align": "right", "dx": -12}
        marks.texts(band[1], level, f"δ = {problem.delta:.6g}", colour, size="14px", **side)


def draw_systems(marks: Marks, state: State, systems: Ints, x: Span, y: Span) -> None:
    """A marker for each system, with ellipses and names if there are few, and the selected on top."""
    problem, c, selected, theme = (
        state.problem,
        state.screen.constraint,
        state.screen.selected,
        state.theme,
    )
    few = len(problem.names) <= FEW
    xs, ys = positions(problem, c)
    all_roles = stack_of(problem).roles[0]
    leaders = [i for i in dict.fromkeys([problem.best, selected]) if i is not None]
    order = [
        *(systems.tolist() if not few else (i for i in systems.tolist() if i not in leaders)),
        *leaders,
    ]
    roles = all_roles[order].tolist()
    colours = {role: theme.role(role) for role in LOOKS}
    crowd = 0 if few else len(order) - len(leaders)
    marks.dots(
        xs[order],
        ys[order],
        [colours[role] for role in roles],
        marker=[LOOKS[role].marker for role in roles],
        size=[LOOKS[role].size * (0.4 if place < crowd else 1) for place, role in enumerate(roles)],
        alpha=[0.55] * crowd + [1.0] * (len(order) - crowd),
        grip=[f"system {i}" for i in order],
        tip=[
            f"{system_words(problem.names[i])}: {LOOKS[role].words}"
            for i, role in zip(order, roles, strict=True)
        ],
    )
    for i in systems.tolist() if few and c else [selected] if c else []:
        sds, rho = problem.sds[i], problem.correlations[i, 0, c]
        ring = xs[i] + sds[0] * _COS, ys[i] + sds[c] * (rho * _COS + np.sqrt(1 - rho**2) * _SIN)
        style = (
            {"width": 2.5}
            if i == selected
            else {"width": 1.3, "alpha": 0.65 if len(order) <= 12 else 0.3}
        )
        marks.line(*ring, colours[int(all_roles[i])], **style)
    marks.dots(xs[selected], ys[selected], None, edge=theme.ink, size=29)
    _draw_names(marks, state, order[::-1] if few else leaders[::-1], x, y)


def _draw_names(marks: Marks, state: State, systems: list[int], x: Span, y: Span) -> None:
    """Name the systems in this order, each at a corner of its point that is clear of the others.

    With no such corner, a name may cover a point only if it is a leader's or there are few.
    """
    problem, size = state.problem, 16 if len(systems) <= 12 else 13
    xs, ys = (values.tolist() for values in positions(problem, state.screen.constraint))
    spots = [
        (_PIXELS * (xs[i] - x.low) / x.width, _PIXELS * (ys[i] - y.low) / y.width) for i in systems
    ]
    names, points = list[_Room](), [(at - 5, at + 5, level) for at, level in spots]
    for place, (i, (at, level)) in enumerate(zip(systems, spots, strict=True)):
        if (at, level) in spots[:place]:
            continue
        hidden = spots.count((at, level)) - 1
        name = compact(problem.names[i], 18) + (f" and {hidden} more" if hidden else "")
        width = 0.6 * size * len(name)
        rooms = {
            (side, up): (left, left + width, level + up * size)
            for up in (1, -1)
            for side, left in ((-1, at - 11 - width), (1, at + 11))
            if (left > 3 if side < 0 else left + width < _PIXELS or at < width + 14)
        }
        free = [corner for corner, room in rooms.items() if _clear(room, names, size + 2)]
        clear = (corner for corner in free if _clear(rooms[corner], points, size - 1))
        if corner := next(clear, free[0] if free and (place < 2 or len(systems) <= 12) else None):
            names.append(rooms[corner])
            side, up = corner
            marks.texts(
                xs[i], ys[i], name, state.theme.ink, style="bold", size=f"{size}px",
                align="left" if side > 0 else "right", dx=11 * side, dy=-size * up,
            )  # fmt: skip


def _clear(room: _Room, others: list[_Room], height: float) -> bool:
    left, right, level = room
    return not any(
        left < end and start < right and abs(level - other) < height for start, end, other in others
    )


def draw_handles(marks: Marks, state: State, x: Span, y: Span) -> None:
    """The selected system's handles for its two standard deviations and their correlation."""
    problem, c, i, theme = (
        state.problem,
        state.screen.constraint,
        state.screen.selected,
        state.theme,
    )
    if not c:
        return
    px, py = problem.means[i, [0, c]]
    across, up = handle_reach(state, x, y)
    rho = float(problem.correlations[i, 0, c])
    # A handle that would leave the canvas waits at its edge.
    right, top = min(px + across, x.at(0.985)), min(py + up, y.at(0.975))
    low, slid = max(py - up, y.at(0.025)), min(max(px - rho * across, x.at(0.015)), x.at(0.985))
    objective, constraint = (short(problem.outputs[output], 20) for output in (0, c))
    handles = [
        (
            "sd-x",
            Quantity("sd", (i, 0)),
            f"standard deviation of {objective}",
            [px, right],
            [py, py],
            (13, 0),
        ),
        (
            "sd-y",
            Quantity("sd", (i, c)),
            f"standard deviation of {constraint}",
            [px, px],
            [py, top],
            (12, -8),
        ),
        (
            "correlation",
            Quantity("correlation", (i, 0, c)),
            "correlation",
            [px - across, px + across, slid],
            [low] * 3,
            (0, 14),
        ),
    ]
    for grip, quantity, words, xs, ys, (dx, dy) in handles:
        if quantity.is_free(problem):
            slides = quantity.kind == "correlation"
            marks.line(
                xs[:2], ys[:2], theme.ink, width=1.0, alpha=0.6, dash=DOTTED if slides else ()
            )
            look = {"marker": "diamond", "size": 15} if slides else {"size": 11}
            marks.dots(
                xs[-1],
                ys[-1],
                theme.paper,
                edge=theme.ink,
                grip=grip,
                tip=f"Drag to change the {words}",
                **look,
            )
            marks.texts(xs[-1], ys[-1], "ρ" if slides else "σ", theme.faint, dx=dx, dy=dy)


def draw_why(marks: Marks, state: State) -> None:
    """An arrow to where the selected system most likely appears when it misleads the optimum."""
    problem, c, i = state.problem, state.screen.constraint, state.screen.selected
    look = None if state.solving else misleading_look(problem, state.outcome.optimum_ways, i)
    if look is None:
        return
    start = [float(values[i]) for values in positions(problem, c)]
    end = [float(look[0]), float(look[c]) if c else start[1]]
    if end != start:
        marks.arrow(start, end, state.theme.faint)
        tip = f"Where {system_words(problem.names[i])} most likely appears when the selection goes wrong"
        marks.dots(end[0], end[1], state.theme.faint, size=3, tip=tip)
