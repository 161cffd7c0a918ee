"""What the benchmarks share."""

import statistics
import time


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_time(work, problems, repeats=1):
    """The median over problems. Each run gets a fresh copy, so nothing is remembered."""

    def once(problem):
        fresh = problem.replace()
        return seconds(lambda: work(fresh))

    return statistics.median(
        statistics.median(once(problem) for _ in range(repeats)) for problem in problems
    )


def report(label, figure, target=""):
    print(f"{label:<58} {figure:<44} {f'target: {target}' if target else ''}", flush=True)
