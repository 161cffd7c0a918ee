import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

import explorer as ex
from explorer.analysis.failures import misleading_look, ways_to_fail
from tests.problems import random_problem, seeds


def test_each_way_has_its_closed_form():
    problem = ex.Problem([[0, -1], [2, -1], [-1, 3]], thresholds=[0], names=list("abc"))
    table = ex.failure_rates(problem, [1, 1, 1])
    assert table["system"].tolist() == [None, "b", "c"]
    assert table["rate"].tolist() == approx([1 / 6, 1 / 3, 3 / 2])
    assert table["binding"].tolist() == [True, False, False]


@given(seeds, st.sampled_from(["", "tradeoff"]))
def test_the_likeliest_looks_cost_exactly_the_rate(seed, traits):
    problem = random_problem(seed, traits)
    shares = np.random.default_rng(seed).dirichlet(np.full(len(problem.names), 2))
    ways = ways_to_fail(problem, shares)
    assume(ways.binding.sum() == 1)
    cost = 0
    for i in np.flatnonzero(problem.good | ways.binding[:-1]):
        if (look := misleading_look(problem, ways, i)) is not None:
            move = look - problem.means[i]
            cost += shares[i] * move @ np.linalg.solve(problem.covariances[i], move) / 2
            assert problem.good[i] or (look[1:] <= 1e-9).all()
    assert cost == approx(ex.rate(problem, shares), rel=1e-6)
