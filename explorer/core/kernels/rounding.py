"""The two halves of `apportion`, on either side of its sort."""

from __future__ import annotations

import numpy as np

from explorer.core.arrays import Floats, Ints
from explorer.core.kernels.jit import kernel


@kernel
def fill(shares: Floats, budgets: Ints, floors: Ints) -> tuple[Ints, Floats]:
    """Return the whole parts of what to add, and minus their remainders (1 where nothing is added)."""
    count, k = shares.shape
    added, keys = np.zeros((count, k), np.int64), np.empty((count, k))
    for b in range(count):
        level = np.inf
        while True:  # each pass leaves out the systems already past the level, which lowers it
            total, weight = float(budgets[b]), 0.0
            for i in range(k):
                if shares[b, i] > 0.0 and floors[b, i] <= level * shares[b, i]:
                    total += floors[b, i]
                    weight += shares[b, i]
            if not total / weight < level:
                break
            level = total / weight
        for i in range(k):
            wanted = level * shares[b, i] - floors[b, i]
            keys[b, i] = 1.0
            if wanted > 0.0:
                added[b, i] = int(wanted)
                keys[b, i] = added[b, i] - wanted
    return added, keys


@kernel
def round_off(added: Ints, keys: Floats, order: Ints, budgets: Ints) -> None:
    """Give what is left of each budget to the largest remainders."""
    count, k = added.shape
    for b in range(count):
        left, largest = budgets[b], order[b, 0]
        for i in range(k):
            left -= added[b, i]
            largest = i if added[b, i] > added[b, largest] else largest
        for place in range(k):
            if left > 0 and keys[b, order[b, place]] < 1.0:
                added[b, order[b, place]] += 1
                left -= 1
        added[b, largest] += left  # not 0 only through rounding, past about 1e14
