"""What the failure records say: each component's law beside the study's figure, and the repair times."""

import pandas as pd
from markupsafe import Markup

from sojourn.report.charts.weibull import GIVEN, LEARNT, Weibull, weibull_plot
from sojourn.report.edition import Edition
from sojourn.report.rows import Context, Row, first, largest, matching

_MOST_COMPONENTS, _MOST_STATES, _MOST_PLOTS = 30, 10, 6


def context(edition: Edition) -> Context | None:
    tables, unit = edition.tables, edition.study.time_units.lifetime
    laws, repairs, points = tables["component_laws"], tables["repair_laws"], tables["weibull_points"]
    if laws["failures"].isna().all() and matching(repairs, source="records").empty:
        return None
    overall = laws[laws["state"].isna()]
    components = largest(overall, overall["failures"].fillna(-1).astype(float), _MOST_COMPONENTS)
    for row in components.rows:
        in_states = matching(laws, component=row["component"]).dropna(subset="state")
        in_states = in_states[in_states["exposure"] != 0]  # it never ran there, so nothing was learnt
        row["states"] = largest(in_states, in_states["exposure"], _MOST_STATES)
        rates = (
            each[column] for each in (row, *row["states"].rows) for column in ("rate", "high", "study_rate")
        )
        row["full"] = max(filter(None, rates), default=0)
    plotted = overall[overall["component"].isin(points["component"])]
    plots = first(plotted.sort_values("failures", ascending=False, kind="stable"), _MOST_PLOTS)
    for row in plots.rows:
        row["chart"] = _plot(row, matching(points, component=row["component"]), unit)
    return {
        "components": components,
        "plots": plots,
        "repairs": largest(repairs, repairs["repairs"].astype(float), _MOST_COMPONENTS),
        "learnt": LEARNT,
        "given": GIVEN,
    }


def _plot(law: Row, points: pd.DataFrame, unit: str) -> Markup:
    lines = {LEARNT: Weibull(law["scale"], law["shape"])}
    if law["study_rate"]:  # a constant rate is the Weibull law of shape 1
        lines[GIVEN] = Weibull(law["study_scale"] or 1 / law["study_rate"], law["study_shape"] or 1)
    return weibull_plot(points, lines, unit, f"Weibull plot of {law['component']}")
