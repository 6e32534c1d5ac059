"""How often the tests of sojourn laws reject a true family at the 5% level.

Run as `python benchmarks/calibrate_fits.py [TRIALS]`. All samples are simulated.
"""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))


from fit_trials import SIZES, false_alarms
from sojourn.distributions.families import CONTINUOUS


def print_table(trials: int = 2_000) -> None:
    print(
        f"False alarms in %, Pearson / calibrated, of {trials:,} samples (or of those that can be tested)\n"
    )
    print("| family | " + " | ".join(f"n = {size}" for size in SIZES) + " | n = 100, censored |")
    print("| --- " * (len(SIZES) + 2) + "|")
    for family in CONTINUOUS:
        cases = [(size, False) for size in SIZES] + [(100, True)] * bool(family.likelihood_parameters)
        cells = []
        for size, censored in cases:
            plain, calibrated, tested = false_alarms(family.name, size, trials, censored)
            cells.append(
                f"{100 * plain:.1f} / {100 * calibrated:.1f}" + f" (of {tested})" * (tested < 0.9 * trials)
            )
        print(f"| {family.name} | {' | '.join(cells)} |" + " |" * (len(cases) == len(SIZES)), flush=True)


if __name__ == "__main__":
    print_table(*map(int, sys.argv[1:]))
