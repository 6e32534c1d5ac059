"""The stage that turns counts and experts' figures into transition probabilities."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sojourn.findings import Finding
from sojourn.operation.chain import long_run
from sojourn.stages.operation.given_figures import merged_transitions
from sojourn.stages.operation.suites import probabilities_suite
from sojourn.stages.operation.transition_rows import matrices
from sojourn.stages.stage import stage
from sojourn.study.operation import Operation
from sojourn.tables.operation import COUNTS, STARTS, STATE_COUNTS, STATE_INPUTS, TRANSITIONS
from sojourn.tables.output import Output

SHARE_SHIFT = 0.01
MEAN_SHIFT = 0.1
MUCH_MASS_LEFT = 0.05


@stage(TRANSITIONS, STATE_INPUTS, STARTS, suite=probabilities_suite)
def transition_probabilities(
    transition_counts: Output, state_names: tuple[str, ...], operation: Operation | None, censoring: str
) -> Output:
    """Works out the probability of each change of state and the mean sojourn before it.

    The log comes first, and the figures under `operation` fill in what it lacks.
    """
    operation, adjust = operation or Operation(), censoring == "adjust"
    counts, logged = transition_counts[COUNTS], transition_counts[STATE_COUNTS].set_index("state")
    names = list(dict.fromkeys([*state_names, *operation.state_names, *logged.index]))
    logged = logged.reindex(names, fill_value=0)
    transitions, findings = merged_transitions(counts, operation, names, adjust)
    states = logged[["sojourns", "censored"]].assign(observed_share=logged["time"] / logged["time"].sum())

    given = pd.Series(operation.initial, dtype=float).reindex(names, fill_value=0)
    if logged["starts"].any():
        states = states.assign(
            initial_probability=logged["starts"] / logged["starts"].sum(), initial_source="log"
        )
    elif operation.initial:
        states = states.assign(initial_probability=given / given.sum(), initial_source="given")

    if adjust:
        states["mass_left"] = logged["mass_left"].where(logged.index.isin(counts["from_state"]))
        findings += _mass_left(states["mass_left"])
    elif logged["censored"].any():
        findings += _effect_of_censoring(
            transitions, merged_transitions(counts, operation, names, True)[0], names
        )
    tables = {
        TRANSITIONS: transitions,
        STATE_INPUTS: states.rename_axis("state").reset_index(),
        STARTS: pd.DataFrame({"state": names, "logged": logged["starts"], "given": given}),
    }
    return Output.of(tables, findings, {"states": len(names), "state_pairs": len(transitions)})


def _mass_left(masses: pd.Series) -> Iterator[Finding]:
    left = masses[masses > 0].sort_values(ascending=False, kind="stable")
    if len(left):
        shares = ", ".join(f"{100 * mass:.3g}% in '{state}'" for state, mass in left.head(5).items())
        shares += f", and less in {len(left) - 5} more" if len(left) > 5 else ""
        yield Finding(
            "warning" if left.iloc[0] > MUCH_MASS_LEFT else "info",
            "mass_left",
            f"Some sojourns outlast the longest one observed in their state ({shares}). They are taken to "
            "end there, so these states' mean sojourns are too low. Longer unbroken logs would settle them.",
        )


def _effect_of_censoring(
    dropped: pd.DataFrame, adjusted: pd.DataFrame, names: Sequence[str]
) -> Iterator[Finding]:
    now, then = long_run(*matrices(dropped, names)), long_run(*matrices(adjusted, names))
    effects = []
    if now.limit is not None and then.limit is not None:
        state = int(np.abs(then.limit - now.limit).argmax())
        if abs(then.limit[state] - now.limit[state]) > SHARE_SHIFT:
            effects.append(
                f"the long-run share of '{names[state]}' from {now.limit[state]:.1%} to "
                f"{then.limit[state]:.1%}"
            )
    before, after = now.mean_sojourns, then.mean_sojourns
    moved = np.flatnonzero(np.abs(after - before) > MEAN_SHIFT * before)
    if len(moved):
        state = moved[(before[moved] / np.maximum(before, after)[moved]).argmin()]
        others = f" (and {len(moved) - 1} more by over {MEAN_SHIFT:.0%})" if len(moved) > 1 else ""
        effects.append(
            f"the mean sojourn in '{names[state]}' from {before[state]:.4g} to {after[state]:.4g}{others}"
        )
    if effects:
        yield Finding(
            "warning",
            "censoring_matters",
            "Sojourns still running when observation ended (censored) are left out, and they tend to be "
            f"the long ones. Allowing for them would move {' and '.join(effects)}. Set `censoring: adjust` "
            "to do so.",
        )
