"""A first study for a log, or the question that must be answered before there can be one."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sojourn.findings import Finding, InputError, listing
from sojourn.inputs.onboarding.draft import Reading
from sojourn.inputs.onboarding.questions import Choice, Question
from sojourn.inputs.onboarding.readings import Given, rank_readings, title_of
from sojourn.inputs.onboarding.study_text import settings, study_text

_FIRST = 5  # sojourns shown


class Starter(NamedTuple):
    """A study that runs on the log, and what it makes of it."""

    text: str
    notes: list[str]
    warnings: list[Finding]
    shares: pd.DataFrame  # `state`, `sojourns` and `share` of the time, the largest first
    first: pd.DataFrame  # the first rows of the `sojourns` table
    time_unit: str
    reading: Reading


class Proposal(NamedTuple):
    """A starter for each of the question's choices. Without a question there is one."""

    title: str
    starters: list[Starter]
    question: Question | None


def propose_study(path: Path, given: Given) -> Proposal:
    """Raises `InputError` if the log can be read in no way."""
    try:
        ranking = rank_readings(path, given)
    except InputError as error:
        raise InputError(*(replace(finding, file=path.name) for finding in error.findings)) from None
    title = path.name.partition(".")[0] or "Plant"
    if ranking.clear:
        return Proposal(title, [_starter(title, ranking.readings[0])], None)
    text = f"{path.name} does not show how it should be read. {ranking.obstacle}".strip()
    question = Question(text, [_choice(reading) for reading in ranking.readings])
    return Proposal(title, [_starter(title, reading) for reading in ranking.readings], question)


def _starter(title: str, reading: Reading) -> Starter:
    draft, sojourns = reading.draft, reading.sojourns
    states = sojourns["state"].cat.categories.tolist()
    comments = [comment for key, comment in draft.comments.items() if key not in ("fill", "max_gap")]
    notes = [f"Took {title_of(draft)}.", *comments, *draft.doubts, f"That gives {_extent(sojourns)}."]
    warnings = [finding for finding in reading.findings if finding.severity == "warning"]
    text = study_text(title, settings(draft), draft.keys, states)
    return Starter(text, notes, warnings, _shares(sojourns), sojourns.head(_FIRST), draft.time_unit, reading)


def _choice(reading: Reading) -> Choice:
    draft, shares = reading.draft, _shares(reading.sojourns)
    largest = [
        f"'{state}' {share:.1%}" for state, share in zip(shares["state"], shares["share"], strict=True)
    ]
    details = [
        *(f"{guess.samples}." for guess in draft.guesses if guess.samples),
        f"Gives {_extent(reading.sojourns)}: {', '.join(largest[:4])}{', ...' * (len(largest) > 4)}",
        *draft.doubts,
        *(f"Against it: {sign.message.partition('. ')[0]}." for sign in reading.signs[:1]),
    ]
    return Choice(title_of(draft), details, settings(draft))


def _extent(sojourns: pd.DataFrame) -> str:
    units = sojourns["unit"].cat.categories
    whose = f"{len(units):,} unit(s) ({listing(units, 3)})" if len(units) else "one unit"
    return f"{len(sojourns):,} sojourns of {whose} in {sojourns['state'].nunique()} states"


def _shares(sojourns: pd.DataFrame) -> pd.DataFrame:
    totals = sojourns.groupby("state", observed=True)["duration"].agg(sojourns="size", share="sum")
    totals["share"] /= totals["share"].sum()
    return totals.sort_values("share", ascending=False, kind="stable").reset_index()
