"""Tables of the near future."""

from sojourn.tables.operation import STATE
from sojourn.tables.schema import PROBABILITY, SOJOURN_UNIT, Column, Table

FORECAST = Table(
    "forecast",
    "The probability of being in each state as time passes, from the start of a sojourn.",
    (
        Column(
            "from_state",
            "text",
            "The state entered at time 0; missing where it is drawn at random.",
        ),
        Column("time", "number", "Time since the start.", SOJOURN_UNIT),
        STATE,
        Column("probability", "number", "The probability of being in the state then, p_b(t).", PROBABILITY),
        Column("error", "number", "Its estimated numerical error, without the log's.", PROBABILITY),
    ),
)

FIRST_PASSAGE = Table(
    "first_passage",
    "The mean time from entering one state to next entering another, or the same one again.",
    (
        Column("from_state", "text", "The state entered first."),
        Column("to_state", "text", "The state waited for."),
        Column("mean_time", "number", "The mean wait; infinite if the state may never come.", SOJOURN_UNIT),
    ),
)
