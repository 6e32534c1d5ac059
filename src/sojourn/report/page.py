"""The HTML report: one file with no script, which asks nothing of the network."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from sojourn.findings import listing
from sojourn.report import advice, record, state_tables
from sojourn.report.answers import MODEL_NAMES, Answers, easy_unit, figure, in_unit, percent, span
from sojourn.report.charts.axes import in_percent
from sojourn.report.charts.block_diagram import diagrams
from sojourn.report.charts.forecast import outlook
from sojourn.report.charts.histograms import histograms, laws
from sojourn.report.charts.palette import COLOURED, MODEL_STROKES, badges
from sojourn.report.charts.risk import risk_charts
from sojourn.report.charts.state_graph import state_graph
from sojourn.report.charts.timeline import timeline
from sojourn.report.charts.trend import trend
from sojourn.report.edition import Edition
from sojourn.report.rows import first, records
from sojourn.report.text import shortened, visible, with_code

_MISSING = "\N{EN DASH}"


def render(edition: Edition) -> str:
    study, tables = edition.study, edition.tables
    answers, states = Answers(study, tables), badges(study, tables["states"])
    mix = advice.mix_advice(answers)
    parts, gain_models = advice.parts(tables["importance"])
    failures, failure_models = state_tables.failure_shares(edition)
    page = (
        _environment()
        .get_template("page.html")
        .render(
            study=study,
            version=edition.version,
            created_at=datetime.fromisoformat(edition.version.created_at),
            answers=answers,
            top=records(tables["headline"].tail(1))[0],
            badges=states,
            changes=edition.changes,
            moves=edition.changes and record.moves(edition.changes),
            main_move=edition.changes and record.main_move(edition.changes, answers.models),
            findings=record.findings(tables["findings"]),
            held=record.held_back(tables["inputs"]),
            files=record.files(tables["inputs"]),
            checks=first(tables["model_checks"], record.MOST_FINDINGS),
            thinnest=record.thinnest(tables["uncertainty_sources"]),
            outlook=outlook(tables["forecast"], states, study.sojourn_unit),
            interval_models=set(tables["intervals"]["model"].dropna()),
            risk=risk_charts(study, tables),
            lifetimes=records(tables["lifetimes"]),
            availability=records(tables["availability"]),
            mix=mix,
            mix_states=mix and state_tables.largest(mix.states, mix.states["shift"].abs()),
            parts=parts,
            gain_models=gain_models,
            blocks=advice.blocks(tables["importance"]),
            failures=failures,
            failure_models=failure_models,
            shares=state_tables.time_shares(edition),
            graph=state_graph(tables["states"], tables["transitions"], states),
            timeline=timeline(tables["sojourns"], states, study.sojourn_unit),
            histograms=histograms(edition, states),
            laws=laws(edition),
            diagrams=study.plant and diagrams(study.plant),
            trend=trend(tables["headline"], study.time_units.lifetime),
        )
    )
    return re.sub(r"\n\s+", "\n", page).lstrip()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("sojourn.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        lstrip_blocks=True,
    )
    numbers: dict[str, Callable[..., str]] = {
        "figure": figure,
        "percent": percent,
        "span": span,
        "signed": record.signed,
        "count": lambda number: f"{number:,.0f}",
    }
    environment.filters |= {name: _or_missing(show) for name, show in numbers.items()}
    environment.filters |= {
        "with_code": with_code,
        "shortened": shortened,
        "listing": listing,
        "in_percent": in_percent,
        "point": lambda point: f"{point.real:.1f} {point.imag:.1f}",
    }
    environment.globals |= {
        "easy_unit": easy_unit,
        "COLOURED": COLOURED,
        "MODEL_NAMES": MODEL_NAMES,
        "MODEL_STROKES": MODEL_STROKES,
        "in_unit": in_unit,
    }
    return environment


def _shown(value: Any) -> Any:
    """Applied to all that a template prints, before it is escaped."""
    return visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _or_missing(show: Callable[..., str]) -> Callable[..., str]:
    return lambda value, *options: _MISSING if value is None else show(value, *options)
