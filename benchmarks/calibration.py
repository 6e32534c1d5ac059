"""How often the intervals cover the truth, and how often the checks cry wolf, on simulated logs.

Run as `python benchmarks/calibration.py [LOGS]`. The checks and the tests of laws get four times as many.
"""

import sys
from collections.abc import Mapping
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))

import numpy as np

import calibrate_fits
from coverage_trials import (
    CHECKS,
    FEW_TRANSITIONS,
    LIFETIME_FIGURES,
    OPERATION_FIGURES,
    TRANSITIONS,
    coverage,
    doubling_caught,
    false_alarms,
)
from known_plants import PLANTS, SOUND_PLANTS, KnownPlant


def _header(title: str, *columns: str) -> None:
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n" + "| --- " * len(columns) + "|")


def _percent(share: float) -> str:
    return "-" if np.isnan(share) else f"{100 * share:.1f}"


def print_coverage(logs: int, plants: Mapping[str, KnownPlant] = PLANTS) -> None:
    _header("Coverage in %", "plant", "transitions", "logs", *LIFETIME_FIGURES, *OPERATION_FIGURES)
    for size, count in ((TRANSITIONS, logs), (FEW_TRANSITIONS, logs // 3)):
        for name, plant in plants.items():
            cells = map(_percent, coverage(plant, size, count, seed=2).values())
            print(f"| {name} | {size} | {count} | {' | '.join(cells)} |", flush=True)


def print_checks(logs: int) -> None:
    title = f"Rejections / warnings in % of {logs:,} sound logs, and doublings caught in {logs // 5:,}"
    _header(title, "plant", *CHECKS, "doubled in the last half", "in the last quarter")
    for name, plant in SOUND_PLANTS.items():
        alarms = false_alarms(plant, TRANSITIONS, logs)
        cells = [" / ".join(map(_percent, alarms.loc[check])) for check in CHECKS]
        cells += [_percent(doubling_caught(plant, TRANSITIONS, logs // 5, recent)) for recent in (0.5, 0.25)]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    logs = int(sys.argv[1]) if sys.argv[1:] else 100
    print_coverage(logs)
    print_checks(4 * logs)
    print()
    calibrate_fits.print_table(4 * logs)
