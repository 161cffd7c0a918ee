"""Plain words for the edge cases of a problem."""

from __future__ import annotations

import math

import numpy as np

from explorer.core.arrays import Bools
from explorer.core.errors import listed, shown
from explorer.core.kernels.canonical import BEST, GOOD, MARGIN, NUDGE, TIED
from explorer.core.problem import Problem, stack_of
from explorer.core.stack import Stack


def _systems(problem: Problem, chosen: Bools) -> str:
    names = [shown(problem.names[i]) for i in np.flatnonzero(chosen)]
    return f"System{'s' if len(names) > 1 else ''} {listed(names)}"


def _ties(problem: Problem, stack: Stack) -> list[tuple[str, str]]:
    """What makes the rate zero, each with its remedy."""
    roles, found = stack.roles[0], []
    if (roles == TIED).any():
        tied = _systems(problem, (roles == TIED) | (roles == BEST))
        found.append((f"{tied} tie for best", "Set δ above 0 to accept any of them."))
    edge = (roles <= GOOD) & (stack.tables[0, :, MARGIN] == -NUDGE)
    if edge.any():
        verb = "lie" if edge.sum() > 1 else "lies"
        remedy = "Move the threshold, or raise δ until another system is good."
        found.append((f"{_systems(problem, edge)} {verb} exactly on a threshold", remedy))
    return found


def problem_notes(problem: Problem, greatest_rate: float, aims_at_best: bool) -> list[str]:
    """What a reader must know to make sense of an allocation for this problem."""
    stack, notes = stack_of(problem), []
    limit = "are the limit as the tie is approached"
    if stack.stuck[0]:
        notes += [
            f"{cause}, so no budget settles the selection: every rate is 0, efficiency is "
            f"undefined, and the shares {limit}. {remedy}"
            for cause, remedy in _ties(problem, stack)
        ]
    elif aims_at_best and stack.strict.stuck[0]:
        notes += [
            f"{cause}, so the shares of rules that ignore δ {limit}. The pgs rule is not affected."
            for cause, _ in _ties(problem, stack.strict)
        ]
    if stack.bests[0] < 0:
        notes.append(
            'No system is feasible, so the right answer is "none", and the rate is that of no '
            "system looking feasible. Loosen a threshold if one should be."
        )
    if greatest_rate == math.inf:
        cause = (
            "every system is good" if problem.good.all() else "the outputs that matter are exact"
        )
        notes.append(
            f"There is no way to select badly, as {cause}: any shares have an infinite rate."
        )
    return notes
