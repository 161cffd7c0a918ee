"""From shares to whole replications."""

from __future__ import annotations

from explorer.core.arrays import Floats, Ints, frozen
from explorer.core.kernels.rounding import fill, round_off


def apportion(shares: Floats, budgets: Ints, floors: Ints) -> Ints:
    """Whole numbers to add to ``floors``, summing to the budget, for each row of ``shares``.

    The totals are max(floor, level x share) at the level that spends the budget, rounded by
    largest remainder. So a system that is already past its share, or has none, gets nothing.
    """
    added, keys = fill(frozen(shares), budgets, floors)
    round_off(added, keys, keys.argsort(axis=1, kind="stable"), budgets)
    return added
