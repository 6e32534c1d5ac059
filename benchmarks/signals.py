"""What rows of tags cost beside as many rows of states, from the file through to sojourns.

    python benchmarks/signals.py [ROWS] [--format csv|parquet] [--files N]

Each log is read in a process of its own. Exits 1 if tags take over twice the process time or peak memory.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from sojourn.inputs.operation_log.history import assemble
from sojourn.inputs.operation_log.reading import read_logs
from sojourn.study.log import Log, Window

MOST = 2
UNITS = 10
STATES = ["off", "boost", "normal", "flush"]
TAGS = ["Current", "PumpA", "PumpB", "Valve"]
COLUMNS = {"unit": "unit", "time": "time", "tag": "tag", "value": "value"}
RULES = {
    "off": {"Current": "< 1"},
    "boost": {"PumpA": 1, "PumpB": 1},
    "flush": {"Valve": 1},
    "normal": "otherwise",
}
# Every tag is in use, so no row is dropped early.
KEYS = {
    "states": {},
    "tags by time": {"columns": COLUMNS, "rules": RULES},
    "tags by tag": {"columns": COLUMNS, "rules": RULES},
    "tags joined": {"columns": {**COLUMNS, "state": TAGS}},
}


def made_up(case: str, rows: int) -> pa.Table:
    """A row a second, from a unit and for a state or tag drawn at random."""
    rng = np.random.default_rng(1)
    times = np.datetime64("2024-01-01", "s") + np.arange(rows)
    units = pa.array([f"unit {number}" for number in range(UNITS)]).take(rng.integers(UNITS, size=rows))
    drawn = rng.integers(len(TAGS), size=rows)
    if case == "states":
        # Most rows repeat the state, so that the log has about as many sojourns as those with rules.
        drawn = np.where(rng.random(rows) < 0.18, drawn, 0)
        return pa.table({"unit": units, "time": times, "state": pa.array(STATES).take(drawn)})
    values = rng.integers(2, size=rows).astype(float)
    if case != "tags joined":
        values = np.where(drawn == 0, rng.uniform(0, 6, rows).round(4), values)
    table = pa.table({"unit": units, "time": times, "tag": pa.array(TAGS).take(drawn), "value": values})
    return table.take(np.argsort(drawn, kind="stable")) if case == "tags by tag" else table


def write(case: str, rows: int, format: str, paths: list[Path]) -> None:
    table, size = made_up(case, rows), -(-rows // len(paths))
    for number, path in enumerate(paths):
        if format == "csv":
            options = pyarrow.csv.WriteOptions(quoting_style="none")
            pyarrow.csv.write_csv(table.slice(number * size, size), path, options)
        else:
            pyarrow.parquet.write_table(table.slice(number * size, size), path)


def read(case: str, paths: list[Path]) -> tuple[float, float, int]:
    """Process seconds, peak MiB and the number of sojourns."""
    small = paths[0].with_name("small")
    small.write_text("state,time\na,0\nb,1\n")
    read_logs([(small.name, small)], Log(), "hour", ())  # imports are no part of the cost
    log, began = Log.model_validate(KEYS[case]), time.process_time()
    deliveries = read_logs([(path.name, path) for path in paths], log, "hour", ())
    history = assemble(deliveries, log, Window(), "hour", ())
    assert not history.held, history.findings
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return time.process_time() - began, peak, len(history.sojourns)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="?", type=int, default=10_000_000)
    parser.add_argument("--format", choices=["csv", "parquet"], default="csv")
    parser.add_argument("--files", type=int, default=1)
    options = parser.parse_args()
    costs, worst = {}, 0.0
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.{options.format}") for number in range(options.files)]
        for case in KEYS:
            pool.submit(write, case, options.rows, options.format, paths).result()
            seconds, peak, count = costs[case] = pool.submit(read, case, paths).result()
            slower, larger = seconds / costs["states"][0], peak / costs["states"][1]
            worst = max(worst, slower, larger)
            print(
                f"{case:13}{seconds:5.1f} s ({slower:.2f}) {peak:5.0f} MiB ({larger:.2f}) {count:,} sojourns"
            )
    return int(worst > MOST)


if __name__ == "__main__":
    raise SystemExit(main())
