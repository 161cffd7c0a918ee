"""Running means and covariances of several runs at once."""

from __future__ import annotations

import numpy as np

from explorer.core.arrays import Floats, Ints
from explorer.core.kernels.sampling import absorb


class Statistics:
    """Welford's updates, so a mean of 1e9 with a spread of 1 loses nothing.

    With ``keep``, the replications themselves are kept as well, for the estimators that need them.
    """

    def __init__(self, runs: int, systems: int, outputs: int, keep: bool = False) -> None:
        self.counts = np.zeros((runs, systems), np.int64)
        self._first = np.zeros((runs, systems, outputs))  # each system's first replication
        self._sums = np.zeros((runs, systems, outputs))  # of the differences from it
        self._scatter = np.zeros((runs, systems, outputs, outputs))
        self._kept: list[tuple[Ints, Ints, Floats]] | None = [] if keep else None

    def add(self, runs: Ints, systems: Ints, values: Floats) -> None:
        """Take in replications, a row of ``values`` each."""
        absorb(self.counts, self._first, self._sums, self._scatter, runs, systems, values)
        if self._kept is not None:
            self._kept.append((runs, systems, values))

    def means(self, runs: Ints | slice = slice(None)) -> Floats:
        """Sample means. Those of whole numbers are correctly rounded, so that equal ones tie."""
        counts, first, sums = (
            np.maximum(self.counts[runs], 1)[:, :, None],
            self._first[runs],
            self._sums[runs],
        )
        whole = (first == np.rint(first)) & (np.abs(first) < 1e6)
        return np.where(whole, (first * counts + sums) / counts, first + sums / counts)

    def noise(self, runs: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
        """Sample standard deviations and correlations. An output that never varied has 0 of each."""
        scatter = self._scatter[runs]
        roots = np.sqrt(np.einsum("...ii->...i", scatter))
        sds = roots / np.sqrt(np.maximum(self.counts[runs] - 1, 1))[:, :, None]
        if scatter.shape[-1] == 1:
            return sds, np.ones(scatter.shape)
        scales = roots[..., None] * roots[..., None, :]
        correlations = np.divide(
            scatter, scales, out=np.zeros_like(scatter), where=scales > 0
        ).clip(-1, 1)
        np.einsum("...ii->...i", correlations)[...] = 1.0
        return sds, correlations

    def replications(self, run: int) -> list[Floats]:
        """One run's replications of each system, if they are kept."""
        assert self._kept is not None
        runs, systems, values = (np.concatenate(part) for part in zip(*self._kept, strict=True))
        self._kept = [(runs, systems, values)]
        systems, values = systems[runs == run], values[runs == run]
        return np.split(values[systems.argsort(kind="stable")], self.counts[run].cumsum()[:-1])
