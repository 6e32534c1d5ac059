"""The whole `sojourn run` on long made-up logs and on many studies, as ratios within one run.

Usage: python benchmarks/scale.py [rows] [files] [studies]. All three parts by default.
"""

import compileall
import itertools
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))

from kills import SOJOURN

EXAMPLE = Path(__file__).parents[1] / "data/oil-terminal"
DAY = 10_000
UNITS = 100
STATES = 7

# An installed package has its bytecode, as the baselines' do. A checkout gets it here, outside every timing.
for package in ("src", "assets", "pipelines"):
    compileall.compile_dir(EXAMPLE.parents[1] / package, quiet=1)


@dataclass(frozen=True)
class Cost:
    seconds: float
    processor_seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return (
            f"{self.seconds:6.1f} s, {self.processor_seconds:6.1f} s of processor, {self.gigabytes:5.2f} GB"
        )


def kilobytes_in_use() -> int:
    """By all processes of the machine, so that a page which a run's processes share counts once."""
    return sum(map(int, re.findall(r"\n(?:AnonPages|Mapped): +(\d+)", Path("/proc/meminfo").read_text())))


def measure(label: str, *command: object, code: int = 0) -> Cost:
    with tempfile.TemporaryFile() as output:
        before = most = kilobytes_in_use()
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            most = max(most, kilobytes_in_use())
            time.sleep(0.02)
        _, status, usage = ended
        kilobytes = max(most - before, usage.ru_maxrss)
        cost = Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, kilobytes * 1024 / 1e9)
        output.seek(0)
        assert os.waitstatus_to_exitcode(status) == code, output.read().decode()
    print(f"{label:<44}{cost}", flush=True)
    return cost


def verdict(label: str, value: float, limit: float) -> None:
    print(f"  {label}: {value:.2f} (at most {limit:g}: {'met' if value <= limit else 'MISSED'})", flush=True)


def events(rows: int) -> pd.DataFrame:
    """Units interleaved in order of time. A row repeats its unit's state one time in seven."""
    units, states, waits = np.random.default_rng(1).spawn(3)  # a longer log starts with the shorter one
    seconds = waits.exponential(86_400 / DAY, rows).cumsum()
    return pd.DataFrame(
        {
            "unit": pd.Index([f"unit {number:03}" for number in range(UNITS)]).take(
                units.integers(UNITS, size=rows)
            ),
            "state": pd.Index([f"z{number + 1}" for number in range(STATES)]).take(
                states.integers(STATES, size=rows)
            ),
            "time": np.datetime64("2024-01-01", "us") + (seconds * 1e6).astype("timedelta64[us]"),
        }
    )


def apart(function, *arguments) -> None:
    """A child's peak memory starts from its parent's, so large frames stay out of this process."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(function, arguments)


def write_logs(folder: Path, cuts: list[int]) -> None:
    log = events(cuts[-1])
    for first, end in itertools.pairwise(cuts):
        log[first:end].to_parquet(folder / f"logs/from-{first:08}.parquet", index=False)


def study(folder: Path, cuts: list[int]) -> Path:
    (folder / "logs").mkdir(parents=True)
    text = (EXAMPLE / "study.yaml").read_text().split("optimize:")[0]
    bounds = ", ".join(f"z{number + 1}: [0.05, 0.3]" for number in range(STATES))
    (folder / "study.yaml").write_text(f"{text}optimize: {{bounds: {{{bounds}}}}}\n")
    apart(write_logs, folder, cuts)
    time.sleep(1)  # or the run would wait for the files to fall quiet
    return folder


def run(label: str, folder: Path, code: int = 0) -> Cost:
    return measure(label, *SOJOURN, "run", folder, code=code)


def require_same_tables(left: Path, right: Path) -> None:
    for path in (left / "results/latest").glob("*.parquet"):
        if path.stem != "headline":
            tables = (pd.read_parquet(study / "results/latest" / path.name) for study in (left, right))
            pd.testing.assert_frame_equal(*(table.drop(columns=["study", "version"]) for table in tables))


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def long_logs(root: Path, example: Cost) -> None:
    rows = 10_000_000
    small = run("1,000 rows", study(root / "small", [0, 1_000]))
    million = run("1 million rows", study(root / "million", [0, rows // 10]))
    folder = study(root / "long", [0, rows])
    script, log = Path(__file__).with_name("baseline.py"), next(folder.glob("logs/*"))
    baseline = measure("10 million rows, plain pandas", sys.executable, script, log, root / "baseline.csv")
    first = run("10 million rows", folder)
    ours = pd.read_parquet(folder / "results/latest/transitions.parquet")[["count", "mean_sojourn"]]
    np.testing.assert_allclose(
        ours.astype(float), pd.read_csv(root / "baseline.csv")[["count", "mean"]], rtol=1e-9
    )
    verdict("in baselines", first.seconds / baseline.seconds, 1.5)
    verdict("over 1,000 rows, in baselines", (first.seconds - small.seconds) / baseline.seconds, 2)
    verdict("peak memory, GB", first.gigabytes, 3)
    verdict("time, 1 to 10 million", first.seconds / million.seconds, 12)
    verdict("memory, 1 to 10 million", first.gigabytes / million.gigabytes, 12)
    verdict("in first runs of the example", run("nothing new", folder).seconds / example.seconds, 0.2)

    size = megabytes(folder / "results/store")
    apart(write_logs, folder, [rows, rows + DAY])
    time.sleep(1)
    day = run("one more day", folder)
    verdict("over 1,000 rows, in first runs", (day.seconds - small.seconds) / first.seconds, 0.25)
    print(f"  the store grew from {size:.1f} MB by {megabytes(folder / 'results/store') - size:.2f} MB")
    shutil.copytree(folder, root / "scratch", ignore=shutil.ignore_patterns("results"))
    run("the same from scratch", root / "scratch")
    apart(require_same_tables, folder, root / "scratch")
    print("  the tables are the same")


def many_files(root: Path, example: Cost) -> None:
    few, many = (
        run(f"{days:,} daily files", study(root / f"days{days}", list(range(0, days * DAY + 1, DAY))))
        for days in (100, 1_000)
    )
    verdict("time, 100 to 1,000 files", many.seconds / few.seconds, 12)
    verdict("memory, 100 to 1,000 files", many.gigabytes / few.gigabytes, 12)
    verdict(
        "in first runs of the example", run("nothing new", root / "days1000").seconds / example.seconds, 0.2
    )
    apart(write_logs, root / "days1000", [1_000 * DAY, 1_001 * DAY])
    time.sleep(1)
    day = run("one more day", root / "days1000")
    verdict("over the example, in first runs", (day.seconds - example.seconds) / many.seconds, 0.25)


def many_studies(root: Path, example: Cost) -> None:
    for number in range(50):
        shutil.copytree(EXAMPLE, root / f"fleet/plant{number:02}", ignore=shutil.ignore_patterns("results"))
    (root / "fleet/plant07/study.yaml").write_text("format: 1\ntime_unit: hour\n")
    together = run("50 studies, one of them broken", root / "fleet", code=2)
    assert len(list(root.glob("fleet/*/results/latest/report.html"))) == 49
    print(f"  {49 * example.seconds / together.seconds:.1f} times as fast as 49 runs of the example")


def main(parts: list[str]) -> None:
    known = {"rows": long_logs, "files": many_files, "studies": many_studies}
    with tempfile.TemporaryDirectory() as scratch:
        # The first of these compiles the kernel and sets up Dagster, which happens once on a machine.
        for name in ("warm-up", "example"):
            shutil.copytree(EXAMPLE, Path(scratch, name), ignore=shutil.ignore_patterns("results"))
            example = run(name, Path(scratch, name))
        for part in parts or known:
            known[part](Path(scratch), example)


if __name__ == "__main__":
    main(sys.argv[1:])
