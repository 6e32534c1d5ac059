"""The stage that solves the `mixture` model for the present operating mix."""

import math

from sojourn.findings import Finding
from sojourn.models.interface import Problem
from sojourn.models.registry import MIXTURE
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.lifetime_rows import lifetime_rows
from sojourn.stages.mixes import shares_of
from sojourn.stages.stage import stage
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.tables.mixture import MIX
from sojourn.tables.output import Output


@stage(LIFETIMES, RISK_CURVE, MIX)
def risk(component_laws: Output, system_reliability: Output, critical_level: int, permitted: float) -> Output:
    """How the risk of failure grows by the published formula, and when it passes the permitted level."""
    lifetimes, shares = lifetimes_in(component_laws), shares_of(system_reliability, "current")
    if lifetimes is None or not shares:
        return Output()
    tables = lifetime_rows(
        MIXTURE, "current", MIXTURE.solve(Problem(lifetimes, shares, permitted)), permitted
    )
    risk_time, findings = tables[LIFETIMES][critical_level - 1]["risk_time"], []
    if math.isinf(risk_time):
        message = (
            f"By the mixture model, risk never passes the permitted {permitted:g}, so the risk time is "
            "infinite: the states in which the plant can fail take no more than that share of the time."
        )
        findings.append(Finding("info", "risk_never_reached", message))
    return Output.of({**tables, MIX: system_reliability[MIX]}, findings, {"risk_time": risk_time})
