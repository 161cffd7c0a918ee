"""A safeguarded secant search, written as a step so that kernels need not pass functions."""

from __future__ import annotations

import math

from explorer.core.kernels.jit import helper

# The bracket's ends, the last point and its value, and the lengths of the last two steps.
Search = tuple[float, float, float, float, float, float]

NEW_SEARCH: Search = (-math.inf, math.inf, math.nan, math.nan, math.inf, math.inf)


@helper
def secant_step(search: Search, z: float, value: float) -> tuple[Search, float]:
    """Record a decreasing function's value at z, and return the next point to try.

    The functions here are logarithms of balance equations against the logarithm of a count, with
    a slope near -2. They may jump or be infinite, and the search then bisects.
    """
    low, high, previous, previous_value, last_step, older_step = search
    if value > 0.0:
        low = z
    else:
        high = z
    guess = z + 0.5 * value
    if math.isfinite(previous_value):
        guess = z - value * (z - previous) / (value - previous_value)
    if math.isfinite(high - low):
        if not (low < guess < high and abs(guess - z) < 0.5 * older_step):
            guess = 0.5 * (low + high)
    else:
        reach = 4.0 if last_step == math.inf else min(max(4.0 * last_step, 1.0), 64.0)
        if not (low < guess < high and abs(guess - z) <= reach):
            guess = z + reach if value > 0.0 else z - reach
    return (low, high, z, value, abs(guess - z), last_step), guess
