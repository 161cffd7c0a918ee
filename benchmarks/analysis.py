"""Sweeps and maps with 10 systems, beside calling `allocate` at every point."""

import explorer as ex
from benchmarks.timing import median_time, report
from explorer.analysis.quantities import Quantity


def point_by_point(problem):
    quantity = Quantity("mean", (1, 0))
    for value in ex.sweep(problem, quantity, rules=["equal"]).values:
        ex.compare(quantity.set(problem, value))


def main():
    for s in (0, 1, 5):
        problems = [ex.random_problem(10, s, seed=seed, delta=1.0) for seed in range(9)]
        ex.sweep(problems[0], ("mean", 1))
        ours, plain = (
            median_time(lambda each: ex.sweep(each, ("mean", 1)), problems, 5),
            median_time(point_by_point, problems[:3]),
        )
        report(
            f"sweep of 200 points and all rules, {s} constraints",
            f"{ours * 1e3:.0f} ms against {plain * 1e3:.0f} ms point by point",
            "30 ms",
        )
        for show in ("zero", "efficiency"):
            taken = median_time(
                lambda each, show=show: ex.region_map(
                    each, 1, show=show, rule="pgs" if show == "zero" else "score"
                ),
                problems,
                3,
            )
            report(f"map of 100 by 100, {show}, {s} constraints", f"{taken * 1e3:.0f} ms", "300 ms")


if __name__ == "__main__":
    main()
