"""Tables with a row for each state."""

import pandas as pd

from sojourn.report.edition import Edition
from sojourn.report.rows import Excerpt, matching, records

MOST_STATES, MOST_RANKED = 40, 15


def largest(rows: pd.DataFrame, sizes: pd.Series, most: int = MOST_RANKED) -> Excerpt:
    """The rows of greatest size, in the order in which they stand."""
    return Excerpt(records(rows.loc[sizes.fillna(0).nlargest(most).index].sort_index()), len(rows))


def time_shares(edition: Edition) -> Excerpt:
    """Rows of `states`, with the ends of their intervals and the lifetime in that state alone."""
    tables, level = edition.tables, edition.study.critical_level
    rows = tables["states"]
    for quantity in ("limit_probability", "mean_sojourn"):
        ends = matching(tables["intervals"], quantity=quantity)
        ends = ends.loc[ends["to_state"].isna()].set_index("state")[["low", "high"]]
        rows = rows.join(ends.add_prefix(f"{quantity}_"), on="state")
    lives = matching(tables["state_lifetimes"], level=level).set_index("state")["mean"]
    rows = rows.join(lives.rename("lifetime"), on="state")
    return largest(rows, rows["limit_probability"].fillna(rows["observed_share"]), MOST_STATES)


def failure_shares(edition: Edition) -> tuple[Excerpt, list[str]]:
    """A column for each model that has them, and those models."""
    shares = matching(edition.tables["failure_shares"], scenario="current")
    rows, models = edition.tables["states"][["state", "limit_probability"]], []
    for model in ("ageing", "mixture"):
        if not (own := matching(shares, model=model)).empty:
            models.append(model)
            rows = rows.join(own.set_index("state")["share"].rename(model), on="state")
    return largest(rows, rows[models].max(axis=1).astype(float)), models
