"""Unaided, a log that is easy to misread gives the figures that an engineer means, or a question."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from log_files import history
from sojourn.inputs.onboarding.readings import Given
from sojourn.inputs.onboarding.starter import propose_study
from sojourn.inputs.onboarding.study_text import unanswered_text
from sojourn.study.loading import parse_study
from sojourn.units import SECONDS

FOLDER = Path(__file__).parents[1] / "hard_logs"
STOPS = (14, [2, 295 / 60], "each row is a stop")
# file -> sojourns, hours in each state from the least, and words of the right choice if there is a question
RIGHT = {
    "unit-names.psv": (15, [96, 144, 264], "level of '3'"),
    "tags.csv": (6, [1, 3, 3], "'PumpA_Run', 'PumpB_Run' together"),
    "series.csv": (12, [9, 9], "unit from 'Series'"),
    "sparse-columns.csv": (10, [3, 4, 5], None),
    "weekday-stops.csv": (35, [14, 28], "and else a gap"),
    "bare-stops.csv": STOPS,
    "bare-stops.xlsx": STOPS,
    "looms.csv": (15, [19 / 6, 28 / 3], None),
    "pairs.txt": (10, [50 / 60, 1, 70 / 60], "'execution'"),
    "compressor.csv": (11, [5 / 60, 5 / 60, 7 / 60], "level of 'Motor_current'"),
    "ships.csv": (10, [6, 6, 8], "time from 'Timestamp'; state from 'Navigational status'; unit from 'MMSI'"),
    "ships-some-blank.csv": (10, [6, 6, 8], None),
    "jobs.csv": (13, [3, 4, 6], "'task'; unit from 'caseid'; the holes between rows are gaps"),
}


def figures(name, text):
    study = parse_study(text.encode())
    result = history((name, (FOLDER / name).read_bytes()), unit=study.sojourn_unit, **study.log.model_dump())
    hours = result.sojourns.groupby("state").duration.sum() * SECONDS[study.sojourn_unit] / 3600
    return len(result.sojourns), sorted(hours)


def uncommented(text, number):
    blocks = text.split("\n\n")
    (place,) = (place for place, block in enumerate(blocks) if block.startswith(f"## Choice {number}:"))
    blocks[place] = blocks[place].replace("\n# ", "\n")
    return "\n\n".join(blocks)


def test_every_file_has_a_case():
    assert {path.name for path in FOLDER.iterdir()} == {*RIGHT, "README.md"}


@pytest.mark.parametrize("name", RIGHT)
def test_reads_rightly_or_offers_the_right_choice(name):
    count, hours, words = RIGHT[name]
    title, starters, question = propose_study(FOLDER / name, Given())
    assert (question is None) == (words is None)
    right = 0
    if question:
        right = next(place for place, choice in enumerate(question.choices) if words in choice.title)
        for number, starter in enumerate(starters, 1):
            chosen = parse_study(uncommented(unanswered_text(title, question), number).encode())
            assert chosen == parse_study(starter.text.encode())
    assert figures(name, starters[right].text) == (count, pytest.approx(hours))


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("tags.csv", Given(state="PumpA_Run,PumpB_Run")),
        ("series.csv", Given(state="Value", unit="Series")),
        ("pairs.txt", Given(state="execution")),
        ("jobs.csv", Given(state="task")),
        ("ships.csv", Given("Navigational status", "MMSI", "Timestamp")),
    ],
)
def test_flags_settle_it(name, given):
    _, (starter,), question = propose_study(FOLDER / name, given)
    assert question is None
    assert figures(name, starter.text) == (RIGHT[name][0], pytest.approx(RIGHT[name][1]))


def test_the_rules_for_a_named_measurement_are_still_to_be_confirmed():
    (choice,) = propose_study(FOLDER / "compressor.csv", Given(state="Motor_current")).question.choices
    assert '    low: {Motor_current: "< 2"}' in choice.settings


def test_a_named_sheet_is_the_only_one_offered():
    question = propose_study(FOLDER / "bare-stops.xlsx", Given(sheet="stop_log")).question
    assert {choice.title.partition(";")[0] for choice in question.choices} == {"sheet 'stop_log'"}


def test_taking_one_unit_names_the_columns_that_could_tell_several_apart(tmp_path):
    rng = np.random.default_rng(1)
    log = pd.DataFrame(
        {
            "time": pd.date_range("2024-03-14", periods=300, freq="h"),
            "state": rng.choice(["run", "idle", "down"], 300),
            "apparatus": rng.choice(list("ABCDEF"), 300),
            "operator": rng.choice(list("UVW"), 300),
        }
    )
    log.to_csv(tmp_path / "log.csv", index=False)
    (starter,) = propose_study(tmp_path / "log.csv", Given()).starters
    assert "one unit (if 'apparatus' names machines, set `log.columns.unit`)" in starter.notes[0]
