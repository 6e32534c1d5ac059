"""How often the intervals cover the truth, and how wide they are, on made-up plants.

Run as `python benchmarks/interval_coverage.py [LOGS]`. A log takes about a second of one core, and all cores
are used. Trials with uncertain laws get half as many logs, and simulated ones a fifth.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))

from coverage_trials import MODEL_FIGURES, OPERATION_FIGURES, calibration, trials, with_experts, with_records
from known_plants import INTERVAL_PLANTS

_LAWS = {"exact": None, "error factors": with_experts, "records": with_records}
_OF_LOGS = ("regular", "exponential", "skewed", "heavy", "shutdowns", "censored", "terminal")
# The plant, its transitions and laws, and its share of the logs.
CASES = [
    *((plant, size, "exact", 1) for plant in _OF_LOGS for size in (150, 1000)),
    *((plant, 500, laws, 1 / 2) for plant in ("exponential", "many parts") for laws in list(_LAWS)[1:]),
    *(("weibull", 150, laws, 1 / 5) for laws in ("exact", "records")),
]


def line(plant: str, transitions: int, laws: str, logs: int) -> str:
    """A cell has the coverage in % and the width; in brackets, the coverage out to the stress figures."""
    found, cells = calibration(trials(INTERVAL_PLANTS[plant], transitions, logs, 2, _LAWS[laws])), []
    for coverage, stressed, width in found.loc[MODEL_FIGURES].itertuples(index=False):
        cells.append(
            f"{100 * coverage:.0f}"
            + f" ({100 * stressed:.0f})" * (stressed > coverage + 0.015)
            + f" / {width:.2f}"
        )
    cells.append(" ".join(f"{100 * share:.0f}" for share in found.loc[OPERATION_FIGURES, "coverage"]))
    return f"| {plant} | {transitions:,} | {laws} | {logs} | {' | '.join(cells)} |"


if __name__ == "__main__":
    logs = int(sys.argv[1]) if sys.argv[1:] else 200
    columns = ["plant", "transitions", "laws", "logs", *MODEL_FIGURES, " ".join(OPERATION_FIGURES)]
    print(f"| {' | '.join(columns)} |\n" + "| --- " * len(columns) + "|")
    with ProcessPoolExecutor() as pool:
        for row in [pool.submit(line, *case, max(round(share * logs), 2)) for *case, share in CASES]:
            print(row.result(), flush=True)
