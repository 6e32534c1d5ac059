"""States from signals: the columns or tags that `rules` tests or `columns.state` joins.

A signal is read as a categorical with an entry for each row. It is missing where the row leaves the signal as
it was, `UNOBSERVED` for no data, and else the value or, under `rules`, which conditions the value meets. Rows
that give every signal get their state here. The others wait for the rest of the log, in `shaping.holding`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from sojourn import limits
from sojourn.findings import refuse
from sojourn.inputs.operation_log.conditions import conditions_on, incomparable, outcomes, read_values
from sojourn.inputs.operation_log.reader import LogReader
from sojourn.inputs.operation_log.states import (
    TOO_MANY_STATES,
    UNOBSERVED,
    categorical,
    read_states,
    tally_unobserved,
)
from sojourn.inputs.tabular.selection import Selection
from sojourn.inputs.tabular.validation import Columns
from sojourn.inputs.tabular.values.cells import distinct, is_numeric
from sojourn.inputs.tabular.values.names import BLANKS, fold, tidy
from sojourn.study.log import Log

SIGNAL = "signal "  # how the records' columns of signals begin; a number follows
_FEW_VALUES = 500  # among the first 10,000 cells; then each distinct value is read only once


class Coded(NamedTuple):
    """Codes into `texts`. A negative one says that there is no value."""

    codes: np.ndarray
    texts: Sequence[str]


def uses_signals(selection: Selection, log: Log) -> bool:
    several = len(selection.roles.get("state", ())) > 1
    return bool(log.rules) or log.tagged or (several and log.hold is not False and "time" in selection.roles)


def read_signals(selection: Selection, reader: LogReader) -> tuple[pd.Categorical, Columns]:
    """The rows' states, and the further columns that their records need."""
    log, count = reader.options, len(selection.places.rows)
    holds = log.tagged or (log.hold is not False and "time" in selection.roles)
    extra: Columns = {}
    signals = []
    if log.tagged:
        codes, texts = distinct(selection.cells["tag"][0])
        places = {fold(name): place for place, name in enumerate(log.signals)}
        tags = np.array([places.get(fold(text), -1) for text in texts.to_pylist()], np.int16)[codes]
        extra["tag"] = tags
        for place, name in enumerate(log.signals):
            own = np.flatnonzero(tags == place)
            signal = _read_signal(selection.cells["value"][0].take(own), name, holds, reader)
            spread = np.full(count, -1, signal.codes.dtype)
            spread[own] = signal.codes
            signals.append(pd.Categorical.from_codes(spread, dtype=signal.dtype, validate=False))
    else:
        for name, cells in zip(log.signals, selection.cells["state"], strict=True):
            signals.append(_read_signal(cells, name, holds, reader))
    coded = [Coded(signal.codes, signal.categories.tolist()) for signal in signals]
    states, unfit = name_states(coded, count, selection.places.labels.get("state", ""), reader)
    if log.rules:
        extra["unfit"] = unfit
    if holds:
        extra |= {f"{SIGNAL}{place}": signal for place, signal in enumerate(signals)}
    return states, extra


def tag_sequences(units: np.ndarray, tags: np.ndarray) -> np.ndarray:
    """A code for each unit and tag, in the order of the units, and negative where the unit is missing."""
    count = int(tags.max()) + 1
    kind = np.min_scalar_type(-(max(int(units.max()), 0) + 1) * count - 1)
    return units.astype(kind) * count + tags.astype(kind)


def _read_signal(cells: pa.Array, name: str, holds: bool, reader: LogReader) -> pd.Categorical:
    log = reader.options
    if log.rules and (is_numeric(cells) or len(distinct(cells[:10_000])[1]) > _FEW_VALUES):
        return _tested(cells, name, holds, reader)
    codes, texts = distinct(cells)
    used = np.flatnonzero(np.bincount(codes, minlength=1))  # Parquet may list values that no row has
    places = np.zeros(len(texts), np.int32)
    places[used] = np.arange(len(used))
    own = (_tested if log.rules else _as_written)(texts.take(used), name, holds, reader)
    return pd.Categorical.from_codes(own.codes[places][codes], dtype=own.dtype, validate=False)


def _as_written(cells: pa.Array, name: str, holds: bool, reader: LogReader) -> pd.Categorical:
    if len(cells) > 10 * limits.STATES + len(reader.options.rename):
        raise refuse("too_many_states", f"this signal has {TOO_MANY_STATES}", column=name)
    values = list(map(tidy, cells.to_pylist()))
    tally_unobserved(values, reader)
    unobserved = set(map(fold, reader.options.unobserved))
    names = [UNOBSERVED if fold(text) in unobserved else None if text in BLANKS else text for text in values]
    return categorical(np.arange(len(names)), names)


def _tested(cells: pa.Array, name: str, holds: bool, reader: LogReader) -> pd.Categorical:
    log, values = reader.options, read_values(cells, reader)
    codes, texts = outcomes(values, name, reader)
    tested = {fold(test) for tests in conditions_on(name, log).values() for test in tests}
    blanks = set(BLANKS) if holds and not tested & set(BLANKS) else set()
    codes[values.among(blanks)] = len(texts)
    codes[incomparable(values, name, blanks | set(map(fold, log.unobserved)), reader)] = len(texts) + 1
    matched = []
    for entry in log.unobserved:
        if (found := values.equal(entry)).any():
            codes[found] = len(texts) + 1
            matched.append(entry)
    tally_unobserved([*matched, *values.words], reader)
    return categorical(codes, [*texts, None, UNOBSERVED])


def name_states(
    signals: Sequence[Coded], count: int, label: str, reader: LogReader
) -> tuple[pd.Categorical, np.ndarray]:
    """Each row's state, unobserved unless every signal has a value, and the rows that fit no rule."""
    known = np.ones(count, bool)
    for codes, texts in signals:
        known &= codes >= 0
        if UNOBSERVED in texts:
            known &= codes != texts.index(UNOBSERVED)
    given = [Coded(codes[known], texts) for codes, texts in signals]
    log = reader.options
    codes, texts = _first_rules(given, int(np.count_nonzero(known)), log) if log.rules else _joined(given)
    unfit = np.zeros(count, bool)
    unfit[known] = codes < 0
    occurs = np.zeros(len(texts) + 1, bool)  # the last place is that of code -1
    occurs[codes] = True
    used = np.flatnonzero(occurs[:-1])
    named = read_states(pa.array([texts[code] for code in used], pa.string()), label, reader)
    places = np.full(len(occurs), -1, np.int16)
    places[used] = np.arange(len(used))
    states = np.full(count, -1, np.int16)
    states[known] = places[codes]
    return categorical(states, [*(None if pd.isna(name) else name for name in named), UNOBSERVED]), unfit


def _first_rules(signals: Sequence[Coded], count: int, log: Log) -> Coded:
    fits = {state: np.ones(count, bool) for state in log.rules}
    for name, (codes, texts) in zip(log.signals, signals, strict=True):
        for digit, state in enumerate(conditions_on(name, log)):
            fits[state] &= np.array([text[digit : digit + 1] == "1" for text in texts], bool)[codes]
    first = np.full(count, -1, np.int16)
    for place, own in reversed(list(enumerate(fits.values()))):
        np.copyto(first, place, where=own)
    return Coded(first, list(log.rules))


def _joined(signals: Sequence[Coded]) -> Coded:
    codes, texts = signals[0]
    for more, words in signals[1:]:
        codes, pairs = pd.factorize(codes.astype(np.int64) * len(words) + more)
        texts = [f"{texts[pair // len(words)]} {words[pair % len(words)]}" for pair in pairs.tolist()]
    return Coded(codes, texts)
