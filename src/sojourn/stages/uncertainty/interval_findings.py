"""What the intervals cover, what they leave out, and which data would narrow them."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.stages.operation.transition_rows import transition_listing, transitions_in
from sojourn.uncertainty.estimates import Obstacle

ENOUGH_RESAMPLES = 200
_NAMED = 3
_QUANTITIES = {
    "mean_lifetime": "mean lifetime",
    "risk_time": "risk time",
    "limit_probability": "shares of time",
}
_OBSTACLES = {
    Obstacle.WEIBULL_PARTS: "it has Weibull parts, and each resample would need a simulation of its own",
    Obstacle.TOO_LARGE: "each resample needs the model solved again, which is too slow for this plant",
    Obstacle.SURROGATE_DISAGREES: "the sojourns are too long beside the lifetime, and too far from "
    "exponential, for the approximation that solves the resamples",
}


def basis(transitions: pd.DataFrame, sampled: bool, resamples: int) -> Iterator[Finding]:
    given = transitions[transitions["count"].notna() & (transitions["mean_source"] != "log")]
    if len(given):
        yield Finding(
            "info",
            "spread_assumed",
            f"The intervals take each count under `operation` ({transition_listing(transitions_in(given))}) "
            "as that many observed sojourns, with the spread of their `law`, or else with a standard "
            "deviation equal to their mean. If they are more regular, the intervals are too wide.",
        )
    if sampled:
        yield Finding(
            "info",
            "intervals_sampled",
            "The intervals use every count and mean, and take the spread of the sojourns from a weighted "
            "sample of the log that keeps the rare transitions and the longest sojourns.",
        )
    if resamples < ENOUGH_RESAMPLES:
        yield Finding(
            "info",
            "few_resamples",
            f"With {resamples} resample(s) the ends of the intervals are rough, and under 39 they cannot "
            f"reach 95%. Raise `uncertainty.resamples` to {ENOUGH_RESAMPLES} or more.",
        )


def uncounted(transitions: pd.DataFrame, withheld: bool) -> Iterator[Finding]:
    """`withheld` says that they weigh too much for the shares and lifetimes to get intervals."""
    bare = transitions[transitions["count"].isna()]
    if len(bare):
        outcome = (
            "So they have no intervals, and nor have the shares of time and the lifetimes"
            if withheld
            else "They have no intervals, and those of the time shares and the lifetimes take them as exact"
        )
        yield Finding(
            "info",
            "no_sampling_error",
            f"The figures for {transition_listing(transitions_in(bare))} are given without a count, so how "
            f"far off they may be is not known. {outcome}. To have them, give a `count` in place of each "
            "`probability`.",
        )


def outside_long_run(states: pd.DataFrame) -> Iterator[Finding]:
    seen = states[(states["limit_probability"] == 0) & (states["sojourns"] > 0)]
    if len(seen):
        yield Finding(
            "info",
            "share_without_interval",
            f"The share of 0 for {listing(seen['state'])} has no interval, and is not certain: the intervals "
            "allow only for the transitions and lengths of sojourn that were seen.",
        )


def ageing_left_out(
    left_out: Mapping[Obstacle, Sequence[tuple[str, int]]], critical_level: int
) -> Iterator[Finding]:
    for obstacle, figures in left_out.items():
        names = [
            f"the {quantity.replace('_', ' ')}" + f" at level {level}" * (level != critical_level)
            for quantity, level in dict.fromkeys(figures)
        ]
        which = ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
        yield Finding(
            "info",
            "no_ageing_interval",
            f"The `ageing` model has no interval for {which}: {_OBSTACLES[obstacle]}. They have sampling "
            "error too.",
        )


def thin_data(sources: pd.DataFrame) -> Iterator[Finding]:
    """For the first quantity in the rows of `uncertainty_sources`."""
    if sources.empty:
        return
    quantity, model = sources["quantity"].iloc[0], sources["model"].iloc[0]
    worst = sources[
        (sources["quantity"] == quantity) & (sources["model"].isna() | (sources["model"] == model))
    ]
    named = ", ".join(
        f"'{row.from_state} -> {row.to_state}' (seen {'once' if row.count == 1 else f'{row.count:,} times'}; "
        f"{row.share:.0%} of the variance)"
        for row in worst.head(_NAMED).itertuples()
    )
    subject = _QUANTITIES[quantity] if pd.isna(model) else f"`{model}` {_QUANTITIES[quantity]}"
    yield Finding(
        "info",
        "thin_data",
        f"The interval for the {subject} is widened most by {named}. More records of these would narrow it. "
        "The table `uncertainty_sources` lists the rest.",
    )
