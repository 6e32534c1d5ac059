"""What the user should know about the `maintained` figures."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

from sojourn.findings import Finding, listing

if TYPE_CHECKING:
    from sojourn.models.maintained.equipment import Equipment
    from sojourn.models.maintained.solver import Maintained

    Solved = Mapping[str, Maintained]

_NOISE = 3  # standard errors
LONGER = "Setting `simulation.runs` allows a simulation 20 times as long."


def unrepaired_reason(equipment: Equipment) -> str:
    names = equipment.unrepaired
    return f"{listing(names)} can fail and {'is' if len(names) == 1 else 'are'} never repaired"


def maintained_findings(solved: Solved, unit: str) -> Iterator[Finding]:
    def mixes(holds: Callable[[Maintained], object]) -> str:
        names = [scenario for scenario, model in solved.items() if holds(model)]
        return f"the {' and '.join(names)} mix" if names else ""

    now = solved["current"]
    yield Finding(
        "info",
        "maintenance_ignored",
        "Only the `maintained` model allows for repair, crews, standby, common causes, inspection and "
        "replacement. The `mixture`, `restart` and `ageing` figures, and the search for the best mix, "
        "ignore them.",
    )
    if lost := mixes(lambda model: not model.long_run):
        equipment = next(model.equipment for model in solved.values() if not model.long_run)
        yield Finding(
            "warning" if equipment.repairable.any() else "info",
            "never_repaired",
            f"There are no long-run outages or costs for {lost}, since {unrepaired_reason(equipment)}. Give "
            "each a `repair` time, and a `repair_in` that has a state in which time is spent.",
        )
    parts = {"long run": now.long_run, "first outage": now.first_outage}
    if simulated := {name: each.cause for name, each in parts.items() if each and each.cause}:
        yield Finding(
            "info",
            "maintained_simulated",
            f"Simulation was needed for the maintained plant's {' and '.join(simulated)}, because "
            f"{next(iter(simulated.values()))}. Simulated figures have standard errors.",
        )
    if few := mixes(lambda model: model.long_run and model.long_run.method == "bound"):
        yield Finding(
            "warning",
            "too_few_outages",
            f"The simulation of {few} saw too few outages to measure them. Unavailability and frequency are "
            "upper bounds, at 95% confidence if an outage lasts no longer than a copy is usually down for. "
            f"The cost leaves outages out. {LONGER} Exponential lives and repairs are solved exactly.",
        )
    if young := mixes(lambda model: model.long_run and not model.long_run.settled):
        yield Finding(
            "warning",
            "simulation_not_settled",
            f"The simulation of {young} was too short to forget that the plant started new: some blocks "
            f"live long beside its sojourns or its other events. Its long run may be too good. {LONGER}",
        )
    for scenario, model in solved.items():
        if model.first_outage is None:
            time, risk = model.risk_bound()
            yield Finding(
                "warning",
                "first_outage_not_found",
                f"In the {scenario} mix the first outage comes too late to simulate. The probability of one "
                f"within {time:.3g} {unit}s is at most {risk:.2g}, at 95% confidence. {LONGER}",
                data={"scenario": scenario, "time": time, "risk": risk},
            )
    if untimed := mixes(lambda model: model.first_outage and math.isnan(model.first_outage.curve.risk_time)):
        message = f"The maintained plant's risk time for {untimed} is out of reach. Raise `risk.permitted`."
        yield Finding("warning", "maintained_risk_time_not_found", f"{message} {LONGER}")
    for scenario, model in solved.items():
        if harms := list(_harms(now, model, unit)):
            yield Finding(
                "warning",
                "best_mix_does_harm",
                f"The {scenario} mix is best by the published formula, but as the plant is maintained it "
                f"{' and '.join(harms)}. Do not change the mix on the strength of that formula.",
                data={"scenario": scenario},
            )


def _harms(now: Maintained, best: Maintained, unit: str) -> Iterator[str]:
    def exceeds(high: float, low: float, *errors: float | None) -> bool:
        return high > low * (1 + 1e-6) + _NOISE * math.hypot(*(error or 0 for error in errors))

    if (old := now.long_run) and (new := best.long_run) and old.rates and new.rates:
        for name, words in (("unavailability", "unavailability"), ("cost_rate", f"the cost a {unit}")):
            before, after = (getattr(each.figures, name) for each in (old, new))
            if exceeds(after, before, *(getattr(each.errors, name, None) for each in (old, new))):
                yield f"raises {words} from {before:.4g} to {after:.4g}"
    if (
        (first := now.first_outage)
        and (other := best.first_outage)
        and exceeds(first.mean, other.mean, first.standard_error, other.standard_error)
    ):
        yield f"brings the first outage forward from {first.mean:.4g} to {other.mean:.4g} {unit}s"
