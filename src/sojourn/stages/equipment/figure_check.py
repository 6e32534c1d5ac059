"""Tests the study's own figure for each component against the failures that were seen."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sojourn.findings import Finding
from sojourn.learning.rates import count_p_value
from sojourn.plant.equipment import Component
from sojourn.stages.equipment.component_records import ComponentRecords
from sojourn.study import STUDY_FILE

FALSE_ALARMS = 0.05  # for a whole study, shared among the components that are tested


class Comparison(NamedTuple):
    seen: int
    expected: float
    p_value: float


def compare(
    given: Component, error_factor: float | None, records: ComponentRecords, level: int
) -> Comparison | None:
    """None where there is no figure, or nothing to hold it against."""
    if not given.lives or not records.exposure:
        return None
    usual = given.lives[level - 1]
    lives = [given.life(state, level) for state in records.rows["state"]]
    if any(life.shape != usual.shape for life in lives):  # no one age describes such a part
        return None
    if usual.shape == 1:
        seen, expected = records.failures, float(records.rows["exposure"] @ [life.rate for life in lives])
    elif len(records.ages.age):
        seen, expected = (
            int(records.ages.failures.sum()),
            records.ages.expected_failures(usual.rate, usual.shape),
        )
    else:
        return None
    return Comparison(seen, expected, count_p_value(seen, expected, error_factor, usual.shape))


def contradictions(comparisons: Mapping[str, Comparison], sources: Mapping[str, str]) -> Iterator[Finding]:
    remedies = {
        "study": "The results rest on that figure: correct it, or add `learn`.",
        "both": "The learnt rate still leans toward that figure: correct it, or raise `error_factor`.",
        "records": "The results rest on the records, not on that figure.",
    }
    for name, (seen, expected, p_value) in comparisons.items():
        if p_value <= FALSE_ALARMS / len(comparisons):
            doubt = "miss failures" if seen < expected else "count work that was no failure"
            about = f"{expected:,.0f}" if expected > 99 else f"{expected:.2g}"
            yield Finding(
                "warning",
                "records_contradict_study",
                f"By the study's figure '{name}' should have failed about {about} times in the observed "
                f"time, but the records have {seen:,}, which chance does not explain. "
                f"{remedies[sources[name]]} Check too that the records do not {doubt}.",
                STUDY_FILE,
            )
