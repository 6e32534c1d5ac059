"""What the intervals cover, what they leave out, and which data would narrow them."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.stages.operation.transition_probabilities import MUCH_MASS_LEFT
from sojourn.stages.operation.transition_rows import transition_listing, transitions_in
from sojourn.stages.uncertainty.error_sources import ErrorSources
from sojourn.stages.uncertainty.sampling_error import SamplingError
from sojourn.study.settings import TimeUnits
from sojourn.tables.source_wording import QUANTITIES, evidence_for, leading_sources, next_step, source_name
from sojourn.uncertainty.differences import MOST_STATES

_NAMED = 3
_ByModel = Mapping[str, Sequence[tuple[str, int]]]


def of_operation(sampling: SamplingError, covered: bool) -> Iterator[Finding]:
    """`covered` says whether the shares and lifetimes allow for the operation's error."""
    yield from _basis(sampling.transitions, sampling.sampled, sampling.unbounded)
    yield from _uncounted(sampling.transitions, withheld=not covered)
    if covered:
        yield from _outside_long_run(sampling.states)


def _basis(transitions: pd.DataFrame, sampled: bool, unbounded: pd.Series) -> Iterator[Finding]:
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
    if unbounded.any():
        yield Finding(
            "info",
            "mean_unbounded",
            f"Over {MUCH_MASS_LEFT:.0%} of the sojourns in {listing(unbounded.index[unbounded])} outlast the "
            "longest one that was seen to end, so that mean's interval has no upper end. The shares of time "
            "and the lifetimes do not allow for that in theirs. Longer unbroken logs would settle it.",
        )


def _uncounted(transitions: pd.DataFrame, withheld: bool) -> Iterator[Finding]:
    """`withheld` says that they weigh too much for the shares and lifetimes to get intervals."""
    bare = transitions[transitions["count"].isna()]
    if len(bare):
        outcome = (
            "So they and the shares of time have no intervals, and any other leaves out the operation's error"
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


def _outside_long_run(states: pd.DataFrame) -> Iterator[Finding]:
    seen = states[(states["limit_probability"] == 0) & (states["sojourns"] > 0)]
    if len(seen):
        yield Finding(
            "info",
            "share_without_interval",
            f"The share of 0 for {listing(seen['state'])} has no interval, and is not certain: the intervals "
            "allow only for the transitions and lengths of sojourn that were seen.",
        )


def left_out(missing: _ByModel, unmoved: _ByModel, critical_level: int) -> Iterator[Finding]:
    def named(figures: Sequence[tuple[str, int]]) -> str:
        names = [
            f"the {QUANTITIES[quantity]}" + f" at level {level}" * (level != critical_level)
            for quantity, level in figures
        ]
        return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")

    if unmoved:
        which = "; ".join(f"{named(figures)} by `{model}`" for model, figures in unmoved.items())
        yield Finding(
            "info",
            "no_known_error",
            f"No error that is known, such as the log's, moves {which}. These have no interval, and are only "
            "as sure as the study's own figures.",
        )
    for model, figures in missing.items():
        yield Finding(
            "info",
            f"no_{model}_interval",
            f"The `{model}` model has no interval for {named(figures)}, which have errors too. It would "
            f"have to be simulated many times more, which needs at most {MOST_STATES} states, and enough "
            "failures in a shorter run. A greater `simulation.runs` may help.",
        )


def of_figures(
    rows: pd.DataFrame, sources: pd.DataFrame, errors: ErrorSources, units: TimeUnits
) -> Iterator[Finding]:
    """From the rows of `intervals` and `uncertainty_sources`."""
    exact = [f"the rates of {listing(errors.exact_rates)}"] * bool(errors.exact_rates)
    exact += [f"the repair times of {listing(errors.exact_repairs)}"] * bool(errors.exact_repairs)
    if exact and rows["model"].count():
        yield Finding(
            "info",
            "taken_as_exact",
            f"The intervals take {' and '.join(exact)} as exact, though such figures are often far less sure "
            "than the log. Give each an `error_factor`, or `learn` it from failure records.",
        )
    if len(unseen := [each.component for each in errors.evidence.doubts if each.unseen]) > 1:
        yield Finding(
            "warning",
            "half_failures_add_up",
            f"{listing(unseen)} never failed, and each counts as half a failure: {len(unseen) / 2:g} in all, "
            "where none was seen. So the figures and the worse ends of their intervals may be far too "
            "gloomy. Learn like parts as one component, or give them an expert's `rate` and `error_factor`.",
        )
    if (worst := leading_sources(sources)).empty:
        return
    quantity, model = worst["quantity"].iloc[0], worst["model"].fillna("").iloc[0]
    subject = f"`{model}` " * bool(model) + QUANTITIES[quantity]
    named = ", ".join(
        f"{source_name(row)} ({evidence_for(row)}; {row['share']:.0%} of the variance)"
        for row in worst.head(_NAMED).to_dict("records")
    )
    yield Finding(
        "info",
        "thin_data",
        f"The interval for the {subject} is widened most by {named}. To narrow it, {next_step(worst)}. The "
        "table `uncertainty_sources` lists the rest.",
    )
    stressed = rows[(rows["quantity"] == quantity) & (rows["model"] == model)].dropna(subset="stress")
    for row in stressed.itertuples():
        yield Finding(
            "info",
            "thin_state",
            f"The {subject} of {row.estimate:.3g} rests on '{row.thin_state}', of which too little was seen "
            f"for its interval to be sure. With a mean sojourn there of {row.stress_sojourn:,.5g} "
            f"{units.sojourn}s, which the log does not rule out, it would be {row.stress:.3g}.",
        )
