"""The what-ifs side by side, and each best policy with its cost curve."""

from sojourn.report.charts.cost_curve import cost_curve
from sojourn.report.edition import Edition
from sojourn.report.policies import policies
from sojourn.report.rows import Context, first
from sojourn.report.what_if import PRICE_NOT_COUNTED, WhatIfs

_MOST_FINDINGS = 10
_STAGES = ("what_if", "best_policies")
_SAID_ALREADY = ("best_policy", "run_to_failure", "what_if_price_left_out")


def context(edition: Edition) -> Context | None:
    what_ifs, best, findings = WhatIfs(edition.answers), policies(edition.answers), edition.tables["findings"]
    if not what_ifs.entries and not best:
        return None
    findings = findings[findings["stage"].isin(_STAGES) & ~findings["code"].isin(_SAID_ALREADY)]
    return {
        "what_ifs": what_ifs,
        "simulated": edition.tables["what_if"]["standard_error"].count(),
        "price": PRICE_NOT_COUNTED,
        "policies": [(policy, cost_curve(edition.tables["cost_curve"], policy)) for policy in best],
        "findings": first(findings, _MOST_FINDINGS),
    }
