"""How often the checks of the operation model and the tests of laws cry wolf, on simulated logs.

Run as `python benchmarks/calibration.py [LOGS]`.
"""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))

import numpy as np

import calibrate_fits
from check_trials import CHECKS, doubling_caught, false_alarms
from known_plants import SOUND_PLANTS

TRANSITIONS = 500


def _header(title: str, *columns: str) -> None:
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n" + "| --- " * len(columns) + "|")


def _percent(share: float) -> str:
    return "-" if np.isnan(share) else f"{100 * share:.1f}"


def print_checks(logs: int) -> None:
    title = f"Rejections / warnings in % of {logs:,} sound logs, and doublings caught in {logs // 5:,}"
    _header(title, "plant", *CHECKS, "doubled in the last half", "in the last quarter")
    for name, plant in SOUND_PLANTS.items():
        alarms = false_alarms(plant, TRANSITIONS, logs)
        cells = [" / ".join(map(_percent, alarms.loc[check])) for check in CHECKS]
        cells += [_percent(doubling_caught(plant, TRANSITIONS, logs // 5, recent)) for recent in (0.5, 0.25)]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    logs = int(sys.argv[1]) if sys.argv[1:] else 400
    print_checks(logs)
    print()
    calibrate_fits.print_table(logs)
