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
    """Codes into `texts`. -1 and -2 say that there is no value."""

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
    if log.rules and all(log.rules.values()):  # `otherwise` fits every row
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
    log = reader.options
    rows, combinations = _combinations(signals, count)
    known = np.zeros(len(combinations), bool)
    known[rows] = True
    for codes, (_, texts) in zip(combinations.T, signals, strict=True):
        known &= (codes >= 0) & (codes != [*texts, UNOBSERVED].index(UNOBSERVED))
    given = [Coded(codes, texts) for codes, (_, texts) in zip(combinations[known].T, signals, strict=True)]
    codes, texts = _first_rules(given, int(known.sum()), log) if log.rules else _joined(given)
    used = np.unique(codes[codes >= 0])
    named = read_states(pa.array([texts[code] for code in used], pa.string()), label, reader)
    places, unfit = np.full(len(known), -1), np.zeros(len(known), bool)
    places[known], unfit[known] = np.where(codes < 0, -1, np.searchsorted(used, codes)), codes < 0
    states = categorical(places, [*(None if pd.isna(name) else name for name in named), UNOBSERVED])
    return (
        pd.Categorical.from_codes(states.codes[rows], dtype=states.dtype, validate=False),
        unfit[rows] if unfit.any() else np.zeros(count, bool),
    )


def _combinations(signals: Sequence[Coded], count: int) -> tuple[np.ndarray, np.ndarray]:
    """For each row its place in a table of the signals' codes, so that each combination is named once."""
    rows, table = np.zeros(count, np.int16), np.zeros((1, 0), np.int16)
    for codes, texts in signals:
        size = len(texts) + 2  # the codes begin at -2
        if len(table) * size < 2**15:
            rows, pairs = rows * size + codes + 2, np.arange(len(table) * size)
        else:  # only those that occur
            rows, pairs = pd.factorize(rows.astype(np.int64) * size + codes + 2)
        table = np.column_stack([table[pairs // size], (pairs % size - 2).astype(np.int16)])
    return rows, table


def _first_rules(signals: Sequence[Coded], count: int, log: Log) -> Coded:
    fits = {state: np.ones(count, bool) for state in log.rules}
    for name, (codes, texts) in zip(log.signals, signals, strict=True):
        for digit, state in enumerate(conditions_on(name, log)):
            fits[state] &= np.array([text[digit : digit + 1] == "1" for text in texts], bool)[codes]
    return Coded(np.select(list(fits.values()), list(range(len(fits))), -1), list(log.rules))


def _joined(signals: Sequence[Coded]) -> Coded:
    words = ([texts[code] for code in codes.tolist()] for codes, texts in signals)
    names = list(map(" ".join, zip(*words, strict=True)))
    return Coded(np.arange(len(names)), names)
