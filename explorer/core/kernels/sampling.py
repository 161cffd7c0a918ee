"""The inner loops of sequential procedures."""

from __future__ import annotations

import math

import numpy as np

from explorer.core.arrays import Floats, Ints
from explorer.core.kernels.jit import kernel


@kernel
def absorb(
    counts: Ints,
    first: Floats,
    sums: Floats,
    products: Floats,
    runs: Ints,
    systems: Ints,
    values: Floats,
) -> None:
    """Add replications to the sums and products of differences from each system's first one."""
    outputs = values.shape[1]
    for row in range(len(values)):
        b, i = runs[row], systems[row]
        if counts[b, i] == 0:
            for a in range(outputs):
                first[b, i, a] = values[row, a]
        counts[b, i] += 1
        if outputs == 1:  # the loops below cost more than their one pass
            own = values[row, 0] - first[b, i, 0]
            sums[b, i, 0] += own
            products[b, i, 0, 0] += own * own
            continue
        for a in range(outputs):
            own = values[row, a] - first[b, i, a]
            sums[b, i, a] += own
            for c in range(outputs):
                products[b, i, a, c] += own * (values[row, c] - first[b, i, c])


@kernel
def summarise(
    counts: Ints, first: Floats, sums: Floats, products: Floats, runs: Ints
) -> tuple[Floats, Floats, Floats]:
    """Return these runs' sample means, standard deviations and correlations.

    Means of whole numbers are correctly rounded, so that equal ones tie. An output that never
    varied has a standard deviation and correlations of 0.
    """
    k, outputs = first.shape[1:]
    means, sds = np.empty((len(runs), k, outputs)), np.empty((len(runs), k, outputs))
    correlations = np.empty((len(runs), k, outputs, outputs))
    for row, b in enumerate(runs):
        for i in range(k):
            n = max(counts[b, i], 1)
            for a in range(outputs):
                start, total = first[b, i, a], sums[b, i, a]
                whole = abs(start) < 1e6 and start == int(start) and total != 0.0
                means[row, i, a] = (start * n + total) / n if whole else start + total / n
                sds[row, i, a] = math.sqrt(
                    max(products[b, i, a, a] - total * total / n, 0.0) / max(n - 1, 1)
                )
                correlations[row, i, a, a] = 1.0
                for c in range(a):
                    scale = (n - 1) * sds[row, i, a] * sds[row, i, c]
                    rho = (
                        (products[b, i, a, c] - total * sums[b, i, c] / n) / scale
                        if scale > 0.0
                        else 0.0
                    )
                    correlations[row, i, a, c] = correlations[row, i, c, a] = min(
                        max(rho, -1.0), 1.0
                    )
    return means, sds, correlations


@kernel
def deal(owed: Ints, spent: Ints, stop: int, page: Floats) -> tuple[Ints, Ints, Floats]:
    """Take what each run owes until it has spent ``stop``; if not all, then in proportion.

    Returns the run, the system and the noise of each replication taken. A run's nth replication
    gets row n of its ``page``, counting round and round.
    """
    (count, k), (_, length, outputs) = owed.shape, page.shape
    totals, size = np.zeros(count, np.int64), 0
    for b in range(count):
        for i in range(k):
            totals[b] += owed[b, i]
        size += min(totals[b], stop - spent[b])
    runs, systems, noise = (
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty((size, outputs)),
    )
    row = 0
    for b in range(count):
        left, unseen, at = min(totals[b], stop - spent[b]), totals[b], spent[b] % length
        spent[b] += left
        for a in range(outputs):
            for step in range(left):
                noise[row + step, a] = page[b, at + step, a]
        for i in range(k):
            take = owed[b, i] if left == unseen else owed[b, i] * left // unseen
            left, unseen = left - take, unseen - owed[b, i]
            owed[b, i] -= take
            for _ in range(take):
                runs[row], systems[row] = b, i
                row += 1
    return runs, systems, noise


@kernel
def colour(means: Floats, factors: Floats, systems: Ints, noise: Floats) -> Floats:
    """Turn rows of standard noise into replications of these systems."""
    outputs = means.shape[1]
    values = np.empty((len(systems), outputs))
    for row in range(len(systems)):
        i = systems[row]
        if outputs == 1:
            values[row, 0] = means[i, 0] + factors[i, 0, 0] * noise[row, 0]
            continue
        for a in range(outputs):
            total = 0.0
            for c in range(outputs):
                total += factors[i, a, c] * noise[row, c]
            values[row, a] = means[i, a] + total
    return values
