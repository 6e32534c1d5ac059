"""Tables of the operation process."""

from sojourn.store.schema import PROBABILITY, SOJOURN_UNIT, Column, Table

STATE = Column("state", "text", "The operation state.")
FROM_STATE = Column("from_state", "text", "The state that is left.")
TO_STATE = Column("to_state", "text", "The state that is entered.")

TRANSITIONS = Table(
    "transitions",
    "A row for each transition that was seen or given.",
    (
        FROM_STATE,
        TO_STATE,
        Column("count", "integer", "How often it was seen, n_bl."),
        Column("probability", "number", "The chance that the state is left this way, p_bl.", PROBABILITY),
        Column("mean_sojourn", "number", "The mean sojourn before it, M_bl.", SOJOURN_UNIT),
    ),
)

STATES = Table(
    "states",
    "A row for each operation state.",
    (
        STATE,
        Column("initial_probability", "number", "The chance of starting in it, p_b(0).", PROBABILITY),
        Column("embedded_probability", "number", "Its long-run share of visits, pi_b.", PROBABILITY),
        Column("mean_sojourn", "number", "The mean length of a visit, M_b.", SOJOURN_UNIT),
        Column("limit_probability", "number", "Its long-run share of time, p_b.", PROBABILITY),
        Column(
            "observed_share", "number", "Its share of the logged time, censored sojourns too.", PROBABILITY
        ),
    ),
)
