"""What the user should know about an entry's figures."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from sojourn.findings import Finding
from sojourn.stages.reliability.maintained_findings import LONGER, unrepaired_reason
from sojourn.stages.reliability.maintenance_checks import maintenance_checks
from sojourn.study.what_if.entry import WhatIf, about

if TYPE_CHECKING:
    from sojourn.models.maintained.comparison import Difference
    from sojourn.models.maintained.solver import Maintained


def what_if_findings(
    entry: WhatIf,
    current: Maintained,
    changed: Maintained,
    differences: Mapping[str, Difference],
    maintained: bool,
    unit: str,
) -> Iterator[Finding]:
    """`maintained` is whether the study itself has any maintenance key."""
    name, equipment = entry.name, changed.equipment
    known = set(maintenance_checks(current.equipment, unit))
    for found in maintenance_checks(equipment, unit):
        if found not in known:
            yield about(name, found.severity, f"what_if_{found.code}", found.message)
    if not maintained and entry.variant and entry.variant.upkeep:
        message = (
            "this has maintenance keys, so it is solved by the `maintained` model, not by the study's own "
            "leading one. It is set beside the plant as the study gives it, in which nothing is repaired."
        )
        yield about(name, "info", "what_if_other_model", message)
    if equipment.unrepaired and (equipment.repairable.any() or not current.equipment.unrepaired):
        message = f"there are no long-run outages or costs, since {unrepaired_reason(equipment)}. Give each a"
        yield about(name, "warning", "what_if_never_repaired", f"{message} `repair` time.")
    if any(each.method == "bound" for each in differences.values()):
        message = (
            "the simulation saw too few outages to measure them. Unavailability and frequency are upper "
            f"bounds, the cost leaves outages out, and no change is given for them. {LONGER}"
        )
        yield about(name, "warning", "what_if_too_few_outages", message)
    if changed.long_run and not changed.long_run.settled:
        message = "the simulation was too short to forget that the plant started new, so its long run may be"
        yield about(name, "warning", "what_if_simulation_not_settled", f"{message} too good. {LONGER}")
    if missing := [f"`{quantity}`" for quantity, each in differences.items() if math.isnan(each.value)]:
        message = f"the first outage comes too late to simulate, so it has no {' or '.join(missing)}."
        yield about(name, "warning", "what_if_first_outage_not_found", f"{message} {LONGER}")
    before, after = current.upkeep.maintenance, changed.upkeep.maintenance
    if before.crews != after.crews and any(
        each.learn_repair and each.crew for each in before.policies.values()
    ):
        message = (
            "the learnt repair times already hold any waiting in the work orders, and stay as they are. "
            "The change is that of the wait which the model adds, and may be too large."
        )
        yield about(name, "info", "what_if_wait_was_learnt", message)
    if "cost_rate" in differences:
        yield Finding(
            "info",
            "what_if_price_left_out",
            "A `cost_rate` in `what_if` is that of running the plant. It leaves out the price of the change "
            "itself, such as buying a copy or paying a crew. Set that against the saving.",
        )
