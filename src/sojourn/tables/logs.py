"""Tables of what was read."""

from sojourn.tables.schema import SOJOURN_UNIT, Column, Table

SOJOURNS = Table(
    "sojourns",
    "A row for each sojourn in a state, ordered by unit and then as they happened.",
    (
        Column("unit", "text", "The machine, ship or week observed; missing where the log names none."),
        Column(
            "realization", "integer", "The unbroken stretch of the unit's log, counted from 1 in each unit."
        ),
        Column("state", "text", "The operation state."),
        Column("next_state", "text", "The state that followed; missing where the sojourn is censored."),
        Column("start", "number", "When it began: the log's number, or time since 1970 UTC.", SOJOURN_UNIT),
        Column("started_at", "timestamp", "When it began, where the log has dates. No zone counts as UTC."),
        Column("duration", "number", "How long it lasted, or was observed if censored.", SOJOURN_UNIT),
        Column("censored", "boolean", "Whether observation ended before the sojourn did."),
        Column("file", "text", "The log file of its first row."),
        Column(
            "row", "integer", "That row: its line or sheet row, or its number in Parquet and JSON arrays."
        ),
    ),
    series="unit",
    provisional="censored",
)

ZONED = Column("zoned", "boolean", "Whether the times were in a known zone, and so were turned into UTC.")
LOG_CLOCK = Table("log_clock", "One row, on the log's kind of time.", (ZONED,), published=False)

LOG_ENDINGS = Table(
    "log_endings",
    "Each unit whose last state is known not to go on: its log ends unobserved, is cut by the window, or "
    "lists only stops.",
    (
        Column("unit", "text", "The unit; missing where the log names none."),
        Column("end", "number", "When its log ends, on the scale of `sojourns.start`.", SOJOURN_UNIT),
        Column("state", "text", "The `log.fill` that follows; missing if what follows is not observed."),
    ),
    published=False,
)
