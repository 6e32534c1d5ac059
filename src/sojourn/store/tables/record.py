"""Tables of a version as a whole: its inputs, its findings and its main figures."""

from sojourn.store.schema import LIFETIME_UNIT, PROBABILITY, Column, Table

STUDY = Column("study", "text", "The name of the study's folder.")
VERSION = Column("version", "integer", "The version of the study's results, counted from 1.")

INPUTS = Table(
    "inputs",
    "Every delivered log file, in order of arrival. A file that changed has a row for each content.",
    (
        Column("file", "text", "Its path below logs/."),
        Column("sha256", "text", "The hash of its content, and the name of its kept copy."),
        Column("size", "integer", "Its size.", "bytes"),
        Column("rows", "integer", "The number of records read from it."),
        Column("status", "text", "`used`, `held` back for its errors, or `retracted`."),
    ),
)

FINDINGS = Table(
    "findings",
    "What the run has to say about the data and the results, the most severe first.",
    (
        Column("severity", "text", "`error` (something is missing from the results), `warning` or `info`."),
        Column("code", "text", "The kind of finding."),
        Column("message", "text", "Its cause and remedy."),
        Column("file", "text", "The file concerned."),
        Column("row", "integer", "The row or line in that file."),
        Column("column", "text", "The column in that file."),
        Column("stage", "text", "The asset that found it."),
    ),
)


def _lifetime(name: str, description: str) -> Column:
    return Column(name, "number", description, LIFETIME_UNIT)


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
        _lifetime("mixture_mean", "The mean lifetime by the published formula."),
        _lifetime("mixture_risk_time", "When risk reaches the permitted level, by that formula."),
        Column("mixture_availability", "number", "Availability by that formula.", PROBABILITY),
        _lifetime("ageing_mean", "The mean lifetime with wear carried across changes of state."),
        _lifetime("ageing_risk_time", "When risk reaches the permitted level, with wear carried."),
        Column("ageing_availability", "number", "Availability with wear carried.", PROBABILITY),
        Column("ageing_method", "text", "Whether `ageing_mean` is `exact` or `simulated`."),
        Column("best_scenario", "text", "`attainable` where there is one, else `optimal`."),
        _lifetime("best_mixture_mean", "`mixture_mean` under that mix."),
        _lifetime("best_ageing_mean", "`ageing_mean` under that mix, if it can be reached."),
        Column("warnings", "integer", "The number of warnings in `findings`."),
        Column("errors", "integer", "The number of errors in `findings`."),
    ),
)
