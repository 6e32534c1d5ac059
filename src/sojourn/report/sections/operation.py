"""The operation process: shares of time, transitions, the log's timeline and the forecast."""

from sojourn.report.assumptions import assumed_start
from sojourn.report.charts.forecast import forecast
from sojourn.report.charts.state_graph import state_graph
from sojourn.report.charts.timeline import timeline
from sojourn.report.edition import Edition
from sojourn.report.rows import Context


def context(edition: Edition) -> Context | None:
    tables, badges, unit = edition.tables, edition.badges, edition.study.sojourn_unit
    if tables["states"].empty or edition.answers.one_state:
        return None
    return {
        "shares": edition.answers.time_shares(),
        "graph": state_graph(tables["states"], tables["transitions"], badges),
        "timeline": timeline(tables["sojourns"], badges, unit),
        "forecast": forecast(tables["forecast"], badges, unit),
        "start": next(iter(tables["forecast"]["from_state"].dropna()), None),
        "forecast_error": tables["forecast"]["error"].max(),
        "assumed_start": assumed_start(edition.answers),
    }
