"""The baseline: the same optimum as one vectorised second-order cone program.

A failure mode has rate at least 1 exactly when its dual has multipliers l >= 0 with
l.m - (l' Sigma_j l / n_j + sum_i l_i^2 var_i / n_i) / 2 + (fallen systems' n_i F_i) >= 1.
Each quadratic over a count is a rotated cone, and all cones of a kind are one constraint.
"""

import cvxpy as cp
import numpy as np
from scipy import sparse


def rotated_cones(rows, a, b):
    """||row q||^2 <= a_q b_q for every q."""
    return cp.SOC(a + b, cp.hstack([2 * rows, cp.reshape(a - b, (-1, 1), order="C")]), axis=1)


def conic_rate(problem):
    """The greatest rate of a problem that minimises subject to outputs of at most 0."""
    means, sds, covariances = problem.means, problem.sds, problem.covariances
    d = means.shape[1]
    good, bad = np.flatnonzero(problem.good), np.flatnonzero(~problem.good)
    falls = np.min((means[good, 1:] / sds[good, 1:]) ** 2 / 2, axis=1, initial=np.inf)
    order = np.argsort(means[good, 0] + sds[good, 0] * np.sqrt(2 * falls))
    good, falls = good[order], falls[order]
    levels = len(good) if d > 1 else 1
    rival, level = np.repeat(bad, levels), np.tile(np.arange(levels), len(bad))
    mode, beaten = np.nonzero(np.arange(len(good)) >= level[:, None])
    modes, pairs = len(rival), len(mode)
    per_mode = sparse.csr_array((np.ones(pairs), (mode, np.arange(pairs))))

    n = cp.Variable(len(means), nonneg=True)
    pulls, own, theirs = cp.Variable(pairs, nonneg=True), cp.Variable(modes), cp.Variable(pairs)
    multipliers = cp.reshape(per_mode @ pulls, (modes, 1), order="C")
    gain = per_mode @ cp.multiply(means[rival[mode], 0] - means[good[beaten], 0], pulls)
    constraints = []
    if d > 1:
        pushes = cp.Variable((modes, d - 1), nonneg=True)
        multipliers = cp.hstack([multipliers, pushes])
        gain += cp.sum(cp.multiply(means[rival, 1:], pushes), axis=1)
        if levels > 1:
            gain += ((np.arange(len(good)) < level[:, None]) * falls) @ n[good]
        constraints.append(falls @ n[good] >= 1)
    roots = np.linalg.cholesky(covariances[rival]).swapaxes(1, 2)
    blocks = sparse.bsr_array((roots, np.arange(modes), np.arange(modes + 1))).tocsr()
    whitened = cp.reshape(blocks @ cp.vec(multipliers, order="C"), (modes, d), order="C")
    spreads = cp.reshape(cp.multiply(sds[good[beaten], 0], pulls), (pairs, 1), order="C")
    constraints += [
        rotated_cones(whitened, n[rival], own),
        rotated_cones(spreads, n[good[beaten]], theirs),
        gain - (own + per_mode @ theirs) / 2 >= 1,
    ]
    return 1 / cp.Problem(cp.Minimize(cp.sum(n)), constraints).solve(cp.CLARABEL)
