"""How often the learnt laws' intervals cover the truth, and how often their checks cry wolf.

Run as `python benchmarks/learning_coverage.py [HISTORIES]`. The records are made up: three pumps on duty and
standby under three states, with a tenth of the log missing.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))

import pandas as pd

from maintained_records import Truth, learnt, simulate

SEAL = dict.fromkeys(("off", "normal", "boost"), 0.001)
MOTOR = {"off": 0.001, "normal": 0.001, "boost": 0.004}
SCALE, SHAPE = 400, 2.5
TRUTH = Truth({"seal": SEAL, "motor": MOTOR, "coupling": SEAL}, {"bearing": (SCALE, SHAPE)}, {"seal": 2})
METHODS = {"seal": "rate", "motor": "rate_by_state", "coupling": "rate_by_state", "bearing": "weibull"}
LEARNING = TRUTH.study({name: {"learn": method} for name, method in METHODS.items()})
TRUE_FIGURES = {
    "seal": {"rate": 0.001},
    "motor": {"rate": 0.001, "in_state": {"boost": {"rate": 0.004}}},
    "coupling": {"rate": 0.001},
    "bearing": {"weibull": {"scale": SCALE, "shape": SHAPE}},
}
RIGHT, WRONG = TRUTH.study(TRUE_FIGURES), TRUTH.study(TRUE_FIGURES | {"seal": {"rate": 0.0005}})


def trial(hours: int, seed: int) -> Iterator[tuple[str, float]]:
    records = simulate(TRUTH, hours, seed)
    laws, _ = learnt(LEARNING, records)
    seal, motor, bearing = laws.loc["seal", ""], laws.loc["motor"], laws.loc["bearing", ""]
    yield "failures of the seal; mean", seal.failures
    yield "of the bearing; mean", bearing.failures
    yield "`rate` covered, %", 100 * (seal.low < 0.001 < seal.high)
    for state, rate in MOTOR.items():
        yield f"`rate_by_state` covered in `{state}`, %", 100 * (motor.low[state] < rate < motor.high[state])
    yield "a Weibull shape is given, %", 100 * (bearing.family == "weibull")
    if bearing.family == "weibull":
        yield "of those, scale covered, %", 100 * (bearing.scale_low < SCALE < bearing.scale_high)
        yield "shape covered, %", 100 * (bearing.shape_low < SHAPE < bearing.shape_high)
        yield "shape over the truth; mean", bearing["shape"] / SHAPE
    yield "equal states said to differ, %", 100 * (laws.loc["coupling", ""].states_p_value < 0.05)
    for label, study in (("true figures", RIGHT), ("a seal rate of half the truth", WRONG)):
        findings = learnt(study, records)[1].outputs["component_laws"].findings
        yield (
            f"the check fails on {label}, %",
            100 * any(each.code == "records_contradict_study" for each in findings),
        )


if __name__ == "__main__":
    histories = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    lengths = (3_000, 12_000, 48_000)
    table = pd.DataFrame(
        {
            hours: pd.DataFrame(dict(trial(hours, seed)) for seed in range(histories)).mean()
            for hours in lengths
        }
    )
    print(table.to_string(float_format="{:.2f}".format))
