"""Tables of how sure the figures are."""

from sojourn.tables.lifetimes import LEVEL, MODEL, SCENARIO
from sojourn.tables.operation import FROM_STATE, TO_STATE
from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, Column, Table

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

RISK_BAND = Table(
    "risk_band",
    "A 95% interval at each time of the current mix's risk curves, at the critical level.",
    (
        SCENARIO,
        MODEL,
        LEVEL,
        Column("time", "number", "Time since the plant was new.", LIFETIME_UNIT),
        Column("risk", "number", "The risk in `risk_curve`.", PROBABILITY),
        Column("low", "number", "The interval's lower end.", PROBABILITY),
        Column("high", "number", "The interval's upper end.", PROBABILITY),
    ),
)

UNCERTAINTY_SOURCES = Table(
    "uncertainty_sources",
    "The ten transitions whose sampling error widens an interval most, the worst first.",
    (
        Column(
            "quantity",
            "text",
            "`limit_probability` (of all states), or `mean_lifetime` or `risk_time` at the critical level.",
        ),
        Column("model", "text", "The lifetime model; missing for the shares of time."),
        FROM_STATE,
        TO_STATE,
        Column("count", "integer", "How often the transition was seen."),
        Column("share", "number", "Its share of the quantity's sampling variance.", PROBABILITY),
    ),
)

MODEL_CHECKS = Table(
    "model_checks",
    "Tests of the model's assumptions. Each check has a row for its most telling difference, and `drift` one "
    "for every further change that it found.",
    (
        Column(
            "check",
            "text",
            "`memory` (the next state depends on the previous one), `drift` (recent records differ from "
            "earlier ones) or `shares` (the long-run shares of time miss the observed ones).",
        ),
        Column(
            "verdict",
            "text",
            "`consistent`, `differs`, `differs slightly`, `too few data` or `does not apply`.",
        ),
        Column(
            "p_value",
            "number",
            "It allows for all the comparisons of its check. Missing where the verdict goes by size alone.",
            PROBABILITY,
        ),
        Column("quantity", "text", "What is compared: `probability`, `mean_sojourn` or `limit_probability`."),
        Column("previous_state", "text", "For `memory`, the state before."),
        Column("state", "text", "The state, or the state that a transition leaves."),
        Column("to_state", "text", "The state that a transition enters."),
        Column(
            "observed",
            "number",
            "The quantity after that previous state, in the recent records, or in the log.",
            "the quantity's",
        ),
        Column(
            "expected",
            "number",
            "The same after any state, in the earlier records, or by the model.",
            "the quantity's",
        ),
        Column("sojourns", "integer", "The state's sojourns behind `observed`."),
        Column("sampled", "boolean", "Whether the check worked on a sample of a long log."),
    ),
)
