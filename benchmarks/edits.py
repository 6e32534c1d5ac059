"""An example's first run, and a run after each kind of edit, beside the import of the two large dependencies.

Usage: python benchmarks/edits.py [oil-terminal] [pump-station]. Both by default.
"""

import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from scale import EXAMPLE, Cost, measure, run

ROUNDS = {"oil-terminal": 5, "pump-station": 3}
EDITS = {
    "oil-terminal": {
        "one rate changed": ("0.0062", "0.0065"),
        "one what-if added": ("optimize:", "what_if: {quicker: {maintenance: {repair: 1 day}}}\noptimize:"),
        "that what-if changed": ("repair: 1 day", "repair: 36 h"),
        "one rate, with it in": ("0.0065", "0.0062"),
    },
    "pump-station": {
        "one what-if changed": ("fitters: 2", "fitters: 3"),
        "one rate changed": ("rate: 0.25", "rate: 0.3"),
    },
}


def one_round(example: str, folder: Path) -> Iterator[tuple[str, Cost]]:
    shutil.copytree(EXAMPLE.with_name(example), folder, ignore=shutil.ignore_patterns("results"))
    study = folder / "study.yaml"

    def run_with(label: str, text: str) -> tuple[str, Cost]:
        study.write_text(text)
        time.sleep(1)  # as a person's would, the file rests before the run
        return label, run(label, folder)

    yield "import", measure("import", sys.executable, "-c", "import dagster, great_expectations")
    yield run_with("first run", study.read_text())
    for label, (old, new) in EDITS[example].items():
        assert old in study.read_text()
        yield run_with(label, study.read_text().replace(old, new))
    yield "nothing new", run("nothing new", folder)


def main(examples: list[str]) -> None:
    for example in examples or EDITS:
        with tempfile.TemporaryDirectory() as scratch:
            # One round more, to compile the kernels and set up Dagster, which happens once on a machine.
            _, *rounds = (dict(one_round(example, Path(scratch, str(n)))) for n in range(ROUNDS[example] + 1))
        print(f"\n{example}: the median of {len(rounds)} round(s), and each round's ratio to its own import")
        for label in rounds[0]:
            seconds = statistics.median(each[label].seconds for each in rounds)
            ratios = sorted(each[label].seconds / each["import"].seconds for each in rounds)
            spread = f"{ratios[0]:.2f} to {ratios[-1]:.2f}"
            print(f"  {label:<22}{seconds:5.1f} s  {statistics.median(ratios):5.2f} ({spread})", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
