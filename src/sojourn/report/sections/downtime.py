"""Which blocks and states cause the downtime, the outages and the cost."""

from sojourn.report.edition import Edition
from sojourn.report.outages import Outages
from sojourn.report.rows import Context

_MOST_CAUSES = 10


def context(edition: Edition) -> Context | None:
    outages = Outages(edition.answers)
    kinds = ("block",) if edition.answers.one_state else ("block", "state")
    causes = {by: found for by in kinds if (found := outages.causes(by, _MOST_CAUSES)).rows}
    return {"outages": outages, "causes": causes} if causes else None
