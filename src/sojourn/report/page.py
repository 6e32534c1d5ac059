"""The HTML report: one file with no script, which asks nothing of the network."""

from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module

from jinja2 import Environment
from markupsafe import Markup

from sojourn.findings import listing
from sojourn.input_folders import shown_name
from sojourn.models.registry import AGEING, MAINTAINED, MIXTURE
from sojourn.report.charts.axes import in_percent
from sojourn.report.charts.palette import COLOURED, MODEL_STROKES
from sojourn.report.edition import Edition
from sojourn.report.outlook import HOW_TO_GET_ONE
from sojourn.report.quantities import (
    easy_span,
    easy_unit,
    in_unit,
    percent,
    portion,
    rounded,
    share_up,
    signed,
    span,
)
from sojourn.report.sureness import how_sure, sureness_in
from sojourn.report.templating import compact, escaping_environment

# In the page's order. Those with a heading are folded away under it.
SECTIONS = {
    "header": None,
    "today": None,
    "actions": None,
    "answers": None,
    "outages": None,
    "choices": None,
    "downtime": None,
    "advice": None,
    "warnings": None,
    "changes": None,
    "lifetime": "Lifetime and risk",
    "priorities": "Where to act",
    "component_laws": "Failure rates and repair times",
    "operation": "How the plant is run",
    "sojourns": "How long it stays",
    "equipment": "What each state needs",
    "trend": "Trend",
    "quality": "Data quality",
    "inputs": "Inputs",
}
_MISSING = "\N{EN DASH}"


def render(edition: Edition) -> str:
    template = _environment().get_template("page.html")
    page = template.render(edition=edition, sections=dict(_sections(edition)), headings=SECTIONS)
    return compact(page)


def _sections(edition: Edition) -> Iterator[tuple[str, Markup]]:
    for name in SECTIONS:
        context = import_module(f"sojourn.report.sections.{name}").context(edition)
        if context is not None:
            template = _environment().get_template(f"{name}.html")
            yield name, Markup(template.render(context, study=edition.study, badges=edition.badges))


@cache
def _environment() -> Environment:
    environment = escaping_environment()
    environment.filters |= {
        show.__name__: _or_missing(show)
        for show in (rounded, percent, portion, share_up, span, easy_span, signed)
    }
    environment.filters |= {show.__name__: show for show in (listing, in_percent)}
    environment.filters["count"] = _or_missing("{:,.0f}".format)
    environment.filters["point"] = "{0.real:.1f} {0.imag:.1f}".format
    environment.globals.update(easy_unit=easy_unit, in_unit=in_unit, shown_name=shown_name)
    environment.globals.update(how_sure=how_sure, sureness_in=sureness_in)
    environment.globals.update(MIXTURE=MIXTURE, AGEING=AGEING, MAINTAINED=MAINTAINED)
    environment.globals.update(COLOURED=COLOURED, MODEL_STROKES=MODEL_STROKES)
    environment.globals.update(HOW_TO_GET_ONE=HOW_TO_GET_ONE)
    environment.globals["show"] = environment.get_template("macros.html").module
    return environment


def _or_missing(show: Callable[..., str]) -> Callable[..., str]:
    return lambda value, *options: _MISSING if value is None else show(value, *options)
