"""The stage that gives each block its repair time."""

import json
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from sojourn.distributions.base import Law
from sojourn.distributions.discrete import Empirical
from sojourn.distributions.families import law_from
from sojourn.distributions.samples import Sample
from sojourn.findings import Finding, Severity, refuse
from sojourn.learning.repairs import exponential, fit_repairs
from sojourn.plant.maintenance import Maintenance, Policy
from sojourn.stages.equipment.bare_dates import whole_days
from sojourn.stages.stage import stage
from sojourn.study import STUDY_FILE
from sojourn.study.failures import Failures
from sojourn.study.settings import TimeUnits
from sojourn.tables.failures import FAILURES, ITEM_SPANS
from sojourn.tables.laws import REPAIR_LAWS
from sojourn.tables.output import Output
from sojourn.units import SECONDS

_FEW = 5


class _Repairs(NamedTuple):
    """One block's times in the lifetime unit. `bare` counts the finished repairs that have only dates."""

    finished: np.ndarray
    open: np.ndarray
    bare: int
    in_days: bool


@stage(REPAIR_LAWS)
def repair_laws(
    failures: Output,
    upkeep: Maintenance | None,
    block_origins: Mapping[str, str],
    failure_options: Failures | None,
    time_units: TimeUnits,
    seed: int,
) -> Output:
    """How long each block's repair takes, by the study or as learnt from the work orders."""
    if upkeep is None:
        return Output()
    learning = {
        block_origins[name]: policy for name, policy in upkeep.policies.items() if policy.learn_repair
    }
    orders, now = failures[FAILURES], failures[ITEM_SPANS]["end"].max()
    by_block = orders.groupby("block", observed=True).indices if learning else {}
    samples = {
        block: _repairs(block, orders.take(by_block.get(block, [])), now, failure_options, time_units)
        for block in learning
    }
    timed = {block: each.finished for block, each in samples.items() if not each.in_days}
    fitted = dict(zip(timed, fit_repairs(list(timed.values()), seed), strict=True))
    rows = []
    for name, policy in upkeep.policies.items():
        law, row = policy.repair, dict[str, object](block=name, source="study")
        if sample := samples.get(block_origins[name]):
            law = fitted.get(block_origins[name]) or exponential(float(sample.finished.mean()))
            row |= {"source": "records", "repairs": len(sample.finished)}
        if law is not None:
            rows.append({**row, "mean": law.mean, "family": law.name, "parameters": json.dumps(law.spec())})
    findings = [
        Finding(severity, code, f"The repair time of '{block}' {predicate}")
        for block, sample in samples.items()
        for severity, code, predicate in _doubts(sample, learning[block], time_units.lifetime)
    ]
    return Output.of({REPAIR_LAWS: rows}, findings)


def repairs_in(repair_laws: Output) -> dict[str, Law]:
    """The law of each block that is repaired, in the lifetime unit."""
    rows = repair_laws[REPAIR_LAWS]
    return {
        block: law_from(json.loads(spec))
        for block, spec in zip(rows["block"], rows["parameters"], strict=True)
    }


def _repairs(
    block: str, orders: pd.DataFrame, now: float, options: Failures | None, units: TimeUnits
) -> _Repairs:
    """Those with a clock, unless most have only dates. Then all are counted in whole days."""
    done = orders[orders["end"].notna()]
    bare = int(done["date_only"].sum())
    if in_days := 2 * bare > len(done):
        assert options is not None
        finished = whole_days(done, options) * SECONDS["day"] / SECONDS[units.lifetime]
    else:
        finished = (done["end"] - done["start"])[~done["date_only"]] * units.sojourn_in_lifetime
    if not finished.any():
        cause = "no finished repair of it is recorded"
        if len(done):
            cause = (
                f"its {len(done):,} recorded repair(s) all end "
                + ("on the day" if bare else "when")
                + " they begin"
            )
        message = (
            f"The repair time of '{block}' cannot be learnt: {cause}. Deliver work orders with `restored` "
            "times to failures/, or give its `repair` a time."
        )
        raise refuse("repair_not_learnt", message, STUDY_FILE)
    waiting = (now - orders.loc[orders["open"], "start"]).to_numpy() * units.sojourn_in_lifetime
    return _Repairs(finished.to_numpy(float), waiting, bare, in_days)


def _doubts(repairs: _Repairs, policy: Policy, unit: str) -> Iterator[tuple[Severity, str, str]]:
    finished, mean = np.sort(repairs.finished), repairs.finished.mean()
    if len(finished) < _FEW:
        yield "warning", "few_repairs", f"rests on only {len(finished)} repair(s), and may be far out."
    if repairs.in_days:
        yield (
            "warning",
            "repairs_in_days",
            f"is counted in whole days, as {repairs.bare:,} of its orders have dates without times, and is "
            "taken as exponential. The mean is right if failures come at all hours, and too low if short "
            "repairs begin and end in one day shift. Export the times.",
        )
    elif repairs.bare:
        yield (
            "info",
            "repairs_without_times",
            f"leaves out {repairs.bare:,} order(s) with dates but no times.",
        )
    if len(repairs.open):
        waiting = repairs.open[repairs.open > 0]
        counted = Empirical.exact(Sample(finished, waiting, np.ones(len(waiting)))).mean
        yield (
            "warning" if repairs.open.max() > finished[-1] else "info",
            "open_repairs_left_out",
            f"leaves out {len(repairs.open):,} order(s) that are still open. Its mean is {mean:.4g} {unit}s. "
            f"With their time so far it would be {counted:.4g}, by the product-limit estimate.",
        )
    if policy.crew or policy.repair_in:
        yield (
            "info",
            "repair_includes_waiting",
            "runs from failure to restoration, with any waiting in it. The model adds its own wait for "
            "`crews` and `repair_in`, so the downtime may come out too high.",
        )
