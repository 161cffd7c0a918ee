"""Published figures, shared by the tests and by ``python -m benchmarks.validation``."""

import numpy as np

import explorer as ex

EPSILON = 10**-0.5
CORRELATIONS = (-0.15, 0.0, 0.3)

# Batur and Kim (2005). Table 1: the means of five constraints, in tolerances.
CONFIGURATIONS = {
    "D1": [-1] * 5, "D2": [-1, -2, -3, -4, -5], "D3": [-10] * 5,
    "A1": [-2, -2, -0.5, -0.5, -0.5], "A2": [0] * 5, "A3": [0.5] * 5,
    "U1": [-2, -2, 1, 1, 1], "U2": [1] * 5, "U3": [1, 2, 3, 4, 5],
}  # fmt: skip
# Tables 2 and 3: F_B then F_A at each correlation, from 10,000 macroreplications.
REPLICATIONS = {
    "D1": [72, 71, 71, 71, 68, 66], "D2": [47, 47, 47, 47, 46, 46], "D3": [11] * 6,
    "A1": [87, 87, 85, 85, 82, 81], "A2": [49, 22, 52, 26, 60, 37], "A3": [27, 10, 28, 11, 31, 17],
    "U1": [25, 20, 25, 20, 27, 24], "U2": [19, 10, 20, 10, 22, 12], "U3": [11, 10, 11, 10, 11, 10],
}  # fmt: skip
CORRECT = {
    "D1": [0.961, 0.961, 0.962, 0.952, 0.961, 0.930], "D2": [0.992, 0.992, 0.993, 0.993, 0.992, 0.992],
    **{name: [1.0] * 6 for name in ("D3", "U1", "U2", "U3")},
}  # fmt: skip

# Bad selections by Kim and Eckman's procedures in each configuration, from an independent
# implementation with 4,000 macroreplications and a budget of 2,000.
BAD_SELECTIONS = {
    1: {"plug-in": 0.25, "mixture": 0.004, "mixture-0.75": 0.001, "plug-in-best": 0.003},
    2: {"plug-in": 0.0005, "mixture": 0.0003, "mixture-0.75": 0.0, "plug-in-best": 0.008},
}


def batur_kim(names, correlation, method, runs):
    means = [[0, *np.multiply(CONFIGURATIONS[name], EPSILON)] for name in names]
    correlations = np.eye(6)
    correlations[1:, 1:] = np.where(np.eye(5), 1, correlation)
    problem = ex.Problem(means, 1, correlations, thresholds=0)
    return ex.check_feasibility(
        problem, tolerances=EPSILON, method=method, seed=1, macroreplications=runs
    )
