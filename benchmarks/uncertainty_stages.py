"""Processor time of the stages `intervals`, `model_checks` and `forecast`, best of three.

Run as `python benchmarks/uncertainty_stages.py`. The logs are simulated, or the example's.
"""

import sys
import time
from pathlib import Path

import pandas as pd

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))

from known_plants import BARE, TERMINAL_STUDY, as_outputs
from operation_stages import simulated_log
from sojourn.stages.run import Run
from sojourn.study.loading import load_study
from sojourn.study.schema import Study
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.output import Output

STAGES = ("intervals", "model_checks", "forecast")
# Sojourns, states, exits from each state, and what is done with censored sojourns.
CASES = ((8_000_000, 7, 6, "adjust"), (50_000, 40, 12, "drop"), (200_000, 200, 20, "drop"))


def print_times(title: str, study: Study, outputs: dict[str, Output], repeats: int = 3) -> None:
    run = Run(study, outputs)

    def seconds(name: str) -> float:
        run.output(name)
        start = time.process_time()
        run.compute(run.stages[name])
        return time.process_time() - start

    times = (f"{name} {min(seconds(name) for _ in range(repeats)):.2f} s" for name in STAGES)
    print(f"{title}: {', '.join(times)}", flush=True)


if __name__ == "__main__":
    terminal = pd.read_parquet(TERMINAL_STUDY.parent / "logs").assign(realization=1, censored=False)
    print_times("oil terminal", load_study(TERMINAL_STUDY), as_outputs(terminal))
    for size, states, exits, censoring in CASES:
        log = simulated_log(size, states, exits)[SOJOURNS]
        timed = log.assign(start=log.groupby("unit")["duration"].cumsum())
        study = load_study(BARE | {"censoring": censoring})
        print_times(f"{size:,} sojourns, {states} states, {censoring}", study, as_outputs(timed))
