"""The reliability block diagram of each state."""

from sojourn.report.charts.block_diagram import diagrams
from sojourn.report.edition import Edition
from sojourn.report.rows import Context


def context(edition: Edition) -> Context | None:
    return {"diagrams": diagrams(edition.study.plant)} if edition.study.plant else None
