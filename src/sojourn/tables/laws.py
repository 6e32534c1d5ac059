"""Tables of the parts' laws and the blocks' repair times, whether the study or the records gave them."""

from sojourn.tables.operation import FAMILY
from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, Column, Table

_RATE = f"per {LIFETIME_UNIT}"
_COMPONENT = Column("component", "text", "The kind of part.")

COMPONENT_LAWS = Table(
    "component_laws",
    "Each component's law at the critical level, as all models use it, beside the study's own figure.",
    (
        _COMPONENT,
        Column("state", "text", "The operation state; missing for all that have no row of their own."),
        Column("family", "text", "`exponential` or `weibull`."),
        Column("source", "text", "What the law rests on: the `study`, the `records` or `both`."),
        Column("failures", "integer", "Those in observed time; missing if the records do not cover it."),
        Column("exposure", "number", "The time at risk, summed over its parts.", LIFETIME_UNIT),
        Column("rate", "number", "One part's failure rate; of a Weibull law, one over the mean life.", _RATE),
        Column("low", "number", "The lower end of the rate's 95% interval, where it has one.", _RATE),
        Column("high", "number", "The upper end.", _RATE),
        Column("scale", "number", "The Weibull scale.", LIFETIME_UNIT),
        Column("shape", "number", "The Weibull shape."),
        Column("scale_low", "number", "The lower end of a learnt scale's 95% interval.", LIFETIME_UNIT),
        Column("scale_high", "number", "The upper end.", LIFETIME_UNIT),
        Column("shape_low", "number", "The lower end of a learnt shape's 95% interval."),
        Column("shape_high", "number", "The upper end."),
        Column("states_p_value", "number", "Under `rate_by_state`; small if the states differ.", PROBABILITY),
        Column("study_rate", "number", "`rate` by the study's own figure, where it gives one.", _RATE),
        Column("study_scale", "number", "The study's own Weibull scale.", LIFETIME_UNIT),
        Column("study_shape", "number", "The study's own Weibull shape."),
        Column("error_factor", "number", "The study's: the 95th percentile of its rate over the median."),
        Column("study_p_value", "number", "Small if the records contradict the study's figure.", PROBABILITY),
    ),
)

WEIBULL_POINTS = Table(
    "weibull_points",
    "The data on each learnt Weibull law's plot: a product-limit estimate that allows for late entry, at up "
    "to 200 of the ages at failure.",
    (
        _COMPONENT,
        Column("age", "number", "An age at which a part failed.", LIFETIME_UNIT),
        Column("probability", "number", "That of failing by this age; never 0 or 1.", PROBABILITY),
        Column("at_risk", "integer", "The parts that were under observation at this age."),
    ),
)

REPAIR_LAWS = Table(
    "repair_laws",
    "The repair time of each block that has one.",
    (
        Column("block", "text", "The block. Each copy of a structure has its own, like `pump [train 2]`."),
        Column("repairs", "integer", "The finished repairs behind a learnt law."),
        Column("mean", "number", "The mean time of a repair.", LIFETIME_UNIT),
        FAMILY,
        Column("source", "text", "What the law rests on: the `study` or the `records`."),
        Column("parameters", "text", "The law as JSON, in the lifetime unit."),
    ),
)

EXPOSURE = Table(
    "exposure",
    "The failures and the time at risk of each component that the records cover, by operation state.",
    (
        _COMPONENT,
        Column("state", "text", "Missing for a life table, and for failures whose state is not known."),
        Column("failures", "integer", "Missing for a state's row if no dated log tells the state."),
        Column("exposure", "number", "The time at risk, summed over its parts.", LIFETIME_UNIT),
    ),
    published=False,
)

AGES = Table(
    "ages",
    "Stretches of age over which parts were watched, for each component with a Weibull law.",
    (
        _COMPONENT,
        Column("entry", "number", "The age at which the stretch begins.", LIFETIME_UNIT),
        Column("age", "number", "The age at which it ends.", LIFETIME_UNIT),
        Column("parts", "integer", "How many parts were watched."),
        Column("failures", "integer", "How many of them failed at its end."),
    ),
    published=False,
)
