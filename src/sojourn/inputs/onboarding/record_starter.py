"""Adds failure records to a log's first study, or gives the question that must be answered before that."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sojourn.findings import Finding, InputError, refuse
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.failure_records.description import describe_failures
from sojourn.inputs.failure_records.history import assemble_failures
from sojourn.inputs.failure_records.reader import failure_reader
from sojourn.inputs.failure_records.reading import read_failures
from sojourn.inputs.onboarding.draft import Draft, Guess, Reading
from sojourn.inputs.onboarding.questions import Choice, Question
from sojourn.inputs.onboarding.record_equipment import draft_equipment
from sojourn.inputs.onboarding.record_guesses import record_guesses
from sojourn.inputs.onboarding.settling import DATE_ORDERS, allow_skipping
from sojourn.inputs.onboarding.study_text import head, log_hints, section_lines, settings
from sojourn.inputs.tabular.formats.header_row import header_score
from sojourn.inputs.tabular.formats.opening import open_tables, refusing_damage
from sojourn.study.failures import Failures
from sojourn.study.loading import parse_study
from sojourn.tables.failures import FAILURES

_MOST_OFFERED = 9


class RecordStarter(NamedTuple):
    """A study that runs on the log and the records, and what it makes of the records."""

    text: str
    notes: list[str]
    warnings: list[Finding]
    choice: Choice


def propose_records(path: Path, title: str, log: Reading) -> tuple[list[RecordStarter], Question | None]:
    """A starter for each of the question's choices, or one and no question.

    Raises `InputError` if the records can be read in no way.
    """
    try:
        with refusing_damage():
            drafts = _drafts(path, log)
    except InputError as error:
        raise InputError(*(replace(finding, file=path.name) for finding in error.findings)) from None
    tried = [own for draft in drafts[:_MOST_OFFERED] for own in _settled(draft)]
    sound = [(draft, delivery) for draft, delivery in tried if _has_failures(delivery.records)]
    if not sound:
        message = "no failure can be read from it. Write the study's `failures` section by hand."
        raise InputError(*tried[0][1].findings, Finding("error", "cannot_guess", message, path.name))
    starters = [_starter(title, draft, delivery, log) for draft, delivery in sound[:_MOST_OFFERED]]
    if len(sound) == 1 and not sound[0][0].doubts:
        return starters, None
    text = f"{path.name} does not show how its failures should be read."
    return starters, Question(text, [starter.choice for starter in starters])


def _drafts(path: Path, log: Reading) -> list[Draft]:
    reader = failure_reader(Failures(), "hour", "year")
    tables = open_tables(path, reader)
    if not (filled := [table for table in tables if table.sample]):
        raise refuse("cannot_guess", "the file has no rows of data, so no equipment can be drafted from it.")
    table = max(filled, key=lambda own: (header_score(own.header, reader.vocabulary), len(own.sample)))
    start = Draft(path, time_unit=log.draft.time_unit)
    if len(tables) > 1:
        start = start.plus(Guess({"sheet": [str(table.sheet)]}, f"sheet '{table.sheet}'"))
    drafts = []
    for guesses in record_guesses(table, log.sojourns["unit"].cat.categories):
        drafts.append(start)
        for guess in guesses:
            drafts[-1] = drafts[-1].plus(guess)
    return drafts


def _settled(draft: Draft) -> Iterator[tuple[Draft, Delivery]]:
    """The draft with the keys that its findings call for: once for each order of day and month that fits."""
    files = [(draft.path.name, draft.path)]
    (delivery,) = read_failures(files, Failures.model_validate(draft.keys), draft.time_unit, "year")
    found = {finding.code: finding for finding in delivery.findings}
    if "ambiguous_date" in found and "date_order" not in draft.keys:
        for order in found["ambiguous_date"].data["date_orders"]:
            yield from _settled(draft.plus(Guess({"date_order": order}, f"dates are {DATE_ORDERS[order]}")))
    elif "skip_bad_rows" not in draft.keys and allow_skipping(draft, found.get("file_held_back")):
        yield from _settled(draft)
    else:
        yield draft, delivery


def _has_failures(records: pd.DataFrame | None) -> bool:
    return records is not None and len(records) > 0 and ("age" in records or records["failure"].any())


def _starter(title: str, draft: Draft, delivery: Delivery, log: Reading) -> RecordStarter:
    equipment = draft_equipment(delivery.records, log.sojourns["state"].cat.categories.tolist())
    draft = draft.plus(Guess(equipment.keys, ""))
    if "where" in draft.keys:
        draft.comments["where"] = "Only the values under `where` count. Add any that later exports bring."
    of_log, own = settings(log.draft), ["", *section_lines("failures", draft), "", *equipment.lines]
    text = "\n".join([*head(title), *of_log, *log_hints(log.draft.keys), *own, ""])
    study = parse_study(text.encode())
    history = assemble_failures([delivery], study.failure_options, study.equipment_names, study.sojourn_unit)
    failures = FAILURES.frame(history.tables[FAILURES])
    taken, gives = (
        "; ".join(guess.title for guess in draft.guesses if guess.title),
        describe_failures(failures),
    )
    samples = [f"{guess.samples}." for guess in draft.guesses if guess.samples]
    choice = Choice(taken, [*samples, f"Gives {gives[0]}", *draft.doubts], [*of_log, *filter(None, own)])
    notes = [f"Took {taken}.", *draft.comments.values(), *draft.doubts, f"That gives {gives[0]}", *gives[1:]]
    warnings = [finding for finding in history.findings if finding.severity == "warning"]
    return RecordStarter(
        text, [*notes, *equipment.assumptions], [*warnings, *_unlogged(failures, log)], choice
    )


def _unlogged(failures: pd.DataFrame, log: Reading) -> Iterator[Finding]:
    logged, times = log.sojourns, failures["start"].dropna()
    outside = (times < logged["start"].min()) | (times > (logged["start"] + logged["duration"]).max())
    if outside.any() and logged["started_at"].notna().any() == failures["failed_at"].notna().any():
        message = (
            f"{outside.sum():,} of the {len(times):,} failures lie before or after the log, and will count "
            "toward no rate. Add the log of their time."
        )
        yield Finding("warning", "failures_not_observed", message)
