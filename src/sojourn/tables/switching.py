"""Tables of the simulation of the `restart` model."""

from sojourn.tables.lifetimes import LEVEL, SCENARIO
from sojourn.tables.operation import FROM_STATE, TO_STATE
from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, Column, Table

RESTART_SIMULATION = Table(
    "restart_simulation",
    "Simulated `restart` lives beside the exact mean, and Pearson's test of an exponential lifetime.",
    (
        SCENARIO,
        LEVEL,
        Column("runs", "integer", "The number of simulated lives."),
        Column("mean", "number", "Their mean.", LIFETIME_UNIT),
        Column("standard_error", "number", "That of their mean.", LIFETIME_UNIT),
        Column("sd", "number", "Their standard deviation.", LIFETIME_UNIT),
        Column("exact_mean", "number", "The mean that the renewal equations give.", LIFETIME_UNIT),
        Column("statistic", "number", "Pearson's chi-square statistic, on the joined bins of the histogram."),
        Column("dof", "integer", "Its degrees of freedom."),
        Column("critical_value", "number", "The statistic past which the test rejects, at the 5% level."),
        Column(
            "p_value",
            "number",
            "The probability of a statistic as large if lives are exponential.",
            PROBABILITY,
        ),
        Column("verdict", "text", "`accepted`, `rejected` or `too few data`."),
    ),
)

RESTART_TRANSITIONS = Table(
    "restart_transitions",
    "The sojourns and failures of the simulated `restart` lives, for each transition.",
    (
        SCENARIO,
        LEVEL,
        FROM_STATE,
        TO_STATE,
        Column("transitions", "integer", "The sojourns begun that were to end in this transition."),
        Column("failures", "integer", "Those of them in which the plant failed."),
    ),
)

RESTART_HISTOGRAM = Table(
    "restart_histogram",
    "The histogram of the simulated `restart` lives.",
    (
        SCENARIO,
        LEVEL,
        Column("low", "number", "Where the bin starts.", LIFETIME_UNIT),
        Column("high", "number", "Where it ends.", LIFETIME_UNIT),
        Column("count", "integer", "The lives in it."),
        Column(
            "expected",
            "number",
            "The count under an exponential law of the same mean. The outer bins reach 0 and infinity.",
        ),
    ),
)
