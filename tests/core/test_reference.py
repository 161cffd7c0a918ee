"""Against the conic programs in cases.json, published figures, and a real study."""

import numpy as np
import pytest
from pytest import approx

import explorer as ex
from tests.conftest import CASES


@pytest.mark.parametrize(
    ("case", "rule"),
    [
        pytest.param(case, rule, id=f"{n} {case['name']}: {rule}")
        for n, case in enumerate(CASES)
        for rule in case["rules"]
    ],
)
def test_case(case, rule):
    problem, expected = ex.Problem(**case["problem"]), case["rules"][rule]
    found = ex.allocate(problem, rule)
    assert found.rate == approx(expected["rate"], rel=1e-4)
    assert ex.rate(problem, found.shares) == approx(found.rate, rel=1e-12)
    if rule != "pgs":
        assert found.shares == approx(expected["shares"], abs=1e-4)


def test_three_systems_of_hunter_2011():
    found = ex.allocate(ex.Problem([[0, -2], [2, -1], [2, -2]], thresholds=[0]))
    assert found.shares == approx([2**0.5 - 1, 1 - 0.5**0.5, 1 - 0.5**0.5], abs=1e-10)
    assert found.rate == approx(6 - 4 * 2**0.5, rel=1e-10)


def test_ocba_example_of_chen_and_lee():
    problem = ex.Problem([1, 2, 3, 4, 5], np.sqrt([1, 1, 9, 9, 4]))
    assert ex.allocate(problem, "ocba-co").counts(50).tolist() == [11, 9, 19, 9, 2]
    assert ex.allocate(problem).shares == approx(
        [0.26832, 0.24098, 0.32398, 0.13400, 0.03271], abs=1e-5
    )


@pytest.mark.parametrize(
    ("delta", "good", "greatest", "equal", "share"),
    [(0, 1, 3.557e-8, 3.414e-10, 0.212), (0.1, 66, 1.686e-4, 8.70e-6, 0.030)],
)
def test_ward_study(field_data, delta, good, greatest, equal, share):
    problem = ex.Problem.load(field_data / "reference" / "ward.json").replace(delta=delta)
    found = ex.allocate(problem)
    assert (problem.names[problem.best], problem.good.sum()) == ("404", good)
    assert found.rate == approx(greatest, rel=5e-4)
    assert ex.allocate(problem, "equal").rate == approx(equal, rel=5e-4, abs=0)
    assert found.shares[problem.best] == approx(share, abs=5e-4)
    assert np.count_nonzero(found.shares[problem.good]) == 1
