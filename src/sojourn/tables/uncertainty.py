"""Tables of how sure the figures are."""

from sojourn.tables.lifetimes import LEVEL, MODEL, SCENARIO
from sojourn.tables.operation import FROM_STATE, TO_STATE
from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, SOJOURN_UNIT, Column, Table

INTERVALS = Table(
    "intervals",
    "95% intervals for the log's sampling error, and for the uncertainty of rates and repair times.",
    (
        Column(
            "quantity",
            "text",
            "`probability`, `mean_sojourn`, `limit_probability`, `mean_lifetime`, `risk_time`, "
            "`availability`, `gain` (the mean lifetime at the advised shares of time, less the current one), "
            "`downtime_saved` (the unavailability that they save), or a column of `outages`.",
        ),
        Column("state", "text", "The state, or the state that a transition leaves."),
        Column("to_state", "text", "The state that a transition enters."),
        Column("scenario", "text", "The operating mix."),
        Column("model", "text", "The lifetime model."),
        Column("level", "integer", "The reliability level."),
        Column("estimate", "number", "The figure in the other tables.", "the quantity's"),
        Column("low", "number", "The interval's lower end.", "the quantity's"),
        Column("high", "number", "The interval's upper end; infinite if it is open.", "the quantity's"),
        Column(
            "covers",
            "text",
            "The errors that it allows for: any of `log`, `rates` or `some rates`, `repair times` or `some "
            "repair times`, and `simulation`. All else is taken as exact.",
        ),
        Column("thin_state", "text", "A thinly seen state on which the figure rests, if there is one."),
        Column(
            "stress_sojourn", "number", "A long but believable mean sojourn for that state.", SOJOURN_UNIT
        ),
        Column("stress", "number", "The figure with that mean sojourn.", "the quantity's"),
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
    "The ten sources of error that widen an interval most, the worst first: what to measure next.",
    (
        Column(
            "quantity",
            "text",
            "`limit_probability` (of all states), or `mean_lifetime`, `risk_time` or `unavailability` at the "
            "critical level.",
        ),
        Column("model", "text", "The lifetime model; missing for the shares of time."),
        FROM_STATE,
        TO_STATE,
        Column("count", "integer", "The transitions, realizations, failures or repairs behind it."),
        Column("share", "number", "Its share of the quantity's variance.", PROBABILITY),
        Column(
            "source",
            "text",
            "A `transition`, the `start`, a component's `rate` or Weibull `shape`, a `repair` time, or the "
            "`simulation`.",
        ),
        Column("component", "text", "The kind of part, for a rate or a shape."),
        Column("state", "text", "The state, for a rate that was learnt by state."),
        Column("block", "text", "The block, for a repair time; missing for `maintenance.repair`."),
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
