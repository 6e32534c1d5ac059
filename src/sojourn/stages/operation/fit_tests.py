"""The stage that tests the fitted laws and chooses one for each transition."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, cast

import numpy as np
import pandas as pd

from sojourn.distributions.base import Continuous, Law
from sojourn.distributions.curves import law_curve, mixed_curve
from sojourn.distributions.families import law_from, with_mean
from sojourn.distributions.selection import NOT_TESTED, TOO_FEW, Assessment, assess_all
from sojourn.findings import Finding
from sojourn.operation.chain import without_dead_ends
from sojourn.stages.operation.law_choice import PINS, Choice, Reason, explain, from_log, from_study
from sojourn.stages.operation.sojourn_fits import samples_to_fit
from sojourn.stages.operation.transition_rows import (
    Transition,
    matrices,
    stacked,
    transition_listing,
    transitions_in,
)
from sojourn.stages.stage import stage
from sojourn.study import STUDY_FILE
from sojourn.study.operation import Fits, Operation
from sojourn.tables.operation import (
    FITTED_LAWS,
    SOJOURN_FITS,
    SOJOURN_HISTOGRAMS,
    STATE_DISTRIBUTIONS,
    STATE_INPUTS,
    TRANSITION_DISTRIBUTIONS,
    TRANSITIONS,
)
from sojourn.tables.output import Output

_Row = dict[str, Any]


@stage(SOJOURN_FITS, TRANSITION_DISTRIBUTIONS, STATE_DISTRIBUTIONS)
def fit_tests(
    transition_counts: Output,
    sojourn_fits: Output,
    transition_probabilities: Output,
    operation: Operation | None,
    censoring: str,
    fits: Fits,
    seed: int,
) -> Output:
    """Tests each fitted law with Pearson's chi-square test, and chooses one law for each transition.

    Where no family passes, or data are too few, the logged durations themselves are used.
    """
    transitions = transition_probabilities[TRANSITIONS]
    if transitions.empty:
        return Output()
    samples = samples_to_fit(transition_counts, censoring, fits, seed).by_transition
    candidates, fitted = _candidates(sojourn_fits[FITTED_LAWS])
    tried = assess_all(
        list(samples.values()), [fitted[transition] for transition in samples], fits.significance, seed
    )
    assessments = dict(zip(samples, tried, strict=True))
    given = {
        (source, target): law_from(figures.law)
        for source, row in (operation or Operation()).transitions.items()
        for target, figures in row.items()
        if figures.law
    }
    choices: dict[Transition, Choice] = {}
    rows: list[_Row] = []
    for transition, mean in zip(transitions_in(transitions), transitions["mean_sojourn"], strict=True):
        if transition in samples:
            choices[transition] = from_log(
                samples[transition],
                fitted[transition],
                assessments[transition],
                fits.pin(*transition).family,
                given.get(transition),
            )
            rows += _tested_rows(
                candidates[transition], fitted[transition], assessments[transition], choices[transition]
            )
        else:
            choices[transition] = from_study(given.get(transition), mean)
        if choices[transition].law not in fitted.get(transition, {}).values():
            logged = choices[transition].source == "log"
            rows.append(
                _untested_row(
                    transition, choices[transition], len(samples[transition].completed) if logged else None
                )
            )

    ends = sojourn_fits[SOJOURN_HISTOGRAMS]
    until = dict(zip(transitions_in(ends), ends["high"].tolist(), strict=True))
    names = transition_probabilities[STATE_INPUTS]["state"].tolist()
    tables = {
        SOJOURN_FITS: pd.DataFrame(rows),
        TRANSITION_DISTRIBUTIONS: stacked(
            {
                transition: law_curve(choice.law, until.get(transition, 0))
                for transition, choice in choices.items()
            }
        ),
        STATE_DISTRIBUTIONS: pd.concat(_state_curves(transitions, names, choices)),
    }
    findings = [
        *explain(choices, assessments),
        *_not_followed(choices, assessments, given, fits),
        *_cut_short(rows),
    ]
    passing = sum(any(assessed.passes for assessed in own.values()) for own in tried)
    return Output.of(tables, findings, {"state_pairs": len(choices), "with_a_passing_family": passing})


def _candidates(
    table: pd.DataFrame,
) -> tuple[dict[Transition, list[_Row]], dict[Transition, dict[str, Continuous]]]:
    rows: dict[Transition, list[_Row]] = {transition: [] for transition in transitions_in(table)}
    laws: dict[Transition, dict[str, Continuous]] = {transition: {} for transition in rows}
    for transition, row in zip(transitions_in(table), table.to_dict("records"), strict=True):
        rows[transition].append(row)
        if isinstance(row["parameters"], str):
            laws[transition][row["family"]] = cast(Continuous, law_from(json.loads(row["parameters"])))
    return rows, laws


def _tested_rows(
    candidates: list[_Row],
    fitted: Mapping[str, Continuous],
    assessments: Mapping[str, Assessment],
    choice: Choice,
) -> Iterator[_Row]:
    for row in candidates:
        law = fitted.get(row["family"])
        results = {key: value for key, value in vars(assessments[row["family"]]).items() if key != "passes"}
        notes = [choice.reason.value if law is choice.law else None, row["note"]]
        note = "; ".join(part for part in notes if isinstance(part, str)) or None
        yield (
            row
            | results
            | {"chosen": law is choice.law, "mean": law and law.mean, "source": "log", "note": note}
        )


def _untested_row(transition: Transition, choice: Choice, sample_size: int | None) -> _Row:
    spec = choice.law.spec()
    return {
        "from_state": transition[0],
        "to_state": transition[1],
        "family": spec["family"],
        "parameters": json.dumps(spec),
        "dof": 0,
        "verdict": TOO_FEW if choice.reason == Reason.TOO_FEW else NOT_TESTED,
        "chosen": True,
        "mean": choice.law.mean,
        "source": choice.source,
        "sample_size": sample_size,
        "note": choice.reason.value,
    }


def _state_curves(
    transitions: pd.DataFrame, names: list[str], choices: Mapping[Transition, Choice]
) -> Iterator[pd.DataFrame]:
    probabilities, means = matrices(transitions, names)
    for state, row in enumerate(without_dead_ends(probabilities)[1]):
        if len(exits := np.flatnonzero(row)):
            laws = [with_mean(choices[names[state], names[to]].law, means[state, to]) for to in exits]
            yield pd.DataFrame({"state": names[state], **mixed_curve(laws, row[exits])})


def _not_followed(
    choices: Mapping[Transition, Choice],
    logged: Mapping[Transition, object],
    given: Mapping[Transition, Law],
    fits: Fits,
) -> Iterator[Finding]:
    if unused := [
        transition for transition in given if transition in logged and choices[transition].source == "log"
    ]:
        message = (
            f"The log has its own sojourns for {transition_listing(unused)}, so the `law` given under "
            "`operation` is not used. Remove it. To keep its family, pin that under `fits`."
        )
        yield Finding("warning", "given_not_used", message, STUDY_FILE)
    pinned = [(source, target) for source, row in fits.transitions.items() for target in row]
    if idle := [transition for transition in pinned if transition not in logged]:
        message = (
            f"`fits` pins {transition_listing(idle)}, which no log has. Check the names, or remove the pin."
        )
        yield Finding("warning", "pin_not_used", message, STUDY_FILE)
    if unfit := [
        transition
        for transition in logged
        if fits.pin(*transition).family and choices[transition].reason not in PINS
    ]:
        message = (
            f"The pinned family cannot be fitted to {transition_listing(unfit)}, where the sojourns hardly "
            "differ, so the usual rule chooses there. The `note` in `sojourn_fits` says what it chose."
        )
        yield Finding("warning", "pin_not_fitted", message, STUDY_FILE)


def _cut_short(rows: list[_Row]) -> Iterator[Finding]:
    cut = [row for row in rows if (row.get("bootstrap_size") or np.inf) < (row["sample_size"] or 0)]
    if cut:
        named = dict.fromkeys((row["from_state"], row["to_state"]) for row in cut)
        message = (
            f"To keep the run short, the calibrated p-values of {transition_listing(named)} rest on a seeded "
            f"random sample of up to {max(row['bootstrap_size'] for row in cut):,} sojourns each. They "
            "notice less than Pearson's."
        )
        yield Finding("info", "bootstrap_sampled", message)
