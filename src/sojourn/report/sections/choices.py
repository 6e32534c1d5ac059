"""The what-ifs side by side, and each best policy with its cost curve."""

from sojourn.report.charts.cost_curve import cost_curve
from sojourn.report.edition import Edition
from sojourn.report.policies import policies
from sojourn.report.rows import Context, first
from sojourn.report.what_if import PRICE_NOT_COUNTED, WhatIfs

_MOST_FINDINGS = 10


def context(edition: Edition) -> Context | None:
    what_ifs, best, findings = WhatIfs(edition.answers), policies(edition.answers), edition.tables["findings"]
    if not what_ifs.entries and not best:
        return None
    return {
        "answers": edition.answers,
        "what_ifs": what_ifs,
        "simulated": edition.tables["what_if"]["standard_error"].count(),
        "price": PRICE_NOT_COUNTED,
        "policies": [(policy, cost_curve(edition.tables["cost_curve"], policy)) for policy in best],
        "findings": first(findings[findings["stage"].isin(["what_if", "best_policies"])], _MOST_FINDINGS),
    }
