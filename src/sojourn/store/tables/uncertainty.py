"""Tables of how sure the figures are."""

from sojourn.store.schema import Column, Table

INTERVALS = Table(
    "intervals",
    "95% intervals for the log's sampling error. The components' rates are taken as given.",
    (
        Column(
            "quantity",
            "text",
            "`probability`, `mean_sojourn`, `limit_probability`, `mean_lifetime`, `risk_time`, "
            "`availability` or `gain` (the best mix's mean lifetime less the current one's).",
        ),
        Column("state", "text", "The state, or the state that a transition leaves."),
        Column("to_state", "text", "The state that a transition enters."),
        Column("scenario", "text", "The operating mix."),
        Column("model", "text", "The lifetime model."),
        Column("level", "integer", "The reliability level."),
        Column("estimate", "number", "The figure in the other tables.", "the quantity's"),
        Column("low", "number", "The interval's lower end.", "the quantity's"),
        Column("high", "number", "The interval's upper end.", "the quantity's"),
    ),
)
