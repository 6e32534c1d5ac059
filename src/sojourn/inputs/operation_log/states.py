"""From a log's values to state names."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from sojourn import limits
from sojourn.findings import Finding, listing, refuse
from sojourn.inputs.matching import tally
from sojourn.inputs.operation_log.reader import LogReader
from sojourn.inputs.summary import VARIES
from sojourn.inputs.tabular.values.categories import categorical, occurring
from sojourn.inputs.tabular.values.cells import NO_VALUE, distinct
from sojourn.inputs.tabular.values.names import BLANKS, fold, tidy

UNOBSERVED = ""  # the state of a record that marks a gap; no real state has an empty name
TOO_MANY_STATES = (
    f"over {limits.STATES} different states, which is the limit. Usually a free-text or numeric sensor "
    "column was taken for the state: name the right one under `log.columns`, keep one signal's rows with "
    "`where`, or group the values with `rename`."
)


def read_states(
    cells: pa.Array, label: str, reader: LogReader, states: Sequence[str] | None = None
) -> pd.Categorical:
    """Renamed, and spelt as in the study. For a column of next states, give the `states` seen beside it."""
    head = cells[: 100 * limits.STATES]
    allowed = 10 * limits.STATES + len(reader.options.rename) + len(reader.options.unobserved)
    for some in (head, cells) if len(head) < len(cells) else (cells,):  # a sensor column fails on its head
        codes, texts = distinct(some)
        used = np.flatnonzero(occurring(codes, texts))
        if len(used) > allowed:
            raise refuse("too_many_states", f"this column has {TOO_MANY_STATES}", column=label)
    name_of = _namer(reader, states)
    values = texts.take(used).to_pylist()
    _tally_entries(values, reader)
    names: list[str | None] = [None] * len(texts)
    for code, value in zip(used, values, strict=True):
        names[code] = name_of(value)
    if len({fold(name) for name in names if name}) > limits.STATES:
        raise refuse("too_many_states", f"this column has {TOO_MANY_STATES}", column=label)
    respelt = [
        f"'{value}' as '{name}'"
        for value in values
        if (name := name_of(value)) and value != name and fold(value) == fold(name)
    ]
    if respelt and states is None:
        message = (
            f"states that differ only in spaces, case or a closing .0 are one: read {', '.join(respelt[:8])}."
        )
        reader.findings.append(Finding("info", "state_spelling", message, column=label, data=VARIES))
    if words := [value for value in values if name_of(value) is None and tidy(value) not in BLANKS]:
        message = (
            f"{listing(words)} was read as no next state, which marks a sojourn censored. If it is a state, "
            "declare the `states`."
        )
        reader.findings.append(Finding("warning", "word_for_censored", message, column=label))
    return categorical(codes, names)


def _tally_entries(values: Sequence[str], reader: LogReader) -> None:
    present = set(map(fold, values))
    found = {value: fold(value) in present for value in reader.options.rename}
    if found:
        reader.findings.append(tally("log.rename", found, values))
    values = [*values, *(reader.options.rename[value] for value in found if found[value])]
    if reader.options.rules:  # these are the rules' names, and no help as the nearest value
        values = [value for value in values if fold(value) in map(fold, reader.options.unobserved)]
    tally_unobserved(values, reader)


def tally_unobserved(values: Sequence[str], reader: LogReader) -> None:
    if reader.options.unobserved:
        present = set(map(fold, values))
        if present & set(BLANKS):  # one way to write an empty cell stands for all
            present |= set(BLANKS)
        found = {value: fold(value) in present for value in reader.options.unobserved}
        reader.findings.append(tally("log.unobserved", found, values))


def _namer(reader: LogReader, states: Sequence[str] | None) -> Callable[[str], str | None]:
    log = reader.options
    spellings = [*reader.state_names, *log.spelt_states]
    spelt = {fold(name): name for name in reversed(spellings)}
    renamed = {fold(value): state for value, state in log.rename.items()}
    unobserved = set(map(fold, log.unobserved))
    # R and databases write NA or NULL for "no next state", unless a state is really called so.
    absent = set(BLANKS) if states is None else set(NO_VALUE) - set(map(fold, states))

    def name_of(value: str) -> str | None:
        text = tidy(value)
        if fold(text) in unobserved:
            return UNOBSERVED
        if text in log.rename or text not in reader.state_names:
            text = log.rename.get(text) or renamed.get(fold(text), text)
        if fold(text) in unobserved:
            return UNOBSERVED
        if text in reader.state_names:
            return text
        return spelt.get(fold(text), None if fold(text) in absent else text)

    return name_of
