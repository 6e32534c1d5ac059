"""A version's summary for the terminal."""

import textwrap
from collections.abc import Iterator

import pandas as pd

from sojourn.findings import Finding
from sojourn.models.registry import HEADLINE_MODELS, MAINTAINED
from sojourn.report.answers import Answers, shares_of_time
from sojourn.report.assumptions import assumed, assumed_start
from sojourn.report.outages import Figure, Outages
from sojourn.report.quantities import chance, easy_span, percent, portion, rounded, share_up, short_span, span
from sojourn.report.rows import records
from sojourn.report.sureness import Sureness, how_sure, sureness
from sojourn.report.verdict import verdict
from sojourn.store.reading import StoredTables
from sojourn.study.schema import Study
from sojourn_pipelines.advice_text import choices, leading
from sojourn_pipelines.terminal import WIDTH, filled, grid

_STATES_SHOWN, _CAUSES_SHOWN = 15, 5
_LABEL_WIDTH = 40


def summary(study: Study, tables: StoredTables) -> str:
    answers, version = Answers(study, tables), tables.version
    top = answers.headline
    heading = f"{study.title or version.study}, version {version.number}"
    sojourns, transitions = (_counted(top[f"{noun}s"], noun) for noun in ("sojourn", "transition"))
    source = f"{sojourns} and {transitions} from {_counted(top['files'], 'log file')}"
    if answers.one_state:
        source = "One operation state, so no log is needed"
    elif study.operation and not top["files"]:
        source = "From the figures in study.yaml"
    lines = [heading, source]
    if version.number > 1:
        lines.append(textwrap.fill(f"Since version {version.number - 1}: {version.changes}.", WIDTH))
    shares = [_shares(answers)] if top["states"] and not answers.one_state else []
    figures = _as_maintained(answers) if answers.maintained else _lifetimes(answers)
    return "\n\n".join(["\n".join(lines), *leading(answers), *figures, *choices(answers), *shares])


def brief(tables: StoredTables) -> str:
    top = tables["headline"].iloc[-1]
    means = [
        f"{span(top[f'{model.name}_mean'], top['lifetime_unit'], familiar=False)} ({model.name})"
        for model in reversed(HEADLINE_MODELS)
        if pd.notna(top[f"{model.name}_mean"])
    ]
    known = top.dropna()
    if "unavailability" in known:
        bound = known["outage_method"] == "bound"
        figures = (
            f"availability {'at least ' * bound}{share_up(known['unavailability'], bound)}, "
            f"{'at most ' * bound}{rounded(top['outages_a_year'])} outages a year "
            f"({MAINTAINED.name}{', simulated' * (known['outage_method'] == 'simulated')})"
        )
    elif not known.get("assumes_no_repair", True):
        first = easy_span(top[f"{MAINTAINED.name}_mean"], top["lifetime_unit"])
        figures = f"mean time to the first outage {first} ({MAINTAINED.name})"
    elif means:
        figures = f"mean lifetime {', '.join(means)}, with no repair"
    else:
        figures = _counted(top["states"], "state")
    counts = [_counted(top[f"{kind}s"], kind) for kind in ("error", "warning") if top[f"{kind}s"]]
    return ", ".join([*_risk_now(known), figures, *counts])


def _risk_now(top: pd.Series) -> list[str]:
    if "outlook_probability" not in top:
        return []
    likely = chance(top["outlook_probability"], top["outlook_method"])
    period = short_span(top["outlook_period"], top["lifetime_unit"])
    return ["DOWN NOW" if top["down_now"] else f"{likely} chance of an outage within {period}"]


def findings_of(tables: StoredTables) -> list[Finding]:
    """Errors and warnings, and the notes on deliveries. Other notes are in the report."""
    rows = tables["findings"]
    rows = rows[(rows["severity"] != "info") | rows["code"].eq("rows_replaced")].drop(columns="stage")
    return [Finding(**row) for row in records(rows)]


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _as_maintained(answers: Answers) -> Iterator[str]:
    study, outages = answers.study, Outages(answers)
    level = f", at level {study.critical_level} or better" if study.plant and study.plant.levels > 1 else ""
    title = ("With no repair" if answers.assumes_no_repair else "As maintained") + level
    rows = []
    for each in outages.figures:
        rows.append([each.title, each.value, "; ".join(filter(None, [each.accuracy, each.gloss]))])
        rows += [["  95% interval", "", each.sure.interval]] * bool(each.sure.interval)
        rows += [[_stressed(each.sure), "", each.sure.stress]] * bool(each.sure.stress)
    yield grid([title, "", ""], rows, [False] * 3)
    yield filled(how_sure(answers))
    if outages.why_missing:
        yield filled(outages.why_missing)
    yield "Maintenance assumed\n" + filled(*assumed(answers), indent="  ")
    yield from _causes(outages)
    if (judged := verdict(answers)) and not answers.one_state:
        yield filled(judged) + _best_mix(outages.beside_best_mix())
    if comparison := answers.comparison():
        yield filled(f"For comparison. {comparison}")


def _stressed(sure: Sureness) -> str:
    state = textwrap.shorten(sure.thin_state, _LABEL_WIDTH, placeholder="...")
    return f"  if stays in {state} average {sure.stay}"


def _causes(outages: Outages) -> Iterator[str]:
    for by in ("block",) if outages.answers.one_state else ("block", "state"):
        causes = outages.causes(by, _CAUSES_SHOWN)
        columns = [name for name in ("downtime", "outage", "cost") if causes.known(f"{name}_share")]
        rows = [
            [
                row[by],
                *("-" if (share := row[f"{name}_share"]) is None else portion(share) for name in columns),
            ]
            for row in causes.rows
        ]
        if rows:
            title = f"By {by}" + " (simulated)" * (outages.method != "exact")
            header = [title, *(name.replace("outage", "outages") for name in columns)]
            lines = [grid(header, rows, [False, *(True for _ in columns)])]
            lines += [f"... and {causes.omitted:,} more, in the `downtime` table"] * bool(causes.omitted)
            lines += [filled(outages.at_changes)] if by == "block" and outages.at_changes else []
            yield "\n".join(lines)


def _best_mix(pairs: list[tuple[Figure, Figure]]) -> str:
    rows = [[now.title, now.value, best.value, best.accuracy] for now, best in pairs]
    return "\n" + grid(["", "now", "with the best mix", ""], rows, [False] * 4) if rows else ""


def _lifetimes(answers: Answers) -> Iterator[str]:
    if not answers.models:
        if answers.study.plant is None:
            yield "For lifetime and risk, add `components`, `blocks` and each state's `needs` to study.yaml."
        return
    study, top, models = answers.study, answers.headline, answers.models
    mean = span(answers.mean(models[-1]), answers.unit)
    lead = f"With no repair, the mean lifetime {models[-1].attribution} is {mean}."
    yield filled(lead, *assumed(answers), *filter(None, [assumed_start(answers)]))
    rows = []
    for title, column, quantity in (
        ("Mean lifetime", "mean", "mean_lifetime"),
        (f"Risk reaches {study.permitted * 100:g}% after", "risk_time", "risk_time"),
        ("Availability", "availability", "availability"),
    ):
        values = [top[f"{model.name}_{column}"] for model in models]
        if pd.isna(values).all():
            continue
        timed = column != "availability"
        rows.append([title, *(span(value, answers.unit) if timed else percent(value) for value in values)])
        rows.append(["", *(answers.simulated(model, column) for model in models)])
        sure = [sureness(answers, quantity, model) for model in models]
        rows.append(["  95% interval", *(each.interval for each in sure)])
        for title in dict.fromkeys(_stressed(each) for each in sure if each.stress):
            rows.append([title, *(each.stress * (_stressed(each) == title) for each in sure)])
    rows.append(["Mean with the best mix", *(answers.gain(model) or "" for model in models)])
    rows.append(["", *(answers.simulated(model, "mean", top["best_scenario"]) for model in models)])
    gains = [answers.interval("gain", model, top["best_scenario"]) for model in models]
    rows.append(["  95% interval of the gain", *(" to ".join(map(rounded, ends or ())) for ends in gains)])
    level = f"At level {study.critical_level} or better" if study.plant and study.plant.levels > 1 else ""
    header = [level, *(f"{model.title} ({model.name})" for model in models)]
    yield grid(header, [row for row in rows if any(row[1:])], [False] * len(header))
    yield filled(how_sure(answers))
    if reason := answers.why_models_differ():
        yield textwrap.fill(reason, WIDTH)


def _shares(answers: Answers) -> str:
    study, states = answers.study, answers.tables["states"]
    shown = states.loc[shares_of_time(states).nlargest(_STATES_SHOWN).index].sort_index()
    labels = {
        name: textwrap.shorten(spec.label or "", _LABEL_WIDTH, placeholder="...")
        for name, spec in study.states.items()
    }
    best = answers.best_mix().set_index("state")["optimal_probability"]
    columns = {
        "State": [f"{state}  {labels.get(state, '')}".rstrip() for state in shown["state"]],
        "long-run share": shown["limit_probability"].map(percent),
        "in the log": shown["observed_share"].map(percent),
        "best mix": shown["state"].map(best).astype(float).map(percent),
        f"mean sojourn ({study.sojourn_unit}s)": [
            "-" if pd.isna(mean) else rounded(mean) for mean in shown["mean_sojourn"]
        ],
    }
    columns = {title: cells for title, cells in columns.items() if title == "State" or set(cells) != {"-"}}
    text = grid(list(columns), zip(*columns.values(), strict=True), [title != "State" for title in columns])
    rest = len(states) - len(shown)
    return f"{text}\n... and {rest} rarer states, in the `states` table" if rest else text
