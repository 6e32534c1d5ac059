"""Great Expectations suites on the counts and probabilities. Nothing is built on an output that fails one."""

from collections.abc import Sequence

import pandas as pd

from sojourn.expectations import Rule, validate
from sojourn.findings import Finding
from sojourn.tables.operation import COUNTS, TRANSITIONS
from sojourn.tables.output import Output

_PRESENT = "ExpectColumnValuesToNotBeNull"
_BETWEEN = "ExpectColumnValuesToBeBetween"
_AMONG = "ExpectColumnValuesToBeInSet"
_ROUNDING = 1e-9
_SHOWN = 20

_ENDS = (
    Rule("missing_state", _PRESENT, "from_state", "has no state to leave"),
    Rule("missing_state", _PRESENT, "to_state", "has no state to enter"),
    Rule("self_transition", _AMONG, "same_state", "leads back to its own state", {"value_set": [False]}),
    Rule("repeated_transition", _AMONG, "repeated", "is listed twice", {"value_set": [False]}),
)
_COUNTS = (*_ENDS, Rule("bad_count", _BETWEEN, "count", "has a negative count", {"min_value": 0}))
_PROBABILITIES = (
    *_ENDS,
    Rule("bad_probability", _PRESENT, "probability", "has no probability"),
    Rule(
        "bad_probability",
        _BETWEEN,
        "probability",
        "is not a probability",
        {"min_value": 0, "max_value": 1 + _ROUNDING},
    ),
    Rule(
        "bad_row_sum",
        _BETWEEN,
        "row_sum",
        "is one of a state's exits whose probabilities do not sum to 1",
        {"min_value": 1 - _ROUNDING, "max_value": 1 + _ROUNDING},
    ),
    Rule(
        "bad_mean",
        _BETWEEN,
        "mean_sojourn",
        "has a negative or endless mean",
        {"min_value": 0, "max_value": 1e300},
    ),
)


def counts_suite(output: Output) -> list[Finding]:
    return _breaches(COUNTS.name, output[COUNTS], _COUNTS)


def probabilities_suite(output: Output) -> list[Finding]:
    rows = output[TRANSITIONS]
    sums = rows.groupby("from_state")["probability"].transform("sum")
    return _breaches(TRANSITIONS.name, rows.assign(row_sum=sums), _PROBABILITIES)


def _breaches(table: str, rows: pd.DataFrame, rules: Sequence[Rule]) -> list[Finding]:
    ends = rows[["from_state", "to_state"]].astype(object)
    rows = rows.assign(same_state=ends["from_state"] == ends["to_state"], repeated=ends.duplicated())
    return [
        Finding(
            "error",
            breach.rule.code,
            f"the transition '{ends.iat[position, 0]}' -> '{ends.iat[position, 1]}' {breach.rule.message}. "
            "Check its figures under `operation` and its rows in the log.",
            f"table {table}",
            int(position) + 1,
            breach.rule.column,
        )
        for breach in validate(rows, table, rules)
        for position in breach.positions[:_SHOWN]
    ]
