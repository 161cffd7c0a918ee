"""Reading large files, each in a process of its own, and the ward study's plan."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import report, seconds

READ = """
import sys, time, explorer as ex
from explorer.examples import PILOT
ex.read_replications(PILOT, "cost", system="reorder")
start = time.perf_counter()
ex.read_replications(sys.argv[1], "cost", system="design", constraints="wait<=5")
peak = [line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")][0]
print(f"{time.perf_counter() - start:.1f} s, {int(peak) / 1024:.0f} MB at the peak")
"""


def main():
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        for rows, kind in [(100_000, "csv"), (1_000_000, "csv"), (100_000, "xlsx")]:
            path, order = Path(folder) / f"{rows}.{kind}", np.arange(rows)
            frame = pd.DataFrame(
                {
                    "design": [f"d{i % 100}" for i in order],
                    "rep": order // 100,
                    "cost": rng.normal(9, 1, rows),
                    "wait": rng.normal(4, 1, rows),
                }
            )
            (frame.to_csv if kind == "csv" else frame.to_excel)(path, index=False)
            figure = subprocess.check_output([sys.executable, "-c", READ, path], text=True).strip()
            report(f"read {rows:,} rows of {kind} ({path.stat().st_size / 1e6:.0f} MB)", figure)
    if folder := os.environ.get("EXPLORER_FIELD_DATA"):
        files = sorted(Path(folder, "data").glob("ward_*.csv"))
        aims = [
            "--minimize",
            "ward_wait",
            "--constraint",
            "ward_utilisation>=80",
            "--constraint",
            "ward_transfers<=50",
            "--delta",
            "0.1",
        ]
        command = [sys.executable, "-m", "explorer", "plan", *files, *aims, "--add", "10000"]
        report(
            "the plan command on the three ward files",
            f"{min(seconds(lambda: subprocess.check_output(command)) for _ in range(2)):.1f} s",
            "a few seconds",
        )


if __name__ == "__main__":
    main()
