"""Tables that carry the plant from `component_laws` to the models. Maintenance and costs stay out."""

from sojourn.tables.lifetimes import LEVEL
from sojourn.tables.schema import LIFETIME_UNIT, Column, Table

COMPONENT_LIVES = Table(
    "component_lives",
    "Each component's lifetime law, whose cumulative hazard is (rate * t) ** shape.",
    (
        Column("component", "text", "The kind of part."),
        Column("state", "text", "The operation state; missing for all that have no row of their own."),
        LEVEL,
        Column("rate", "number", "The failure rate, or one over the Weibull scale.", f"per {LIFETIME_UNIT}"),
        Column("shape", "number", "The Weibull shape; 1 for a constant rate."),
    ),
    published=False,
)

STRUCTURE = Table(
    "structure",
    "The blocks, the gates over them, and the gate that each state needs.",
    (Column("json", "text", "A `Plant` without its components."),),
    published=False,
)
