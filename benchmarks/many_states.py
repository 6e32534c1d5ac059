"""The time of a whole analysis: a made-up plant with 40 states, all 1,560 transitions and a best mix."""

import time

import numpy as np
import pandas as pd

import sojourn

STATES, SOJOURNS = [f"s{number}" for number in range(40)], 60_000
NEEDS = [
    {"series": ["control", {"parallel": ["line"]}]},
    {"series": ["control", {"at_least": 2, "of": ["line"]}]},
    {"series": ["pier", "line"]},
    {"series": ["pier", "control"]},
]
STUDY = {
    "format": 1,
    "time_units": {"sojourn": "hour", "lifetime": "year"},
    "components": {"pipe": {"rate": [0.0062, 0.0088]}, "gauge": {"mean": [60, 55]}},
    "blocks": {
        "line": {"copies": 3, "parts": {"pipe": 360}},
        "control": {"parts": {"gauge": 2}},
        "pier": {"copies": 2, "parts": {"pipe": 100}},
    },
    "states": {state: {"needs": NEEDS[number % len(NEEDS)]} for number, state in enumerate(STATES)},
    "renewal": {"mean": 0.005},
    "optimize": {"bounds": {state: [0.005, 0.04] for state in STATES}},
}


def main() -> None:
    rng = np.random.default_rng(1)
    path = np.cumsum(rng.integers(1, len(STATES), SOJOURNS)) % len(STATES)
    log = pd.DataFrame({"state": np.array(STATES)[path], "duration": rng.gamma(2, 1 + path % 7 * 3)})
    start, wall = time.process_time(), time.perf_counter()
    tables = sojourn.analyse(sojourn.load_study(STUDY), log)
    print(tables["lifetimes"][["scenario", "model", "level", "mean", "method", "risk_time_method"]])
    print(f"{time.process_time() - start:.0f} s of processor time, {time.perf_counter() - wall:.0f} s in all")


if __name__ == "__main__":
    main()
