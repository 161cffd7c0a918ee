"""From shares to whole replications."""

from __future__ import annotations

import numpy as np

from explorer.core.arrays import Floats, Ints


def apportion(shares: Floats, budgets: Ints, floors: Ints) -> Ints:
    """Whole numbers to add to ``floors``, summing to the budget, for each row of ``shares``.

    The totals are max(floor, level x share) at the level that spends the budget, rounded by
    largest remainder. So a system that is already past its share, or has none, gets nothing.
    """
    rows = np.arange(len(shares))[:, None]
    with np.errstate(all="ignore"):
        order = np.where(shares > 0, floors / shares, np.inf).argsort(axis=1, kind="stable")
        filled = budgets[:, None] + floors[rows, order].cumsum(axis=1)
        levels = (filled / shares[rows, order].cumsum(axis=1)).min(axis=1, keepdims=True)
    wanted = np.maximum(levels * shares - floors, 0.0)
    added: Ints = wanted.astype(np.int64)
    remainders = np.where(wanted > 0, wanted - added, -1.0)
    added[rows, (-remainders).argsort(axis=1, kind="stable")] += (
        np.arange(shares.shape[1])
        < np.minimum(budgets - added.sum(axis=1), (wanted > 0).sum(axis=1))[:, None]
    )
    added[rows[:, 0], wanted.argmax(axis=1)] += budgets - added.sum(axis=1)  # rounding, past 1e14
    return added
