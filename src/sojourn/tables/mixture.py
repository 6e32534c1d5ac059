"""Tables of the lifetime in each operation state, and of their mixture."""

from sojourn.tables.lifetimes import LEVEL, SCENARIO
from sojourn.tables.operation import STATE
from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, Column, Table

STATE_LIFETIMES = Table(
    "state_lifetimes",
    "The lifetime of a plant that stayed in one operation state, for each state and level.",
    (
        STATE,
        LEVEL,
        Column("mean", "number", "The mean lifetime.", LIFETIME_UNIT),
        Column("sd", "number", "The lifetime's standard deviation.", LIFETIME_UNIT),
        Column("mean_in_level", "number", "The mean time spent at exactly this level.", LIFETIME_UNIT),
    ),
)

RELIABILITY_TERMS = Table(
    "reliability_terms",
    "R(t, u) as the sum of coefficient * exp(-rate * t), for each state and for each scenario's mixture. "
    "A function is left out where it has Weibull parts, or the sum would be long or cancel badly.",
    (
        Column("scenario", "text", "The operating mix; missing in the terms of a single state."),
        Column("state", "text", "The operation state; missing in the terms of a mixture."),
        LEVEL,
        Column("coefficient", "number", "The term's factor."),
        Column("rate", "number", "The term's rate.", f"per {LIFETIME_UNIT}"),
    ),
)

MIX = Table(
    "mix",
    "Each scenario's shares of time.",
    (SCENARIO, STATE, Column("share", "number", "The state's share of time, p_b.", PROBABILITY)),
    published=False,
)
