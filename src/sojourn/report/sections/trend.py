"""How the main figures have moved over the versions, with lifetimes in today's unit."""

import numpy as np

from sojourn.models.registry import HEADLINE_MODELS
from sojourn.report.charts.palette import MODEL_STROKES, MUTED, Stroke
from sojourn.report.charts.trend import trend
from sojourn.report.edition import Edition
from sojourn.report.rows import Context, first
from sojourn.units import SECONDS

_MOST_VERSIONS = 10


def context(edition: Edition) -> Context | None:
    rows, unit = edition.tables["headline"], edition.study.time_units.lifetime
    if len(rows) < 2:
        return None
    factors = rows["lifetime_unit"].map(SECONDS).astype(float) / SECONDS[unit]
    models = [model for model in HEADLINE_MODELS if rows[f"{model.name}_mean"].notna().any()]
    timed = [f"{model.name}_{column}" for model in models for column in ("mean", "risk_time")]
    rows = rows.assign(**{column: rows[column] * factors for column in timed})
    panels = {
        title: (label, {MODEL_STROKES[model]: rows[f"{model.name}_{column}"] for model in models})
        for title, column, label in (
            ("Mean lifetime", "mean", f"Mean lifetime ({unit}s)"),
            ("Time to the permitted risk", "risk_time", f"Risk time ({unit}s)"),
            ("Availability", "availability", "Availability (%)"),
        )
    }
    if has_log := rows["sojourns"].sum() > 0:
        panels["Size of the log"] = "Stays (count)", {Stroke(MUTED, "solid"): rows["sojourns"].astype(float)}
    return {
        "charts": {
            title: trend(rows["version"].to_numpy(float), lines, label, title)
            for title, (label, lines) in panels.items()
            if any(np.isfinite(values).any() for values in lines.values())
        },
        "versions": first(rows[::-1], _MOST_VERSIONS),
        "models": models[::-1],
        "has_log": has_log,
        "redefined": len(rows[["critical_level", "permitted_risk"]].dropna().drop_duplicates()) > 1,
    }
