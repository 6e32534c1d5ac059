"""What the checks of the model's assumptions found, in plain words, from the rows of `model_checks`."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from sojourn.findings import Finding

_NAMED = 3
_QUESTIONS = {
    "memory": "whether the next state depends on the previous one",
    "drift": "whether the plant has changed lately",
    "shares": "whether the long-run shares match the observed ones",
}


def check_findings(rows: pd.DataFrame, remedy: str, unit: str, dropped: bool) -> Iterator[Finding]:
    """`remedy` is that for a change, and `dropped` says that censored sojourns were left out."""
    failed = list(rows[rows["verdict"] == "differs"].itertuples())
    for row in (row for row in failed if row.check == "memory"):
        yield Finding(
            "warning",
            "next_state_has_memory",
            f"The next state depends on the previous one too, which the model leaves out ({_p_value(row)}). "
            f"After '{row.previous_state}', '{row.state}' leads to '{row.to_state}' {row.observed:.0%} of "
            f"the time, against {row.expected:.0%} overall. The shares of time hold, but the intervals, the "
            "forecast and the `ageing` and `restart` lifetimes may be off. Log that state under a name for "
            "each way into it, or give units that are run differently a study each.",
        )
    if changes := [row for row in failed if row.check == "drift"]:
        rest = f"; and {len(changes) - _NAMED} more in the table `model_checks`" * (len(changes) > _NAMED)
        yield Finding(
            "warning",
            "recent_records_differ",
            f"Recent records differ from earlier ones ({_p_value(changes[0])}): "
            f"{'; '.join(_change(row, unit) for row in changes[:_NAMED])}{rest}. The results average over "
            f"both. {remedy}",
        )
    for row in (row for row in failed if row.check == "shares"):
        yield Finding(
            "warning",
            "shares_miss_observed",
            f"The model gives '{row.state}' {row.expected:.1%} of the time in the long run, but the log has "
            f"{row.observed:.1%}. That happens where records are short and tend to start or end in certain "
            "states, or where given figures disagree with the log. "
            f"{'Try `censoring: adjust`, or log' if dropped else 'Log'} longer unbroken periods.",
        )
    if untested := [_QUESTIONS[check] for check in rows["check"][rows["verdict"] == "too few data"]]:
        message = f"The log has too few data to test {', or '.join(untested)}. A longer one would tell."
        yield Finding("info", "too_few_data_to_check", message)


def _p_value(row: Any) -> str:
    return "p < 0.001" if row.p_value < 0.001 else f"p = {row.p_value:.2g}"


def _change(row: Any, unit: str) -> str:
    last = f"the last {row.sojourns:,} sojourns in '{row.state}'"
    if row.quantity == "probability":
        return f"{row.observed:.0%} of {last} led to '{row.to_state}', against {row.expected:.0%} before"
    size = f" ({row.observed / row.expected - 1:+.0%})" if row.expected > 0 else ""
    return f"{last} lasted {row.observed:.4g} {unit}s on average, against {row.expected:.4g} before{size}"
