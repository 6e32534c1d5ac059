"""`sojourn run` on a million made-up work orders and ten million log rows, beside the log alone.

Usage: python benchmarks/work_orders.py [SHARE]. With 0.1, both inputs have a tenth of that size.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from scale import DAY, STATES, UNITS, Cost, apart, run, verdict, write_logs

ROWS, ORDERS = 10_000_000, 1_000_000
ITEMS = {f"P-{n}": "pump" for n in range(4)} | {f"V-{n}": "valve" for n in range(4)}
PARTS = {"pump": "seal", "valve": "stem"}
PLANNED = 0.1  # the share of orders that are no failure
MEAN_UP, MEAN_REPAIR = 19, 0.2  # hours, so that the orders fill the log's time
STUDY = """\
format: 1
time_units: {{sojourn: minute, lifetime: hour}}
components: {{seal: {seal}, stem: {stem}}}
blocks:
  pump: {{copies: 4, parts: {{seal: 1}}, repair: {repair}}}
  valve: {{copies: 4, parts: {{stem: 1}}, repair: {repair}}}
states:
{states}
"""
SECTION = f"""\
failures:
  columns: {{unit: Site, item: Tag, component: Part, failed: Start, restored: End}}
  where: {{Type: [PM01]}}
  items: {ITEMS}
"""


def write_orders(path: Path, count: int) -> None:
    """Every item works and is repaired by turns, for exponential times. The file is in order of time."""
    rng, copies = np.random.default_rng(2), UNITS * len(ITEMS)
    ups, repairs = (rng.exponential(mean, (copies, count // copies)) for mean in (MEAN_UP, MEAN_REPAIR))
    ends = (ups + repairs).cumsum(axis=1)
    copy = np.repeat(np.arange(copies), count // copies)
    tags = pd.Series(list(ITEMS))[copy % len(ITEMS)].reset_index(drop=True)

    def stamps(hours: np.ndarray) -> np.ndarray:
        return np.datetime64("2024-01-01", "s") + (3600 * hours.ravel()).astype("timedelta64[s]")

    orders = {
        "Site": pd.Index([f"unit {number:03}" for number in range(UNITS)]).take(copy // len(ITEMS)),
        "Tag": tags,
        "Part": tags.map(ITEMS).map(PARTS),
        "Type": np.where(rng.random(len(copy)) < PLANNED, "PM02", "PM01"),
        "Start": stamps(ends - repairs),
        "End": stamps(ends),
    }
    pd.DataFrame(orders).sort_values("Start").to_csv(path, index=False)


def timed(label: str, folder: Path, section: str = "", **laws: str) -> Cost:
    needs = "{{series: [{{at_least: {}, of: [pump]}}, {{parallel: [valve]}}]}}"
    states = "\n".join(f"  z{n + 1}: {{needs: {needs.format(1 + n % 3)}}}" for n in range(STATES))
    (folder / "study.yaml").write_text(STUDY.format(states=states, **laws) + section)
    shutil.rmtree(folder / "results", ignore_errors=True)
    time.sleep(1)  # or the run would wait for the files to fall quiet
    return run(label, folder)


def main(share: float) -> None:
    rows, orders, mean = round(share * ROWS), round(share * ORDERS), MEAN_UP / (1 - PLANNED)
    typed = {"seal": f"{{mean: {mean}}}", "stem": f"{{mean: {mean}}}", "repair": str(MEAN_REPAIR)}
    ageing = typed | {"stem": f"{{weibull: {{scale: {mean}, shape: 1.01}}}}"}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "plant")
        (folder / "logs").mkdir(parents=True)
        # This compiles the kernels and sets up Dagster, which happens once on a machine.
        apart(write_logs, folder, [0, DAY])
        timed("warm-up", folder, **ageing)
        apart(write_logs, folder, [0, rows])
        alone = timed(f"{rows:,} log rows", folder, **typed)
        # A Weibull law has the models simulated, wherever it came from. This shows that part's cost.
        simulated = timed("the same with a typed Weibull law", folder, **ageing)
        (folder / "failures").mkdir()
        apart(write_orders, folder / "failures/orders.csv", orders)
        for law in ("rate", "weibull"):
            learnt = {"seal": "{learn: rate_by_state}", "stem": f"{{learn: {law}}}", "repair": "learn"}
            both = timed(f"and {orders:,} orders, `learn: {law}`", folder, SECTION, **learnt)
            verdict("processor time, to the log alone", both.processor_seconds / alone.processor_seconds, 2)
            if law == "weibull":
                ratio = both.processor_seconds / simulated.processor_seconds
                verdict("to the log alone with a typed Weibull law", ratio, 2)
            laws = pd.read_parquet(folder / "results/latest/component_laws.parquet")
            np.testing.assert_allclose(laws.loc[laws["state"].isna(), "rate"], 1 / mean, rtol=0.05)


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 1.0)
