"""The templates' environment, in which users' text stays text."""

import re
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from sojourn.report.text import shortened, visible, with_code


def escaping_environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("sojourn.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        lstrip_blocks=True,
    )
    environment.filters |= {show.__name__: show for show in (with_code, shortened)}
    return environment


def compact(page: str) -> str:
    return re.sub(r"\n\s+", "\n", page).lstrip()


def _shown(value: Any) -> Any:
    """Applied to all that a template prints, before it is escaped."""
    return visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value
