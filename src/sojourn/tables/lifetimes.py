"""Tables of lifetime and risk, to which each model and scenario adds rows."""

from sojourn.models.registry import MODELS
from sojourn.tables.operation import FROM_STATE, TO_STATE
from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, Column, Table

SCENARIO = Column(
    "scenario",
    "text",
    "The operating mix: `current`, `optimal` or `attainable`.",
    order=("current", "optimal", "attainable"),
)
MODEL = Column(
    "model", "text", f"The lifetime model: {', '.join(f'`{name}`' for name in MODELS)}.", order=tuple(MODELS)
)
LEVEL = Column(
    "level", "integer", "The reliability level u; the lifetime ends when the plant falls below it."
)

LIFETIMES = Table(
    "lifetimes",
    "The plant's lifetime for each scenario, model and level.",
    (
        SCENARIO,
        MODEL,
        LEVEL,
        Column("mean", "number", "The mean lifetime.", LIFETIME_UNIT),
        Column("sd", "number", "The lifetime's standard deviation.", LIFETIME_UNIT),
        Column("risk_time", "number", "When risk reaches the permitted level.", LIFETIME_UNIT),
        Column("mean_in_level", "number", "The mean time spent at exactly this level.", LIFETIME_UNIT),
        Column("method", "text", "How the mean was found: `exact` or `simulated`."),
        Column(
            "standard_error", "number", "That of a simulated mean; missing for an exact one.", LIFETIME_UNIT
        ),
        Column("sd_method", "text", "How the sd was found: `exact` or `simulated`."),
        Column("risk_time_method", "text", "How the risk time and curve were found: `exact` or `simulated`."),
        Column(
            "risk_time_error",
            "number",
            "Its standard error if simulated, else its numerical error.",
            LIFETIME_UNIT,
        ),
    ),
    sorted_by=(SCENARIO, MODEL),
)

RISK_CURVE = Table(
    "risk_curve",
    "Reliability and risk over time, for each scenario, model and level. Each curve has its own times.",
    (
        SCENARIO,
        MODEL,
        LEVEL,
        Column("time", "number", "Time since the plant was new.", LIFETIME_UNIT),
        Column(
            "reliability",
            "number",
            "The probability of still being at this level or better, R(t, u).",
            PROBABILITY,
        ),
        Column("risk", "number", "The probability of having fallen below it.", PROBABILITY),
    ),
    sorted_by=(SCENARIO, MODEL),
)

OPTIMUM = Table(
    "optimum",
    "The best operating mix, a row for each scenario and state.",
    (
        SCENARIO,
        Column("state", "text", "The operation state."),
        Column("current_probability", "number", "Its share of time now.", PROBABILITY),
        Column("optimal_probability", "number", "Its share of time in the best mix.", PROBABILITY),
        Column("current_mean_sojourn", "number", "Its mean sojourn now.", "sojourn unit"),
        Column("optimal_mean_sojourn", "number", "The mean sojourn that gives that share.", "sojourn unit"),
        Column("reachable", "boolean", "Whether a change of durations can give the state that share."),
    ),
)

OPTIMAL_TRANSITIONS = Table(
    "optimal_transitions",
    "The mean sojourn before each transition in the best operating mix. Each scales with its state's.",
    (
        SCENARIO,
        FROM_STATE,
        TO_STATE,
        Column("current_mean_sojourn", "number", "The mean sojourn before it now, M_bl.", "sojourn unit"),
        Column("optimal_mean_sojourn", "number", "The same in the best mix.", "sojourn unit"),
    ),
)
