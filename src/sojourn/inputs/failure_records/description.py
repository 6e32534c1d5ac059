"""The `failures` table in a few sentences, by which a user can see that it was understood."""

import pandas as pd

_NAMES_SHOWN = 8


def describe_failures(failures: pd.DataFrame) -> list[str]:
    """The first sentence counts the failures, and the others split them."""
    is_life = failures["age"].notna()
    orders, lives = failures[~is_life], failures[is_life]
    extents = [*([_of_orders(orders)] if len(orders) else []), *([_of_lives(lives)] if len(lives) else [])]
    failed = failures[failures["failed"]]
    splits = [_split(failed, column) for column in ("block", "component") if failed[column].notna().any()]
    return [f"{'; and '.join(extents) or 'no failure'}.", *splits]


def _of_orders(orders: pd.DataFrame) -> str:
    items = len(orders[["unit", "item"]].drop_duplicates())
    dated = orders["failed_at"].notna().any()
    first, last = (
        f"{time:%Y-%m-%d}" if dated else f"{time:,.6g}"
        for time in orders["failed_at" if dated else "start"].agg(["min", "max"])
    )
    ends = f"{orders['end'].notna().sum():,} have an end and {orders['open'].sum():,} are still open"
    return (
        f"{len(orders):,} failure(s) in {orders['orders'].sum():,} order(s) of {items:,} item(s), "
        f"from {first} to {last}; {ends}"
    )


def _of_lives(lives: pd.DataFrame) -> str:
    counts = lives["count"]
    return (
        f"{counts.sum():,} lives up to the age of {lives['age'].max():,.4g}, of which "
        f"{counts[lives['failed']].sum():,} ended in failure and {counts[lives['entry'] > 0].sum():,} came "
        "under observation late"
    )


def _split(failed: pd.DataFrame, column: str) -> str:
    counts = failed.groupby(column, observed=True, dropna=False)["count"].sum()
    counts = counts.sort_values(ascending=False, kind="stable")
    shown = [f"{'none' if pd.isna(name) else repr(name)} {count:,}" for name, count in counts.items()]
    rest = f" and {len(shown) - _NAMES_SHOWN:,} more" if len(shown) > _NAMES_SHOWN else ""
    return f"Failures by {column}: {', '.join(shown[:_NAMES_SHOWN])}{rest}."
