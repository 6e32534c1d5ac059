"""Chooses each transition's law from its tests, its pin and the study's figures, and says why."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from sojourn.distributions.base import Continuous, Law
from sojourn.distributions.discrete import Empirical, Fixed
from sojourn.distributions.families import FAMILIES, with_mean
from sojourn.distributions.likelihood import Exponential
from sojourn.distributions.samples import Sample
from sojourn.distributions.selection import CLOSE, NO_SPREAD, REJECTED, TOO_FEW, Assessment, best
from sojourn.findings import Finding, Severity
from sojourn.stages.operation.transition_rows import Transition, transition_listing


class Reason(StrEnum):
    CLOSEST = "the best of the families that pass"
    PINNED = "pinned in the study"
    PINNED_REJECTED = "pinned in the study, though rejected"
    EQUAL = "all sojourns are equal"
    TOO_FEW = "too few data to test a family"
    NONE_PASSES = "no family passes"
    GIVEN = "given in the study"
    GIVEN_FOR_FEW = "given in the study, and the log has too few data to test a family"
    ONLY_MEAN = "only a mean is given"


PINS = (Reason.PINNED, Reason.PINNED_REJECTED)


@dataclass(frozen=True)
class Choice:
    law: Law
    source: str
    reason: Reason


def from_log(
    sample: Sample,
    fitted: Mapping[str, Continuous],
    assessments: Mapping[str, Assessment],
    pin: str | None,
    given: Law | None,
) -> Choice:
    if pin is not None and pin in fitted:
        reason = Reason.PINNED_REJECTED if assessments[pin].verdict == REJECTED else Reason.PINNED
        return Choice(fitted[pin], "log", reason)
    if pin is not None and pin not in assessments:
        return Choice(FAMILIES[pin].fit(sample), "log", Reason.PINNED)
    if family := best(sample, fitted, assessments):
        return Choice(fitted[family], "log", Reason.CLOSEST)
    verdicts = {assessed.verdict for assessed in assessments.values()}
    if verdicts == {NO_SPREAD} and not (sample.censored >= sample.completed[-1]).any():
        return Choice(Fixed.fit(sample), "log", Reason.EQUAL)
    if verdicts == {TOO_FEW} and given is not None:
        return Choice(given, "given", Reason.GIVEN_FOR_FEW)
    return Choice(
        Empirical.fit(sample), "log", Reason.TOO_FEW if verdicts == {TOO_FEW} else Reason.NONE_PASSES
    )


def from_study(given: Law | None, mean: float) -> Choice:
    if given is not None:
        return Choice(given, "given", Reason.GIVEN)
    return Choice(with_mean(Exponential(1.0), mean), "assumed", Reason.ONLY_MEAN)


_TOLD: dict[Reason, tuple[Severity, str, str]] = {
    Reason.TOO_FEW: (
        "info",
        "too_few_to_test",
        "Too few sojourns, or too few filled bins, to test a law for {}. The logged durations themselves "
        "(the empirical law) are used. A `law` under `operation`, or a `family` under `fits`, would "
        "replace them.",
    ),
    Reason.NONE_PASSES: (
        "info",
        "no_family_passes",
        "No family passes the tests for {}. The logged durations themselves (the empirical law) are used.",
    ),
    Reason.GIVEN_FOR_FEW: (
        "info",
        "given_law_used",
        "The log has too few data to test a law for {}, so the given law is used, stretched to the log's "
        "mean.",
    ),
    Reason.ONLY_MEAN: (
        "info",
        "exponential_assumed",
        "Only a mean is given for {}, so the sojourns are taken as exponential. Time shares and the mixture "
        "model do not depend on that; the switching models do. Give a `law` to change it.",
    ),
    Reason.PINNED_REJECTED: (
        "warning",
        "pinned_family_rejected",
        "The family pinned for {} is used, but Pearson's test rejects it. Remove the pin under `fits` to let "
        "the tests choose.",
    ),
}


def explain(
    choices: Mapping[Transition, Choice], assessments: Mapping[Transition, Mapping[str, Assessment]]
) -> Iterator[Finding]:
    by_reason = defaultdict(list)
    for transition, choice in choices.items():
        by_reason[choice.reason].append(transition)
    for reason, (severity, code, message) in _TOLD.items():
        if transitions := by_reason[reason]:
            close = _close(transitions, assessments) if reason == Reason.NONE_PASSES else ""
            yield Finding(severity, code, message.format(transition_listing(transitions)) + close)


def _close(transitions: list[Transition], assessments: Mapping[Transition, Mapping[str, Assessment]]) -> str:
    near = [
        (assessed.cdf_gap, family, transition)
        for transition in transitions
        for family, assessed in assessments[transition].items()
        if assessed.verdict == CLOSE
    ]
    if not near:
        return ""
    gap, family, transition = min(near)
    return (
        f"A large sample rejects even a slight misfit: {len({each for *_, each in near})} of these have a "
        f"family that is close, such as the {family} law of {transition_listing([transition])}, whose cdf "
        f"is off by at most {gap:.1%}."
    )
