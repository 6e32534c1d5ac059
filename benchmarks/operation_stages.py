"""Processor time of the operation stages on simulated logs, best of three.

Run as `python benchmarks/operation_stages.py`.
"""

import time

import numpy as np
import pandas as pd

from sojourn.stages.run import Run
from sojourn.study.loading import load_study
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.output import Output

STAGES = ("transition_counts", "transition_probabilities", "limit_probabilities", "sojourn_fits", "fit_tests")
# Sojourns, states, exits from each state, and what is done with the last sojourn of each of 100 units.
CASES = (
    (249, 7, 3, "drop"),
    (8_000_000, 7, 6, "drop"),
    (8_000_000, 7, 6, "adjust"),
    (50_000, 40, 12, "drop"),
    (50_000, 40, 12, "adjust"),
    (200_000, 200, 20, "drop"),
)


def simulated_log(size: int, states: int, exits: int) -> Output:
    rng = np.random.default_rng(1)
    path = np.cumsum(rng.integers(1, exits + 1, size + 1)) % states
    unit = np.arange(size) * 100 // size
    censored = np.diff(unit, append=100) > 0
    names = [f"z{state + 1}" for state in range(states)]
    log = {
        "unit": pd.Categorical.from_codes(unit, [f"u{number}" for number in range(100)]),
        "realization": 1,
        "state": pd.Categorical.from_codes(path[:-1], names),
        "next_state": pd.Categorical.from_codes(np.where(censored, -1, path[1:]), names),
        "duration": rng.gamma(1 + path[:-1] % 3, 10),
        "censored": censored,
    }
    return Output.of({SOJOURNS: pd.DataFrame(log)})


def stage_times(log: Output, censoring: str) -> list[float]:
    units = {"sojourn": "minute", "lifetime": "year"}
    study = load_study({"format": 1, "time_units": units, "censoring": censoring})
    run, times = Run(study, {"sojourns": log}), []
    for name in STAGES:
        start = time.process_time()
        run.output(name)
        times.append(time.process_time() - start)
    return times


if __name__ == "__main__":
    for size, states, exits, censoring in CASES:
        log = simulated_log(size, states, exits)
        best = min((stage_times(log, censoring) for _ in range(3)), key=sum)
        each = ", ".join(f"{name} {seconds:.2f}" for name, seconds in zip(STAGES, best, strict=True))
        print(
            f"{size:,} sojourns, {states * exits} transitions, {censoring}: {sum(best):.2f} s ({each})",
            flush=True,
        )
