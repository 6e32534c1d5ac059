"""Tables of the near future, from the plant's condition now."""

from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, SOJOURN_UNIT, Column, Table

_UNIT = Column("unit", "text", "The machine or ship; missing where the records name none.")
_BLOCK = Column("block", "text", "The block.")
_ITEM = Column("item", "text", "The copy's tag; missing where the work orders give none.")
_PERIOD = Column("period", "number", "How far ahead it looks.", LIFETIME_UNIT)
_FIGURES = (
    Column("outage_probability", "number", "That the plant is down at some time in the period.", PROBABILITY),
    Column("standard_error", "number", "That of a simulated probability.", PROBABILITY),
    Column("expected_downtime", "number", "The mean time down within the period.", LIFETIME_UNIT),
    Column("downtime_error", "number", "The standard error of a simulated downtime.", LIFETIME_UNIT),
    Column(
        "method",
        "text",
        "`exact` or `simulated`; or `bound` if too few outages were simulated. Then the probability is an "
        "upper bound, and the downtime is missing.",
    ),
)

OUTLOOK = Table(
    "outlook",
    "The risk of an outage from now on: a row for each unit and period.",
    (
        _UNIT,
        Column("as_of", "timestamp", "Now: the latest time in the records, where they have dates."),
        Column("state", "text", "The operation state now; missing where it is not known."),
        Column("time_in_state", "number", "The time already spent in it.", SOJOURN_UNIT),
        Column("down", "text", "The copies that are down now, in words; missing if none is."),
        Column("down_now", "boolean", "Whether the plant is down now. The probability is then 1."),
        _PERIOD,
        *_FIGURES,
        Column("nothing_down_probability", "number", "The probability, were no copy down now.", PROBABILITY),
        Column("nothing_down_error", "number", "Its standard error, where it is simulated.", PROBABILITY),
        Column("nothing_down_method", "text", "Its `method`."),
        Column("permitted", "number", "The study's `outlook.permitted`.", PROBABILITY),
        Column("over_limit", "boolean", "Whether the probability is over that. A bound never is."),
    ),
)

OUTLOOK_ACTIONS = Table(
    "outlook_actions",
    "The outlook if one failed copy of a block were back now, or one working copy were taken out now.",
    (
        _UNIT,
        _BLOCK,
        _ITEM,
        Column(
            "action",
            "text",
            "`repair`: it is back now, as new. `take_out`: it is down now, until an ordinary repair ends.",
        ),
        Column("down_now", "boolean", "Whether the plant would be down now."),
        _PERIOD,
        *_FIGURES,
        Column("change", "number", "The probability, less that in `outlook`; missing if either is a bound."),
    ),
)

ITEMS_NOW = Table(
    "items_now",
    "Each copy of a block that the work orders cover, in each unit, at the unit's latest record.",
    (
        _UNIT,
        _BLOCK,
        _ITEM,
        Column("number", "integer", "Its place among its block's copies, from 0."),
        Column("placed", "boolean", "Whether that is sure: the study lists its tag, or all tags were seen."),
        Column("latest", "number", "The time of its unit's latest order, as `failures.start`.", SOJOURN_UNIT),
        Column("down_since", "number", "When its open order began, as `failures.start`.", SOJOURN_UNIT),
        Column(
            "age",
            "number",
            "Its running time since its last repair, or since it was first watched.",
            LIFETIME_UNIT,
        ),
        Column("age_at", "number", "When it had that age, as `failures.start`.", SOJOURN_UNIT),
        Column("pace", "number", "How fast it ages in the long run.", PROBABILITY),
        Column("renewed", "boolean", "Whether a repair is on record. If not, it is at least that old."),
    ),
    published=False,
)
