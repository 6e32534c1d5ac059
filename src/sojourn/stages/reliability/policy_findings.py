"""What the search for the best replacement ages and inspection intervals found, and what it assumed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from sojourn.findings import Finding, Severity, listing
from sojourn.plant.maintenance import REPLACE_AGE, Sought
from sojourn.stages.reliability.maintained_findings import LONGER
from sojourn.units import SECONDS

if TYPE_CHECKING:
    from sojourn.models.maintained.equipment import Equipment
    from sojourn.models.maintained.policy_search import Best, Optimum

_FLAT = 4  # the ratio of the ends of a range of values that do about as well

Remark = tuple[Severity, str, str]


def policy_findings(
    optimum: Optimum, equipment: Equipment, unit: str, what_if: str | None
) -> Iterator[Finding]:
    def finding(remark: Remark, sought: Sought | None = None) -> Finding:
        severity, code, message = remark
        prefix = "" if what_if is None else f"What if '{what_if}': "
        return Finding(
            severity,
            code,
            prefix + message,
            data={"what_if": what_if, **(sought._asdict() if sought else {})},
        )

    for sought, best in optimum.keys.items():
        if not best.at_edge:
            yield finding(_verdict(sought, best, unit), sought)
        yield from (finding(remark, sought) for remark in _doubts(sought, best, equipment, unit))
    yield from map(finding, _assumptions(optimum, equipment))


def _verdict(sought: Sought, best: Best, unit: str) -> Remark:
    simulated = any(each.histories for each in best.curve.values())
    if math.isinf(best.value):
        beyond = " by more than the simulation's noise" if simulated else ""
        message = (
            f"Running '{sought.block}' to failure is best: no age of replacement lowers the plant's "
            f"cost{beyond}. Replacement pays only for parts that wear out, and whose failure costs more. "
            "The results are for no planned replacement."
        )
        return "info", "run_to_failure", message
    about, time = "about " * simulated, _time(best.value, unit)
    if sought.key == REPLACE_AGE:
        message = f"It costs least to replace '{sought.block}' at an age of {about}{time}."
    else:
        message = f"It costs least to inspect '{sought.block}' {about}every {time}."
    if saving := best.saving:
        error = f" (standard error {_number(saving.error, 2)})" if saving.method == "simulated" else ""
        message += f" That saves {_number(saving.value)} per {unit}{error} beside running to failure."
    upper = "upwards" if math.isinf(best.high) else f"to {_time(best.high, unit)}"
    as_well = "is not seen to cost over 1% more" if simulated else "costs at most 1% more"
    return "info", "best_policy", f"{message} Any value from {_time(best.low, unit)} {upper} {as_well}."


def _doubts(sought: Sought, best: Best, equipment: Equipment, unit: str) -> Iterator[Remark]:
    name, cost = f"`{sought.key}` of '{sought.block}'", f"`costs.{sought.key.partition('.')[0]}`"
    if math.isinf(best.value):
        return
    if best.at_edge:
        tried = [value for value in best.curve if math.isfinite(value)]
        short = best.value / tried[0] < tried[-1] / best.value
        cause = (
            f"That happens where the work is free, or nearly: check its {cost}."
            if short
            else "That happens where a hidden failure costs less than finding and repairing it: check "
            "`outage_cost`."
        )
        message = (
            f"The {name} is no true optimum: the {'shortest' if short else 'longest'} value tried, "
            f"{_time(tried[0 if short else -1], unit)}, does as well as any. {cause} The results are for "
            f"{_time(best.value, unit)}."
        )
        yield "warning", "best_policy_at_edge", message
    elif best.high > _FLAT * best.low:
        also = ", and running to failure does about as well" if math.isinf(best.high) else ""
        message = f"The plant's cost hardly depends on the {name}{also}. Choose it on other grounds."
        yield "info", "cost_curve_flat", message
    if (own := best.curve[best.value]).method == "bound" and equipment.loss_costs.any():
        message = (
            f"The search for the {name} saw too few outages to price them well, so the value may be too "
            f"long. {LONGER}"
        )
        yield "warning", "best_policy_rough", message
    elif not own.settled:
        message = (
            f"The search for the {name} simulated too short a time to forget that the plant started new, so "
            f"the value may be off. {LONGER}"
        )
        yield "warning", "best_policy_rough", message


def _assumptions(optimum: Optimum, equipment: Equipment) -> Iterator[Remark]:
    message = (
        "`best` means the least long-run cost, by the study's costs alone, with no limit on risk. The laws "
        "of failure and repair are taken as exact."
    )
    if any(each.key == REPLACE_AGE for each in optimum.keys):
        message += " An age depends above all on the Weibull shape, which is in doubt if it was learnt."
    if len(optimum.keys) > 1:
        message += " The values were varied one at a time, so changing several together may cost less still."
    yield "info", "best_policy_assumes", message
    if not equipment.loss_costs.any():
        blocks = listing(dict.fromkeys(each.block for each in optimum.keys))
        message = (
            f"No state has an `outage_cost` or `shortfall_cost`, so the best policy for {blocks} takes "
            "downtime to be free. Give one if it is not."
        )
        yield "warning" if optimum.long_run.figures.unavailability else "info", "downtime_is_free", message
    if not optimum.converged:
        message = (
            "The `best` values still moved each other when the search ended, so a cheaper set may exist. "
            "Give some of them a time."
        )
        yield "warning", "best_policies_not_converged", message


def _number(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}'):,.12g}"


def _time(value: float, unit: str) -> str:
    """In the lifetime unit, or in days or hours if it is less than one."""
    for shown in (unit, *(each for each in ("day", "hour") if SECONDS[each] < SECONDS[unit])):
        if (length := value * SECONDS[unit] / SECONDS[shown]) >= 1:
            break
    return f"{_number(length)} {shown}s"
