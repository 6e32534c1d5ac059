"""Kills `sojourn run` at points spread over a run, and checks what is left and that the next run recovers.

Usage: python benchmarks/faults.py [KILLS]. Half fall anywhere in the run, half while it publishes.
"""

import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))

import pandas as pd

from kills import SOJOURN, run, trial


def main(kills: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        start = Path(scratch, "start/terminal")
        subprocess.run(
            [*SOJOURN, "init", start, "--example", "oil-terminal"], check=True, capture_output=True
        )
        run(start)
        log = pd.read_parquet(start / "logs/reconstructed.parquet")
        log.assign(unit=log["unit"] + " again")[:50].to_csv(start / "logs/more.csv", index=False)
        lengths = {}
        for publishing in (False, True):
            expected = shutil.copytree(start, Path(scratch, f"{publishing}/terminal"), symlinks=True)
            lengths[publishing], _ = run(expected, publishing=publishing)
        outcomes: Counter[str] = Counter()
        for number in range(kills):
            publishing = bool(number % 2)
            delay = lengths[publishing] * (number + 0.5) / kills
            outcome = trial(start, expected, Path(scratch, f"{number}/terminal"), delay, publishing)
            print(f"{delay:5.2f} s into {'publishing' if publishing else 'the run'}: {outcome}", flush=True)
            outcomes[outcome] += 1
        print(f"Every next run recovered. {dict(outcomes)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 50)
