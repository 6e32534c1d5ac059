"""Tables of what a change to the equipment or its maintenance would buy."""

from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, Column, Table

_PER_TIME = f"per {LIFETIME_UNIT}"

WHAT_IF = Table(
    "what_if",
    "Each `what_if` entry beside the study as it is: a row for each entry and quantity.",
    (
        Column("name", "text", "The entry's name."),
        Column("model", "text", "The leading model, by which both are solved."),
        Column(
            "quantity",
            "text",
            "`mean_lifetime` or `risk_time`, in the lifetime unit; `unavailability`; or `frequency` or "
            "`cost_rate`, per lifetime unit.",
        ),
        Column("current", "number", "The quantity for the study as it is, if it has one."),
        Column("value", "number", "The quantity with the entry's changes."),
        Column("change", "number", "`value` less `current`; missing if either is missing or a bound."),
        Column("standard_error", "number", "That of a simulated `change`, on common random numbers."),
        Column("value_error", "number", "The standard error of a simulated `value`."),
        Column("method", "text", "Whether `value` is `exact`, `simulated` or a `bound`: see `outages`."),
    ),
)

_SEARCH = (
    Column("what_if", "text", "The `what_if` entry that asks for it; missing for the study itself."),
    Column("block", "text", "The block, as the study names it."),
    Column("key", "text", "`replace.age` or `inspect.every`."),
)

BEST_POLICIES = Table(
    "best_policies",
    "A row for each replacement age or inspection interval that is given as `best`.",
    (
        *_SEARCH,
        Column(
            "value", "number", "That of least cost; infinite if running to failure is best.", LIFETIME_UNIT
        ),
        Column("cost_rate", "number", "The whole plant's long-run cost with it.", _PER_TIME),
        Column("standard_error", "number", "That of a simulated cost.", _PER_TIME),
        Column(
            "saving", "number", "The cost of running to failure, less that; for a replacement.", _PER_TIME
        ),
        Column("saving_error", "number", "The standard error of a simulated saving.", _PER_TIME),
        Column(
            "low", "number", "The least value not seen to cost over 1% more than the best.", LIFETIME_UNIT
        ),
        Column("high", "number", "The greatest such value.", LIFETIME_UNIT),
        Column(
            "at_edge", "boolean", "Whether the shortest or longest value tried does as well: no true optimum."
        ),
        Column("method", "text", "`exact` or `simulated`."),
    ),
)

COST_CURVE = Table(
    "cost_curve",
    "The long-run cost at each value tried for a row of `best_policies`, with the others at their best.",
    (
        *_SEARCH,
        Column("value", "number", "The age or interval; infinite for running to failure.", LIFETIME_UNIT),
        Column(
            "cost_rate", "number", "The whole plant's long-run cost; if simulated, by a short run.", _PER_TIME
        ),
        Column("standard_error", "number", "That of a simulated cost.", _PER_TIME),
        Column(
            "unavailability",
            "number",
            "The share of time down; missing if too few outages were seen.",
            PROBABILITY,
        ),
    ),
)
