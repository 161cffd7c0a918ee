"""Experiments on all cores beside sim-tools, and what `select` saves on the shipped model."""

import statistics
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from sim_tools.ovs.fixed_budget import OCBA
from sim_tools.ovs.toy_models import custom_gaussian_model

import explorer as ex
from benchmarks.timing import report, seconds
from explorer.examples import POLICIES, inventory
from explorer.lessons.catalogue import kim_eckman

RUNS, DELTA = 400, 0.3
BUDGETS = {
    "default": (100, 150, 200, 250, 300, 400),
    "equal": (200, 400, 800, 1200, 1400, 1600, 2000, 2400),
}


def ocba_speed():
    means = np.arange(1.0, 11)  # positive, or sim-tools misestimates variances
    sds = np.full(10, 3.0)

    def ours(runs):
        ex.experiment(
            ex.Problem(means, sds),
            "ocba",
            budget=5000,
            macroreplications=runs,
            seed=1,
            progress=False,
        )

    def theirs():
        for _ in range(20):
            OCBA(custom_gaussian_model(means, sds), 10, 5000, 50, n_0=5, obj="min").solve()

    ours(2)
    pairs = [(8000 / seconds(lambda: ours(8000)), 20 / seconds(theirs)) for _ in range(5)]
    fast, slow = map(statistics.median, zip(*pairs, strict=True))
    report(
        "OCBA macroreplications a second",
        f"{fast:,.0f} against {slow:.0f}: {fast / slow:.0f} times",
        "100 times",
    )


def chosen(procedure, seed):
    """The selection at each budget. Batches of 50 end on every one of them."""
    study = ex.Study(
        POLICIES,
        budget=BUDGETS[procedure][-1],
        delta=DELTA,
        thresholds=[0.95],
        senses=">=",
        procedure=procedure,
        seed=seed,
    )
    picks, spent = [], 0
    while requests := study.ask():
        for request in requests:
            study.tell(request, inventory(request.system, np.random.default_rng(request.seed)))
        if (spent := spent + len(requests)) in BUDGETS[procedure]:
            picks.append(study.result().best)
    return picks


def savings():
    truth = ex.select(
        inventory,
        POLICIES,
        100_000,
        thresholds=[0.95],
        senses=">=",
        delta=DELTA,
        procedure="equal",
        seed=0,
        progress=False,
    )
    good = {policy for policy, is_good in zip(POLICIES, truth.problem.good, strict=True) if is_good}
    with ProcessPoolExecutor() as pool:
        for procedure, budgets in BUDGETS.items():
            picks = pool.map(chosen, [procedure] * RUNS, range(1, RUNS + 1), chunksize=20)
            rates = np.mean([[pick in good for pick in run] for run in picks], axis=0)
            reached = int((rates >= 0.95).argmax())
            assert reached > 0, rates
            needed = np.interp(
                0.95, rates[reached - 1 : reached + 1], budgets[reached - 1 : reached + 1]
            )
            report(
                f"replications to choose well 95% of the time, {procedure}",
                f"about {round(needed, -1):.0f}  {rates.round(3).tolist()}",
            )


def main():
    ocba_speed()
    procedures = ["static-best", "static", "plug-in-best", "plug-in"]
    taken = seconds(
        lambda: ex.experiment(
            kim_eckman(1), procedures, budget=2000, macroreplications=10_000, seed=1, progress=False
        )
    )
    report("Kim and Eckman's Figure 4", f"{taken:.1f} s", "30 s")
    savings()


if __name__ == "__main__":
    main()
