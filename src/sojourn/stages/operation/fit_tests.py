"""The stage that tests the fitted laws and chooses one for each transition."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, cast

import numpy as np
import pandas as pd

from sojourn.distributions.base import Continuous, Law
from sojourn.distributions.curves import law_curve, mixed_curve
from sojourn.distributions.families import law_from, with_mean
from sojourn.distributions.selection import NOT_TESTED, TOO_FEW, Trial, try_all
from sojourn.findings import Finding
from sojourn.operation.chain import without_dead_ends
from sojourn.stages.operation.law_choice import PINS, Choice, Reason, explain, from_log, from_study
from sojourn.stages.operation.sojourn_fits import samples_in
from sojourn.stages.operation.transition_rows import Pair, matrices, pair_listing, pairs_in, stacked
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
    sojourn_fits: Output, transition_probabilities: Output, operation: Operation | None, fits: Fits, seed: int
) -> Output:
    """Tests each fitted law with Pearson's chi-square test, and chooses one law for each transition.

    Where no family passes, or data are too few, the logged durations themselves are used.
    """
    transitions = transition_probabilities[TRANSITIONS]
    if transitions.empty:
        return Output()
    samples = samples_in(sojourn_fits, fits)
    candidates, fitted = _candidates(sojourn_fits[FITTED_LAWS])
    tried = try_all(list(samples.values()), [fitted[pair] for pair in samples], fits.significance, seed)
    trials = dict(zip(samples, tried, strict=True))
    given = {
        (source, target): law_from(figures.law)
        for source, row in (operation or Operation()).transitions.items()
        for target, figures in row.items()
        if figures.law
    }
    choices: dict[Pair, Choice] = {}
    rows: list[_Row] = []
    for pair, mean in zip(pairs_in(transitions), transitions["mean_sojourn"], strict=True):
        if pair in samples:
            choices[pair] = from_log(
                samples[pair], fitted[pair], trials[pair], fits.pin(*pair).family, given.get(pair)
            )
            rows += _tested_rows(candidates[pair], fitted[pair], trials[pair], choices[pair])
        else:
            choices[pair] = from_study(given.get(pair), mean)
        if choices[pair].law not in fitted.get(pair, {}).values():
            logged = choices[pair].source == "log"
            rows.append(_untested_row(pair, choices[pair], len(samples[pair].completed) if logged else None))

    ends = sojourn_fits[SOJOURN_HISTOGRAMS]
    until = dict(zip(pairs_in(ends), ends["high"].tolist(), strict=True))
    names = transition_probabilities[STATE_INPUTS]["state"].tolist()
    tables = {
        SOJOURN_FITS: pd.DataFrame(rows),
        TRANSITION_DISTRIBUTIONS: stacked(
            {pair: law_curve(choice.law, until.get(pair, 0)) for pair, choice in choices.items()}
        ),
        STATE_DISTRIBUTIONS: pd.concat(_state_curves(transitions, names, choices)),
    }
    findings = [*explain(choices, trials), *_not_followed(choices, trials, given, fits), *_cut_short(rows)]
    passing = sum(any(trial.passes for trial in own.values()) for own in tried)
    return Output.of(tables, findings, {"state_pairs": len(choices), "with_a_passing_family": passing})


def _candidates(table: pd.DataFrame) -> tuple[dict[Pair, list[_Row]], dict[Pair, dict[str, Continuous]]]:
    rows: dict[Pair, list[_Row]] = {pair: [] for pair in pairs_in(table)}
    laws: dict[Pair, dict[str, Continuous]] = {pair: {} for pair in rows}
    for pair, row in zip(pairs_in(table), table.to_dict("records"), strict=True):
        rows[pair].append(row)
        if isinstance(row["parameters"], str):
            laws[pair][row["family"]] = cast(Continuous, law_from(json.loads(row["parameters"])))
    return rows, laws


def _tested_rows(
    candidates: list[_Row], fitted: Mapping[str, Continuous], trials: Mapping[str, Trial], choice: Choice
) -> Iterator[_Row]:
    for row in candidates:
        law = fitted.get(row["family"])
        results = {key: value for key, value in vars(trials[row["family"]]).items() if key != "passes"}
        notes = [choice.reason.value if law is choice.law else None, row["note"]]
        note = "; ".join(part for part in notes if isinstance(part, str)) or None
        yield (
            row
            | results
            | {"chosen": law is choice.law, "mean": law and law.mean, "source": "log", "note": note}
        )


def _untested_row(pair: Pair, choice: Choice, sample_size: int | None) -> _Row:
    spec = choice.law.spec()
    return {
        "from_state": pair[0],
        "to_state": pair[1],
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
    transitions: pd.DataFrame, names: list[str], choices: Mapping[Pair, Choice]
) -> Iterator[pd.DataFrame]:
    probabilities, means = matrices(transitions, names)
    for state, row in enumerate(without_dead_ends(probabilities)[1]):
        if len(exits := np.flatnonzero(row)):
            laws = [with_mean(choices[names[state], names[to]].law, means[state, to]) for to in exits]
            yield pd.DataFrame({"state": names[state], **mixed_curve(laws, row[exits])})


def _not_followed(
    choices: Mapping[Pair, Choice], logged: Mapping[Pair, object], given: Mapping[Pair, Law], fits: Fits
) -> Iterator[Finding]:
    if unused := [pair for pair in given if pair in logged and choices[pair].source == "log"]:
        message = (
            f"The log has its own sojourns for {pair_listing(unused)}, so the `law` given under `operation` "
            "is not used. Remove it. To keep its family, pin that under `fits`."
        )
        yield Finding("warning", "given_not_used", message, STUDY_FILE)
    pinned = [(source, target) for source, row in fits.transitions.items() for target in row]
    if idle := [pair for pair in pinned if pair not in logged]:
        message = f"`fits` pins {pair_listing(idle)}, which no log has. Check the names, or remove the pin."
        yield Finding("warning", "pin_not_used", message, STUDY_FILE)
    if unfit := [pair for pair in logged if fits.pin(*pair).family and choices[pair].reason not in PINS]:
        message = (
            f"The pinned family cannot be fitted to {pair_listing(unfit)}, where the sojourns hardly "
            "differ, so the usual rule chooses there. The `note` in `sojourn_fits` says what it chose."
        )
        yield Finding("warning", "pin_not_fitted", message, STUDY_FILE)


def _cut_short(rows: list[_Row]) -> Iterator[Finding]:
    cut = [row for row in rows if (row.get("bootstrap_size") or np.inf) < (row["sample_size"] or 0)]
    if cut:
        pairs = dict.fromkeys((row["from_state"], row["to_state"]) for row in cut)
        message = (
            f"To keep the run short, the calibrated p-values of {pair_listing(pairs)} rest on a seeded "
            f"random sample of up to {max(row['bootstrap_size'] for row in cut):,} sojourns each. They "
            "notice less than Pearson's."
        )
        yield Finding("info", "bootstrap_sampled", message)
