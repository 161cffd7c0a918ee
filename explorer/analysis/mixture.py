"""What mixing the optimal shares into the PGS shares costs, and what it buys."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from explorer.core import checks
from explorer.core.allocation import allocate
from explorer.core.problem import Problem, stack_of
from explorer.core.rules import mixture


def mixture_curve(problem: Problem, epsilons: ArrayLike | None = None) -> pd.DataFrame:
    """The mixture rule at each ε (by default, 41 from 0 to 1).

    The columns are ``epsilon``; ``good rate``, the rate of a good selection; ``best rate``, that of
    selecting the best; ``bound``, below which the good rate cannot fall by Theorem 9 of Kim and
    Eckman (2024); and each system's share.
    """
    stack = stack_of(problem)
    given = (
        np.linspace(0, 1, 41)
        if epsilons is None
        else checks.to_array(epsilons, lambda _: "An epsilon")
    )
    values = given.ravel()
    shares = np.array([mixture(stack, epsilon).shares[0] for epsilon in values.tolist()]).reshape(
        -1, len(problem.names)
    )
    top, bottom = allocate(problem, "pgs").rate, allocate(problem, "optimal").rate
    columns: dict[str, Any] = {
        "epsilon": values,
        "good rate": [stack.rates(row[None])[0] for row in shares],
        "best rate": [stack.strict.rates(row[None])[0] for row in shares],
        "bound": top - values * (top - bottom) if top < np.inf else np.full(len(values), top),
    }
    names = [f"share of {name}" for name in problem.names]
    return pd.DataFrame(np.column_stack([*columns.values(), shares]), columns=[*columns, *names])
