"""Checks typed rows against a Great Expectations suite, and words the faults that any table can have."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from sojourn.expectations import Rule, validate
from sojourn.inputs.tabular.values.cells import NO_VALUE

BATCH_ROWS = 2_500_000
SHOWN_PER_RULE = 10
Columns = dict[str, np.ndarray | pd.Categorical]


class Fault(NamedTuple):
    """The positions of a table's rows that break one rule, and those to show, if not the first few."""

    code: str
    role: str
    positions: np.ndarray
    shown: np.ndarray | None = None


def end_to_end(columns: Sequence[np.ndarray | pd.Categorical]) -> np.ndarray | pd.Categorical:
    if len(columns) == 1:
        return columns[0]
    return union_categoricals(columns) if isinstance(columns[0], pd.Categorical) else np.concatenate(columns)


def check_rows(
    tables: Sequence[Columns], suite: str, rules_for: Callable[[Sequence[str]], Iterable[Rule]]
) -> list[list[Fault]]:
    """Each table's faults. Tables of one layout are checked together, since each call has a fixed cost."""
    faults: list[list[Fault]] = [[] for _ in tables]
    layouts = [tuple((name, column.dtype.kind) for name, column in table.items()) for table in tables]
    for layout in dict.fromkeys(layouts):
        members = [index for index, own in enumerate(layouts) if own == layout]
        edges = np.cumsum([0, *(len(tables[index][layout[0][0]]) for index in members)])
        columns = {name: end_to_end([tables[index][name] for index in members]) for name, _ in layout}
        rules = list(rules_for(list(columns)))
        for rule, positions in _breaches(pd.DataFrame(columns, copy=False), suite, rules):
            split = np.split(positions, np.searchsorted(positions, edges[1:-1]))
            for index, first, own in zip(members, edges, split, strict=False):
                if own.size:
                    faults[index].append(Fault(rule.code, rule.column, own - first))
    return faults


def _breaches(frame: pd.DataFrame, suite: str, rules: list[Rule]) -> Iterator[tuple[Rule, np.ndarray]]:
    """In slices, because the failing rows come back as Python objects."""
    found: dict[int, list[np.ndarray]] = {}
    for first in range(0, len(frame), BATCH_ROWS):
        for breach in validate(frame.iloc[first : first + BATCH_ROWS], suite, rules):
            found.setdefault(rules.index(breach.rule), []).append(breach.positions + first)
    return ((rules[number], np.concatenate(slices)) for number, slices in sorted(found.items()))


def present(role: str) -> Rule:
    """A cell that could not be read is missing from the typed rows, so one rule finds both."""
    return Rule("missing_value", "ExpectColumnValuesToNotBeNull", role, f"Each row has a readable {role}.")


def explain_missing(role: str, text: str, is_duration: bool, section: str) -> tuple[str, str]:
    """The code and the message for a time or a duration that breaks `present`."""
    if text.casefold() in NO_VALUE:
        return "missing_value", f"the {role} is missing. Fill it in."
    if is_duration and re.fullmatch(r"\d*[.,]\d+", text):
        return "unreadable_value", (
            f"'{text}' cannot have minutes or seconds after its point. Correct it, or set "
            f"`duration_format: decimal` under `{section}` if the durations are plain numbers."
        )
    if is_duration:
        return "unreadable_value", f"'{text}' is not a duration. Write one like 90, 1:30:00 or 1.5 h."
    remedy = f"Write it like the others, or set `date_order`, `time_format` or `timezone` under `{section}`."
    return "unreadable_value", f"'{text}' is not a time. {remedy}"
