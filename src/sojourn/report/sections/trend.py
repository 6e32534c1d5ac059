"""How the main figures have moved over the versions, with lifetimes in today's unit."""

import numpy as np

from sojourn.models.registry import HEADLINE_MODELS, MAINTAINED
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
    columns = [
        ("Mean lifetime", "{}_mean", f"Mean lifetime ({unit}s)"),
        ("Time to the permitted risk", "{}_risk_time", f"Risk time ({unit}s)"),
        ("Availability", "{}_availability", "Availability (%)"),
    ]
    drawn = rows
    if maintained := edition.answers.maintained:
        models, long_run = [MAINTAINED], [f"{MAINTAINED.name}_availability", "outages_a_year", "cost_a_year"]
        bounds = rows["outage_method"].isin(["bound"])
        drawn = rows.assign(**{column: rows[column].mask(bounds) for column in long_run})
        columns = [
            columns[2],
            ("Outages a year", "outages_a_year", "Outages (a year)"),
            ("Mean time to the first outage", "{}_mean", f"First outage ({unit}s)"),
            columns[1],
            ("Cost a year", "cost_a_year", "Cost (a year)"),
        ]
    panels = {
        title: (label, {MODEL_STROKES[model]: drawn[column.format(model.name)] for model in models})
        for title, column, label in columns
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
        "as_maintained": maintained,
        "has_log": has_log,
        "redefined": len(rows[["critical_level", "permitted_risk"]].dropna().drop_duplicates()) > 1,
    }
