"""The inner loops of sequential procedures."""

from __future__ import annotations

import numpy as np

from explorer.core.arrays import Floats, Ints
from explorer.core.kernels.jit import kernel


@kernel
def absorb(
    counts: Ints,
    first: Floats,
    sums: Floats,
    scatter: Floats,
    runs: Ints,
    systems: Ints,
    values: Floats,
) -> None:
    """Add replications to running statistics, which are kept relative to each system's first one."""
    outputs = values.shape[1]
    surprise = np.empty(outputs)
    for row in range(len(values)):
        b, i = runs[row], systems[row]
        n = counts[b, i]
        counts[b, i] = n + 1
        for a in range(outputs):
            if n == 0:
                first[b, i, a] = values[row, a]
            value = values[row, a] - first[b, i, a]
            surprise[a] = value - sums[b, i, a] / max(n, 1)
            sums[b, i, a] += value
        weight = n / (n + 1)
        for a in range(outputs):
            for c in range(outputs):
                scatter[b, i, a, c] += weight * (surprise[a] * surprise[c])


@kernel
def deal(owed: Ints, spent: Ints, stop: int) -> tuple[Ints, Ints, Ints]:
    """Take what each run owes, a system at a time in turn, until it has spent ``stop``.

    Returns the run, the system and the run's serial number of each replication taken.
    """
    count, k = owed.shape
    takes = np.zeros(count, np.int64)
    size = 0
    for b in range(count):
        for i in range(k):
            takes[b] += owed[b, i]
        takes[b] = min(takes[b], stop - spent[b])
        size += takes[b]
    runs, systems, serials = (
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )
    waiting, row = np.empty(k, np.int64), 0
    for b in range(count):
        end, left = row + takes[b], k
        for i in range(k):
            waiting[i] = i
        while row < end:
            still = 0
            for place in range(left):
                i = waiting[place]
                if owed[b, i] > 0 and row < end:
                    runs[row], systems[row], serials[row] = b, i, spent[b]
                    owed[b, i] -= 1
                    spent[b] += 1
                    row += 1
                    waiting[still] = i
                    still += 1
            left = still
    return runs, systems, serials


@kernel
def colour(means: Floats, factors: Floats, systems: Ints, noise: Floats) -> Floats:
    """Turn rows of standard noise into replications of these systems."""
    outputs = means.shape[1]
    values = np.empty((len(systems), outputs))
    for row in range(len(systems)):
        i = systems[row]
        for a in range(outputs):
            total = 0.0
            for c in range(outputs):
                total += factors[i, a, c] * noise[row, c]
            values[row, a] = means[i, a] + total
    return values
