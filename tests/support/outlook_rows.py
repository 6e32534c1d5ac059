"""Made-up rows of the outlook's and the choices' tables, with times in hours."""

import pandas as pd

from sojourn.report.outlook import outlooks
from sojourn.report.rows import records
from sojourn.study.settings import TimeUnits
from sojourn.tables.outlook import OUTLOOK, OUTLOOK_ACTIONS

HOURS = TimeUnits(sojourn="hour", lifetime="hour")
NOW = pd.Timestamp("2026-03-04 05:00", tz="UTC")


def figures(probability, error=None, downtime=1.0, **more):
    """For 7 days and for 30, in which the chance is that of four such weeks."""
    method = "exact" if error is None else "simulated"
    first = {"outage_probability": probability, "expected_downtime": downtime, "period": 168}
    second = {"outage_probability": 1 - (1 - probability) ** 4, "period": 720}
    second["expected_downtime"] = downtime and 4 * downtime
    common = {"standard_error": error, "method": method, "down_now": probability == 1}
    return [common | each | more for each in (first, second)]


def unit_rows(probability, error=None, **more):
    now = {"as_of": NOW, "state": "on", "time_in_state": 5}
    return figures(
        probability,
        error,
        **(now | {"nothing_down_probability": 0.01, "nothing_down_method": "exact"} | more),
    )


def action_rows(block, probability, error=None, action="repair", **more):
    return figures(probability, error, block=block, action=action, **more)


def frames(outlook, actions=()):
    return OUTLOOK.frame(outlook), OUTLOOK_ACTIONS.frame(actions)


def outlooks_of(rows):
    return outlooks(records(OUTLOOK.frame(rows)), HOURS)


def what_if_row(name, quantity, current, value, error=None, **more):
    figures = {"current": current, "value": value, "change": value - current, "standard_error": error}
    method = "exact" if error is None else "simulated"
    return {"name": name, "model": "maintained", "quantity": quantity, "method": method, **figures, **more}


def policy_row(value, saving, **more):
    keys = {"block": "pump", "key": "replace.age", "method": "exact"}
    return keys | {"value": value, "cost_rate": 1, "saving": saving, "low": 400, "high": 600} | more
