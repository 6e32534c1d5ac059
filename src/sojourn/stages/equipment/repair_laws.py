"""The stage that gives each block its repair time."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from sojourn.distributions.base import Law
from sojourn.distributions.discrete import Empirical
from sojourn.distributions.families import law_from
from sojourn.distributions.samples import Sample
from sojourn.findings import Finding, InputError, Severity, refuse
from sojourn.inputs.failure_records.remarks import about
from sojourn.learning.exposure import Spells
from sojourn.learning.repairs import exponential, fit_repairs, outlying
from sojourn.plant.maintenance import INSPECT_EVERY, Maintenance, Policy, Sought
from sojourn.stages.equipment.bare_dates import whole_days
from sojourn.stages.equipment.hidden_time import of_hidden_time
from sojourn.stages.stage import stage
from sojourn.study import STUDY_FILE
from sojourn.study.failures import EquipmentNames, Failures
from sojourn.study.settings import TimeUnits
from sojourn.tables.failures import FAILURES, ITEM_SPANS
from sojourn.tables.laws import REPAIR_LAWS
from sojourn.tables.output import Output
from sojourn.units import SECONDS

_FEW = 5


class _Repairs(NamedTuple):
    """One block's times in the lifetime unit. `bare` counts the finished repairs that have only dates, and
    `joined` the failures that share another's repair. `places` has each finished one's `file` and `row`."""

    finished: np.ndarray
    open: np.ndarray
    bare: int
    in_days: bool
    joined: int
    places: pd.DataFrame


@stage(REPAIR_LAWS)
def repair_laws(
    failures: Output,
    upkeep: Maintenance | None,
    block_origins: Mapping[str, str],
    equipment_names: EquipmentNames,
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
    orders, now = failures[FAILURES][failures[FAILURES]["age"].isna()], failures[ITEM_SPANS]["end"].max()
    by_block = orders.groupby("block", observed=True).indices
    samples = {}
    for block in learning:
        samples[block] = _repairs(orders.take(by_block.get(block, [])), now, failure_options, time_units)
        if not samples[block].finished.any():
            raise _not_learnt(block, samples[block], failures.findings)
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
    hours = SECONDS[time_units.lifetime] / SECONDS["hour"]
    findings = [
        Finding(severity, code, f"The repair time of '{block}' {predicate}")
        for block, sample in samples.items()
        for severity, code, predicate in _doubts(sample, learning[block], hours)
    ]
    findings += [each for block, sample in samples.items() for each in _outliers(block, sample, hours)]
    # Told here and not by `exposure`, on which all models rest and which therefore cannot take `upkeep`.
    for block, policy in {block_origins[name]: policy for name, policy in upkeep.policies.items()}.items():
        inspected = policy.inspect_every or Sought(block, INSPECT_EVERY) in policy.sought
        if inspected and set(equipment_names.blocks[block]) & set(equipment_names.learnt):
            stops = _stops(orders.take(by_block.get(block, [])), now)
            span = now - failures[ITEM_SPANS]["start"].min()
            findings += of_hidden_time(
                block, stops, span, policy.inspect_every / time_units.sojourn_in_lifetime
            )
    return Output.of({REPAIR_LAWS: rows}, findings)


def repairs_in(repair_laws: Output) -> dict[str, Law]:
    """The law of each block that is repaired, in the lifetime unit."""
    rows = repair_laws[REPAIR_LAWS]
    return {
        block: law_from(json.loads(spec))
        for block, spec in zip(rows["block"], rows["parameters"], strict=True)
    }


def _stops(orders: pd.DataFrame, now: float) -> pd.DataFrame:
    """An item's orders that touch or overlap as one, whatever their parts. It has the row that ends last."""
    items = orders.groupby(["unit", "item"], observed=True, dropna=False).ngroup().to_numpy()
    until = orders["end"].fillna(orders["start"]).mask(orders["open"], now).to_numpy()
    stops = Spells(items, items, orders["start"].to_numpy(), until).joined()[1]
    together = orders.groupby(stops)
    orders = orders.assign(
        stop=stops,
        **{key: together[key].transform("min") for key in ("start", "failed_at")},
        **{key: together[key].transform("any") for key in ("open", "date_only")},
    )
    last = orders.sort_values("end", na_position="first").drop_duplicates("stop", keep="last")
    return last.assign(end=last["end"].mask(last["open"]))


def _repairs(orders: pd.DataFrame, now: float, options: Failures | None, units: TimeUnits) -> _Repairs:
    """Those with a clock, unless most have only dates. Then all are counted in whole days."""
    stops = _stops(orders, now)
    done = stops[stops["end"].notna()]
    bare = int(done["date_only"].sum())
    if in_days := 2 * bare > len(done):
        assert options is not None
        seconds = whole_days(done, options) * SECONDS["day"]
    else:
        done = done[~done["date_only"]]
        # To the millisecond, or like durations would differ by the rounding of their ends.
        seconds = ((done["end"] - done["start"]) * SECONDS[units.sojourn]).round(3)
    finished = seconds.to_numpy(float) / SECONDS[units.lifetime]
    waiting = (now - stops.loc[stops["open"], "start"]).to_numpy() * units.sojourn_in_lifetime
    return _Repairs(finished, waiting, bare, in_days, len(orders) - len(stops), done[["file", "row"]])


def _not_learnt(block: str, repairs: _Repairs, on_records: Iterable[Finding]) -> InputError:
    if count := len(repairs.finished):
        when = "on the day" if repairs.in_days else "when"
        cause = f"its {count:,} recorded repair(s) all end {when} they begin"
    else:
        cause = "no finished repair of it is recorded"
    message = (
        f"The repair time of '{block}' cannot be learnt: {cause}. Deliver work orders with `restored` "
        "times to failures/, or give its `repair` a time."
    )
    left_out = [str(each) for each in on_records if each.code in ("unknown_item", "where_keeps_nothing")]
    return refuse("repair_not_learnt", " See also ".join([message, *left_out]), STUDY_FILE)


def _outliers(block: str, repairs: _Repairs, hours: float) -> Iterator[Finding]:
    times, far = repairs.finished, outlying(repairs.finished)
    what = (
        f"repair(s) of '{block}' each took longer than the rest together, up to "
        f"{_in_hours(times.max(), hours)}. That makes the mean {_in_hours(times.mean(), hours)} instead of "
        f"{_in_hours(times[~far].mean(), hours)}. Check the dates."
    )
    return about(repairs.places[far], "warning", "repair_outlier", what)


def _in_hours(time: float, hours: float) -> str:
    """`hours` are those of the time's unit."""
    return f"{float(f'{time * hours:.4g}'):,.10g} hours"


def _doubts(repairs: _Repairs, policy: Policy, hours: float) -> Iterator[tuple[Severity, str, str]]:
    finished, mean = np.sort(repairs.finished), repairs.finished.mean()
    if len(finished) < _FEW:
        yield "warning", "few_repairs", f"rests on only {len(finished)} repair(s), and may be far out."
    if repairs.joined:
        yield (
            "info",
            "repairs_joined",
            f"counts {repairs.joined:,} failure(s) with the repair of another part of the same item, as "
            "their orders touch or overlap.",
        )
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
            f"leaves out {len(repairs.open):,} order(s) that are still open. Its mean is "
            f"{_in_hours(mean, hours)}. With their time so far it would be {_in_hours(counted, hours)}, by "
            "the product-limit estimate.",
        )
    if policy.crew or policy.repair_in:
        yield (
            "info",
            "repair_includes_waiting",
            "runs from failure to restoration, with any waiting in it. The model adds its own wait for "
            "`crews` and `repair_in`, so the downtime may come out too high.",
        )
