"""The shipped pilot file. ``python -m benchmarks.make_pilot`` writes it again."""

import numpy as np

from explorer.examples import PILOT, POLICIES, inventory


def pilot_text():
    rng, lines = np.random.default_rng(2024), ["reorder,up_to,replication,cost,service"]
    for point, level in POLICIES:
        for replication in range(1, 11):
            cost, service = inventory((point, level), rng)
            lines.append(f"{point},{level},{replication},{cost:.2f},{service:.4f}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PILOT.write_text(pilot_text(), encoding="utf-8")
