"""Each transition's sojourn distribution, the most often seen first."""

from sojourn.report.charts.histogram import Histograms
from sojourn.report.edition import Edition
from sojourn.report.rows import Context, first, matching

_MOST_CHARTS, _MOST_LAWS = 12, 30
_TRANSITION = ["from_state", "to_state"]


def context(edition: Edition) -> Context | None:
    tables = edition.tables
    if tables["transitions"].empty:
        return None
    laws = tables["transitions"].merge(matching(tables["sojourn_fits"], chosen=True), "left", _TRANSITION)
    laws = laws.sort_values(["count", "probability"], ascending=False, kind="stable")
    bins = tables["sojourn_histograms"]
    with_spread = bins.loc[bins["high"] > bins["low"], _TRANSITION].drop_duplicates()
    histograms = first(laws.merge(with_spread, on=_TRANSITION), _MOST_CHARTS)
    charts = Histograms(edition.study.sojourn_unit)
    for row in histograms.rows:
        transition = {column: row[column] for column in _TRANSITION}
        row["chart"] = charts.draw(
            matching(bins, **transition),
            matching(tables["transition_distributions"], **transition),
            edition.badges[row["from_state"]].colour,
            f"Sojourns in {row['from_state']} before {row['to_state']}",
        )
    return {
        "histograms": histograms,
        "laws": first(laws, _MOST_LAWS),
        "has_log": not tables["sojourns"].empty,
    }
