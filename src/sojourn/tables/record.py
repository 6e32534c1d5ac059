"""Tables of a version as a whole: its inputs, its findings and its main figures."""

from collections.abc import Iterator

import pandas as pd

from sojourn.findings import Finding
from sojourn.input_folders import LOGS, shown_name
from sojourn.models.registry import HEADLINE_MODELS, Model
from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, Column, Table

STUDY = Column("study", "text", "The name of the study's folder.")
VERSION = Column("version", "integer", "The version of the study's results, counted from 1.")

INPUTS = Table(
    "inputs",
    "Each folder's delivered files, in order of arrival. A file that changed has a row for each content.",
    (
        Column("file", "text", "Its path below its folder."),
        Column("sha256", "text", "The hash of its content, and the name of its kept copy."),
        Column("size", "integer", "Its size.", "bytes"),
        Column("rows", "integer", "The number of records read from it."),
        Column("status", "text", "`used`, `held` back for its errors, or `retracted`."),
        Column("folder", "text", "`logs` or `failures`. Missing, for `logs`, in versions of format 1 or 2."),
    ),
)


def shown_names(inputs: pd.DataFrame) -> pd.Series:
    """The name of each row of `inputs`, which tells a file from its namesake in the other folder."""
    names = map(shown_name, inputs["folder"].fillna(LOGS), inputs["file"])
    return pd.Series(names, inputs.index, "str")


_SEVERITY = Column(
    "severity",
    "text",
    "`error` (something is missing from the results), `warning` or `info`.",
    order=("error", "warning", "info"),
)

FINDINGS = Table(
    "findings",
    "What the run has to say about the data and the results, the most severe first.",
    (
        _SEVERITY,
        Column("code", "text", "The kind of finding."),
        Column("message", "text", "Its cause and remedy."),
        Column("file", "text", "The file concerned."),
        Column("row", "integer", "The row or line in that file."),
        Column("column", "text", "The column in that file."),
        Column("stage", "text", "The asset that found it."),
        Column("folder", "text", "`logs` or `failures`, where the file is a delivered one."),
    ),
    sorted_by=(_SEVERITY,),
)


def finding_row(finding: Finding) -> dict[str, object]:
    return {name: value for name, value in vars(finding).items() if name != "data"}


def _model_columns(model: Model) -> Iterator[Column]:
    name, by = model.name, f"by the `{model.name}` model ({model.title})"
    yield Column(f"{name}_mean", "number", f"The mean lifetime {by}.", LIFETIME_UNIT)
    yield Column(
        f"{name}_risk_time", "number", f"When risk reaches the permitted level, {by}.", LIFETIME_UNIT
    )
    yield Column(f"{name}_availability", "number", f"Availability {by}.", PROBABILITY)
    if not model.always_exact:
        yield Column(f"{name}_method", "text", f"Whether `{name}_mean` is `exact` or `simulated`.")


def _best_column(model: Model) -> Column:
    meaning = f"`{model.name}_mean` under that mix, where the model has one."
    return Column(f"best_{model.name}_mean", "number", meaning, LIFETIME_UNIT)


_OF_OUTAGES = (
    Column("unavailability", "number", "The share of time down, by the `maintained` model.", PROBABILITY),
    Column("outages_a_year", "number", "How often an outage begins, by that model.", "per year"),
    Column("mean_outage", "number", "The mean length of an outage.", LIFETIME_UNIT),
    Column("shortfall", "number", "The mean supply that is missing, in the unit of `capacity`."),
    Column("cost_a_year", "number", "All costs, where the study gives any.", "per year"),
    Column(
        "outage_method", "text", "Whether those five are `exact`, `simulated` or a `bound`: see `outages`."
    ),
)

_OF_OUTLOOK = (
    Column("outlook_as_of", "timestamp", "The `as_of` of the unit in `outlook_unit`."),
    Column("outlook_period", "number", "The shortest period in `outlook`.", LIFETIME_UNIT),
    Column("outlook_probability", "number", "The greatest risk in it of any unit in service.", PROBABILITY),
    Column("outlook_method", "text", "Whether that is `exact`, `simulated` or a `bound`."),
    Column("outlook_unit", "text", "The unit that has it."),
    Column("outlook_long_period", "number", "The longest period, if there are several.", LIFETIME_UNIT),
    Column("outlook_long_probability", "number", "The greatest risk in that, unless a bound.", PROBABILITY),
    Column("down_now", "boolean", "Whether any unit is down now."),
)

HEADLINE = Table(
    "headline",
    "The main figures, with a row for each version so far. Lifetimes are at the critical level.",
    (
        VERSION,
        Column("created_at", "timestamp", "When the version was made."),
        Column("title", "text", "The study's title."),
        Column("sojourn_unit", "text", "The unit of sojourns."),
        Column("lifetime_unit", "text", "The unit of lifetimes."),
        Column("files", "integer", "The number of log files in use."),
        Column("sojourns", "integer", "The number of sojourns in them."),
        Column("transitions", "integer", "The number of transitions seen or given."),
        Column("states", "integer", "The number of operation states."),
        Column("critical_level", "integer", "The level whose loss counts as failure."),
        Column("permitted_risk", "number", "The permitted risk of that.", PROBABILITY),
        Column("leading_model", "text", "The model to go by. The others are for comparison."),
        Column("assumes_no_repair", "boolean", "Whether that model repairs no block of this plant."),
        *_OF_OUTLOOK,
        *_OF_OUTAGES,
        *(column for model in HEADLINE_MODELS for column in _model_columns(model)),
        Column("best_scenario", "text", "`attainable` where there is one, else `optimal`."),
        *map(_best_column, HEADLINE_MODELS),
        Column("best_unavailability", "number", "`unavailability` under that mix.", PROBABILITY),
        Column("best_outage_method", "text", "`outage_method` under that mix."),
        Column("newest_record", "timestamp", "The latest date in `sojourns`; if it has none, in `failures`."),
        Column("stale_at", "timestamp", "When that becomes older than the study's `stale_after` allows."),
        Column("warnings", "integer", "The number of warnings in `findings`."),
        Column("errors", "integer", "The number of errors in `findings`."),
    ),
)
