import numpy as np
import pytest
from pytest import approx
from scipy import stats

import explorer as ex
from explorer.lessons.catalogue import kim_eckman
from tests.conftest import CASES
from tests.problems import random_problem


@pytest.mark.parametrize(
    "case", [case for case in CASES if "finite" in case], ids=lambda case: case["name"]
)
def test_finite_cases(case):
    found = ex.error_probability(ex.Problem(**case["problem"]), case["finite"]["counts"])
    assert found == approx(case["finite"]["error_probability"], rel=1e-4, abs=0)


@pytest.mark.parametrize("counts", [(3, 5), (1700, 900), (1, 1500), (5000, 5000)])
def test_two_systems_against_the_closed_form(counts):
    expected = stats.norm.sf(1 / np.sqrt(1 / counts[0] + 6.25 / counts[1]))
    assert ex.error_probability(ex.Problem([1e9, 1e9 + 1], [1, 2.5]), counts) == approx(
        expected, rel=1e-4, abs=0
    )


def test_a_probability_near_1e_minus_30():
    expected = stats.norm.sf(np.sqrt(263 / 2))
    assert 1e-31 < expected < 1e-29
    assert ex.error_probability(ex.Problem([0, 1]), [263, 263]) == approx(expected, rel=1e-4, abs=0)


@pytest.mark.parametrize("traits", ["", "singular", "exact", "tied exact"])
@pytest.mark.parametrize(("seed", "s"), list(enumerate([0, 1, 1, 1, 2, 2, 3, 5])))
def test_against_simulation(traits, seed, s):
    problem, rng, runs = (
        random_problem(seed, traits, k=5, s=s, delta=0.3),
        np.random.default_rng(seed),
        200_000,
    )
    problem = problem.replace(sds=3 * problem.sds)
    counts = rng.integers(1, 6, 5)
    means = np.stack(
        [
            rng.multivariate_normal(m, c / n, runs, method="eigh")
            for m, c, n in zip(problem.means, problem.covariances, counts, strict=True)
        ],
        axis=1,
    )
    means = np.where(problem.sds > 0, means, problem.means)
    scores = np.where(
        (means[:, :, 1:] <= 0).all(axis=2), means[:, :, 0] + 1e-9 * rng.random((runs, 5)), np.inf
    )
    nobody = np.isinf(scores).all(axis=1)
    simulated = np.where(nobody, problem.good.any(), ~problem.good[scores.argmin(axis=1)]).mean()
    found = ex.error_probability(problem, counts)
    assert (
        abs(found - simulated)
        <= 4 * np.hypot(np.sqrt(found * (1 - found) / runs), found.standard_error) + 2 / runs
    )


def test_correlated_constraints_report_their_error_and_hold_in_the_tail():
    # A second constraint that is never near its threshold changes nothing.
    pair = ex.Problem([[0, -1], [0.5, 0.6]], correlations=0.5, thresholds=[0])
    triple = ex.Problem([[0, -1, -99], [0.5, 0.6, -99]], correlations=0.5, thresholds=[0, 0])
    found = ex.error_probability(triple, [200, 200])
    assert found == approx(ex.error_probability(pair, [200, 200]), rel=1e-3, abs=0)
    assert found < 1e-15
    assert (
        0
        < ex.error_probability(
            triple.replace(means=[[0, -1, -1], [0.5, 0.6, 0.2]]), [9, 9]
        ).standard_error
        < 1e-5
    )


def test_a_system_with_no_replication_cannot_be_selected():
    problem = ex.Problem([0, 1, 2])
    assert ex.error_probability(problem, [0, 5, 5]) == 1
    assert ex.error_probability(problem, [60, 0, 60]) == approx(
        stats.norm.sf(2 * 30**0.5), rel=1e-4, abs=0
    )


@pytest.mark.parametrize("rule", ["pgs", "equal"])
def test_budget_for_is_just_enough(rule):
    problem = kim_eckman(1)
    budget, found = ex.budget_for(problem, 0.99, rule), ex.allocate(problem, rule)
    chances = ex.budget_curve(problem, [budget - 1, budget], [rule])["error probability"]
    assert (
        chances[0]
        > 0.01
        >= chances[1]
        == ex.error_probability(problem, found.counts(budget, minimum=1))
    )


def test_the_asymptotic_optimum_can_lose_at_a_small_budget():
    chances = ex.budget_curve(kim_eckman(2), [50, 20_000], ["pgs", "equal"])[
        "error probability"
    ].tolist()
    assert chances[0] > chances[2]
    assert chances[1] < chances[3]


def test_an_unreachable_confidence_says_why():
    with pytest.raises(ex.InputError, match=r"cannot be reached.*0\.5.*tie for best"):
        ex.budget_for(ex.Problem([0, 0]))
    with pytest.raises(ex.InputError, match=r"such as 0\.95"):
        ex.budget_for(ex.Problem([0, 1]), 95)
