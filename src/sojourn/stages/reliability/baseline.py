"""The current plant's figures as `maintained` hands them to `what_if`, which then need not solve it again."""

import math

import numpy as np
import pandas as pd

from sojourn.models.maintained.comparison import Baseline, Estimate
from sojourn.models.maintained.long_run import Figures, Histories
from sojourn.tables.output import Output
from sojourn.tables.schema import LIFETIME_UNIT, Column, Rows, Table

_QUANTITY = Column("quantity", "text", "As in `what_if`.")
ESTIMATES = Table(
    "baseline_estimates",
    "The figures that each `what_if` entry is set beside.",
    (
        _QUANTITY,
        Column("value", "number", "The figure."),
        Column("method", "text", "`exact`, `simulated` or `bound`."),
        Column("error", "number", "Its standard error."),
        Column("warm_up", "number", "That of each history of a simulated long run.", LIFETIME_UNIT),
        Column("length", "number", "Its length after that.", LIFETIME_UNIT),
    ),
    published=False,
)
DRAWS = Table(
    "baseline_draws",
    "The histories or lives behind each simulated figure, in their order.",
    (_QUANTITY, Column("draw", "number", "What one of them gave.")),
    published=False,
)


def baseline_rows(baseline: Baseline) -> dict[Table, Rows]:
    period = {"warm_up": baseline.like.warm_up, "length": baseline.like.length} if baseline.like else {}
    rows, draws, names = [], [], pd.CategoricalDtype([*baseline.estimates])
    for quantity, (value, method, error, own) in baseline.estimates.items():
        rows.append({"quantity": quantity, "value": value, "method": method, "error": error, **period})
        if own is not None:
            name = pd.Categorical([quantity], dtype=names).repeat(len(own))
            draws.append(pd.DataFrame({"quantity": name, "draw": own.astype(float)}))
    return {ESTIMATES: rows, DRAWS: DRAWS.joined(draws)}


def baseline_in(maintained: Output) -> Baseline | None:
    """None for a study without maintenance, which that stage does not solve."""
    if (rows := maintained[ESTIMATES]).empty:
        return None
    draws = {
        name: own.to_numpy() for name, own in maintained[DRAWS].groupby("quantity", observed=True)["draw"]
    }
    estimates = {
        row.quantity: Estimate(row.value, row.method, row.error, draws.get(row.quantity))
        for row in rows.itertuples()
    }
    like = Histories(rows["warm_up"].iloc[0], rows["length"].iloc[0], np.empty((0, len(Figures._fields))))
    return Baseline(estimates, None if math.isnan(like.length) else like)
