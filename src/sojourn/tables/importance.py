"""Tables of where to act."""

from sojourn.tables.lifetimes import MODEL, SCENARIO
from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, Column, Table

IMPORTANCE = Table(
    "importance",
    "How much each block and kind of part matters, for the current mix at the critical level.",
    (
        MODEL,
        Column(
            "subject",
            "text",
            "What the row is about: one copy of a `block`, one `part` in one copy of a block, or a "
            "`component`, which is all parts of one kind together.",
        ),
        Column("block", "text", "The block; missing for a `component`."),
        Column("component", "text", "The kind of part; missing for a `block`."),
        Column("time", "number", "When the Birnbaum and criticality importance are taken.", LIFETIME_UNIT),
        Column(
            "birnbaum",
            "number",
            "The probability that it decides whether the plant is up; summed over a `component`'s parts.",
        ),
        Column(
            "criticality",
            "number",
            "Given that the plant has failed, the probability that this has failed and that its repair would "
            "restore the plant. For a `component`, the sum over its parts, which can exceed 1.",
        ),
        Column(
            "mean_gain",
            "number",
            "The mean lifetime gained if its failure rate were 10% lower at every age: for a `component`, "
            "and under `ageing` for a `block` with all its copies.",
            LIFETIME_UNIT,
        ),
        Column("relative_gain", "number", "That gain as a share of the mean lifetime."),
        Column("method", "text", "How the figures were found: `exact` or `simulated`."),
        Column("standard_error", "number", "That of a simulated gain.", LIFETIME_UNIT),
    ),
)

FAILURE_SHARES = Table(
    "failure_shares",
    "The operation states in which the plant falls below the critical level.",
    (
        SCENARIO,
        MODEL,
        Column("state", "text", "The operation state."),
        Column("share", "number", "The share of the plant's failures that fall in it.", PROBABILITY),
    ),
)
