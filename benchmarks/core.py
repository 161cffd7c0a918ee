"""The solvers through the public API, beside a conic program."""

import os
import resource
from functools import partial
from pathlib import Path

import explorer as ex
from benchmarks.conic import conic_rate
from benchmarks.timing import median_time, report
from explorer.lessons.generator import random_problem


def beside_baseline(label, problems, rule, target):
    disagreement = max(
        abs(conic_rate(each) / ex.allocate(each, rule).rate - 1) for each in problems
    )
    assert disagreement < 1e-4, disagreement
    ours, theirs = (
        median_time(partial(ex.allocate, rule=rule), problems, 15),
        median_time(conic_rate, problems, 3),
    )
    report(
        label,
        f"{ours * 1e3:.3f} ms against {theirs * 1e3:.1f} ms: {theirs / ours:.0f} times",
        target,
    )
    report(
        "  building the Problem, not counted above",
        f"{median_time(ex.Problem.replace, problems, 5) * 1e3:.3f} ms",
    )


def main():
    ex.compare(random_problem(5, seed=0))
    previous = None
    for k in (1_000, 10_000, 100_000):
        problems = (random_problem(k, 5, seed=seed) for seed in range(7))
        taken = median_time(partial(ex.allocate, rule="optimal"), problems, 5)
        growth = f": {taken / previous:.1f} times the last" if previous else ""
        report(
            f"optimal, {k:,} systems, 5 constraints",
            f"{taken * 1e3:.2f} ms{growth}",
            "15 times" if previous else "",
        )
        previous = taken
    report(
        "  peak memory of this process",
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB",
        "1 GB",
    )

    problems = [random_problem(1000, 5, seed=seed) for seed in range(7)]
    beside_baseline("optimal, 1,000 systems, 5 constraints", problems, "optimal", "200 times")
    for s in (0, 1, 5):
        problems = [random_problem(10, s, seed=seed, delta=1.5) for seed in range(60)]
        several = [each for each in problems if 1 < each.good.sum() < 10][:15]
        beside_baseline(
            f"pgs, 10 systems of which several good, {s} constraints", several, "pgs", "50 times"
        )
    problems = [random_problem(10_000, 5, seed=seed, delta=0.5) for seed in range(5)]
    report(
        "pgs, 10,000 systems, 5 constraints, about 550 good",
        f"{median_time(ex.allocate, problems) * 1e3:.1f} ms",
    )
    if folder := os.environ.get("EXPLORER_FIELD_DATA"):
        ward = ex.Problem.load(Path(folder) / "reference" / "ward.json")
        report("pgs, the ward study", f"{median_time(ex.allocate, [ward], 15) * 1e3:.2f} ms", "1 s")


if __name__ == "__main__":
    main()
